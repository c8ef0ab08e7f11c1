package quantify

import (
	"cmp"
	"fmt"
	"slices"
	"sync"

	"github.com/pepfleet/pepfleet/internal/job/features"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/report/quantplot"
	"github.com/pepfleet/pepfleet/internal/spectrum"
	"github.com/pepfleet/pepfleet/internal/suggest"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/studywide"
)

// targetMaker says what to look for in spectra. It is safe for concurrent use.
type targetMaker struct {
	ions []ion
	// patterns has the isotope pattern of each ion, or nil where its formula is unknown.
	patterns func() []spectrum.Pattern
}

func newTargetMaker(ions []ion, catalog *chem.Catalog) *targetMaker {
	return &targetMaker{ions: ions, patterns: sync.OnceValue(func() []spectrum.Pattern {
		residues := chem.Chemistry{}.Residues()
		return lists.Map(ions, func(i ion) spectrum.Pattern {
			form, err := catalog.ParseForm(i.peptidoform, "")
			if err != nil {
				return nil
			}
			formula, err := chem.ParseFormula(residues.Formula([]byte(i.sequence), form.Mods()))
			if err != nil || formula == (chem.Formula{}) {
				return nil
			}
			return spectrum.PatternOf(formula)
		})
	})}
}

// expected gives a decoy the pattern of its ion, so that both are judged alike.
func (t *targetMaker) expected(p studywide.Place) spectrum.Target {
	charge := t.ions[p.Ion].charge
	return spectrum.Target{
		MZ: (p.MassMH-chem.ProtonDa)/float64(charge) + chem.ProtonDa, Charge: charge, Pattern: t.patterns()[p.Ion],
		RTMin: p.RTMin, WindowMin: p.ReachMin, PPM: p.PPM, Mobility: p.Mobility,
	}
}

// identified returns a target for each identification, but one for those of an ion that follow each other closely.
func (t *targetMaker) identified(all []studywide.Identification) (targets []spectrum.Target) {
	// The masses of the run are not calibrated yet, so the tolerance is wide.
	const apartMin, windowMin, ppm = 0.2, 0.1, 15
	all = slices.SortedStableFunc(slices.Values(all), func(a, b studywide.Identification) int {
		return cmp.Or(int(a.Ion-b.Ion), cmp.Compare(a.RTMin, b.RTMin))
	})
	last := studywide.Identification{Ion: -1}
	for _, id := range all {
		if id.Ion == last.Ion && id.RTMin-last.RTMin < apartMin {
			continue
		}
		last = id
		target := t.expected(studywide.Place{
			Ion: id.Ion, MassMH: t.ions[id.Ion].massMH, PPM: ppm, RTMin: id.RTMin, ReachMin: windowMin, Mobility: id.Mobility,
		})
		target.Observed = true
		targets = append(targets, target)
	}
	return targets
}

// readingOf keeps the positive ions of an answer. It leaves out a peak that is better explained as a part of another ion.
func readingOf(answer features.Answer) (r reading, err error) {
	r.SHA256 = answer.SHA256
	for i, f := range answer.Features {
		if !f.Negative && f.Intensity > 0 {
			r.Features = append(r.Features, signalOf(f, int64(i+1)))
		}
	}
	const leastMargin = -2
	for _, peak := range answer.Peaks {
		if peak.Found && peak.Intensity > 0 && peak.Margin > leastMargin {
			r.Peaks = append(r.Peaks, signalOf(peak.Feature, transfer.NoID))
		}
	}
	for _, trace := range answer.Traces {
		r.Traces = append(r.Traces, quantplot.Trace{RTMin: trace.RTMin, Isotopes: trace.Intensities})
	}
	r.Features, err = sumVoltages(r.Features)
	return r, err
}

func signalOf(f spectrum.Feature, id int64) studywide.Signal {
	feature := transfer.Feature{
		ID: id, MassMH: f.Mass + chem.ProtonDa, RTMin: f.RTMin, Mobility: f.Mobility,
		Intensity: f.Intensity, Charge: f.Charge, FAIMS: f.FAIMS,
	}
	return studywide.Signal{Feature: feature, StartMin: f.StartMin, EndMin: f.EndMin, IsotopeFit: f.IsotopeFit, Quality: f.Quality}
}

// findTraced returns the ions that the user has named. Only spectra have traces.
func (st *openStudy) findTraced(names []string, log *journal) (traced []int32, err error) {
	if len(names) == 0 {
		return nil, nil
	}
	if !slices.ContainsFunc(st.runs, func(r *openRun) bool { return r.input.isSpectra }) {
		log.warn("--trace has no effect without spectra")
		return nil, nil
	}
	known := lists.Map(st.ions, ion.String)
	for _, name := range names {
		i := slices.Index(known, name)
		if i < 0 {
			return nil, fmt.Errorf("--trace: no run has identified the ion %q%s; write it as ions.tsv does, such as %s",
				name, suggest.Hint(name, known), known[0])
		}
		traced = append(traced, int32(i))
	}
	return traced, nil
}

// typicalIon returns, for a report in which none was chosen, an ion that about half of the runs have identified. Of those it
// takes the one of median intensity, so that it shows what transfers usually look like.
func (st *openStudy) typicalIon() []int32 {
	counts := make([]int, len(st.ions))
	levels := make([]float64, len(st.ions))
	for _, r := range st.runs {
		for _, o := range r.links.Own {
			counts[o.Ion]++
			levels[o.Ion] += float64(o.Log2Intensity)
		}
	}
	distance := func(ion int) int { return max(2*counts[ion]-len(st.runs), len(st.runs)-2*counts[ion]) }
	candidates := slices.DeleteFunc(lists.Range(len(st.ions)), func(ion int) bool { return counts[ion] == 0 })
	nearest := slices.Min(lists.Map(candidates, distance))
	candidates = slices.DeleteFunc(candidates, func(ion int) bool { return distance(ion) > nearest })
	slices.SortStableFunc(candidates, func(a, b int) int { return cmp.Compare(levels[a]/float64(counts[a]), levels[b]/float64(counts[b])) })
	return []int32{int32(candidates[len(candidates)/2])}
}
