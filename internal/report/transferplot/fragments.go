package transferplot

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/report/chart"
	"github.com/pepfleet/pepfleet/internal/transfer/fragment"
)

// Fragments is the comparison of the ident run's fragments with the quant run's spectra.
type Fragments struct {
	Ident, Quant Peaks
	PPM          float64
	// Results has one for each ident peptide.
	Results []fragment.Result
	Filters fragment.Filters
	// FeatureName gives an id as the input has it.
	FeatureName func(id int64) string
}

// Peaks are the fragments or the spectra.
type Peaks struct {
	// Tally counts the peaks before those up to Threshold were removed, which left Spectra.
	Tally     fragment.Tally
	Threshold float64
	Spectra   fragment.Spectra
}

func (f *Fragments) table() report.Table {
	if f == nil {
		return report.Table{}
	}
	limit := func(n int) string {
		if n == fragment.Off {
			return "off"
		}
		return report.Count(n)
	}
	verdicts := map[fragment.Verdict]int{}
	for i := range f.Results {
		verdict, _ := f.Filters.Decide(&f.Results[i])
		verdicts[verdict]++
	}
	row := func(what string, threshold int, kept, refused fragment.Verdict) []report.Cell {
		return report.Row(what, limit(threshold), report.Count(verdicts[kept]), report.Count(verdicts[refused]))
	}
	return report.Table{
		Head: []string{fmt.Sprintf("Filter, on peaks within %g ppm", f.PPM), "Threshold", "Kept", "Refused"},
		Rows: [][]report.Cell{
			row("One candidate: common peaks", f.Filters.MinCommon, fragment.Confirmed, fragment.FewCommon),
			row("Several candidates: lead of the best", f.Filters.MinDelta, fragment.Resolved, fragment.Unresolved),
		},
	}
}

func (t *Transfer) peaks(o Options) (chart.Figure, error) {
	if t.Fragments == nil {
		return chart.Figure{}, ErrNoFragments
	}
	f := chart.Figure{
		Title:   "Peaks by intensity",
		Caption: "The number of peaks up to each intensity. Weak peaks are many and mostly noise, which matches fragments by chance; a threshold removes those to its left.",
	}
	add := func(what, title string, peaks Peaks, color chart.Color) {
		if o.What != all && o.What != what {
			return
		}
		line := chart.Line{Color: color, Steps: true}
		for _, level := range peaks.Tally {
			line.X, line.Y = append(line.X, level.Intensity), append(line.Y, float64(level.Peaks))
		}
		layers := []chart.Layer{line}
		if peaks.Threshold > 0 {
			layers = append(layers, chart.Rule{Name: fmt.Sprintf("Threshold %.6g", peaks.Threshold), At: peaks.Threshold})
		}
		f.Panels = append(f.Panels, chart.Panel{
			Title: title, X: chart.Axis{Label: "Intensity", Log: true}, Y: chart.Axis{Label: "Cumulative peaks", Whole: true, Max: 1.04 * float64(peaks.Tally.Total())}, Layers: layers,
		})
	}
	add("fragments", "Ident run's fragments", t.Fragments.Ident, chart.Blue)
	add("spectra", "Quant run's spectra", t.Fragments.Quant, chart.Green)
	return f, nil
}

func (t *Transfer) fragmentPerformance(o Options) (chart.Figure, error) {
	if t.Fragments == nil {
		return chart.Figure{}, ErrNoFragments
	}
	f := chart.Figure{
		Title:   "Choosing the fragment thresholds",
		Caption: "For anchors the right feature is known. A good threshold has lost the wrong matches while it still keeps most of the right ones.",
	}
	add := func(title, label string, performance fragment.Performance, used int) {
		if len(performance) == 0 || performance[0].TP+performance[0].FP == 0 {
			return
		}
		line := func(name string, color chart.Color, count func(fragment.Outcome) int) chart.Line {
			return chart.Line{
				Name: name, Color: color, Dots: len(performance) <= 40,
				X: column(performance, func(o fragment.Outcome) float64 { return float64(o.Threshold) }),
				Y: column(performance, func(o fragment.Outcome) float64 { return float64(count(o)) }),
			}
		}
		layers := []chart.Layer{
			line("Right", chart.Blue, func(o fragment.Outcome) int { return o.TP }),
			line("Wrong", chart.Vermilion, func(o fragment.Outcome) int { return o.FP }),
		}
		if o.AllPeptides {
			layers = append(layers, line("All candidates of all peptides", chart.Grey, func(o fragment.Outcome) int { return o.All }))
		}
		if used != fragment.Off {
			name := "Threshold used"
			if used < len(performance) {
				name = fmt.Sprintf("Used: %s right, %s wrong", report.Count(performance[used].TP), report.Count(performance[used].FP))
			}
			layers = append(layers, chart.Rule{Name: name, At: float64(used)})
		}
		f.Panels = append(f.Panels, chart.Panel{Title: title, X: chart.Axis{Label: label, Whole: true}, Y: chart.Axis{Label: "Matches kept", Whole: true}, Layers: layers})
	}
	results, filters := t.Fragments.Results, t.Fragments.Filters
	add("Anchors with one candidate", "Least number of common peaks", fragment.UniquePerformance(results), filters.MinCommon)
	add("Anchors with several candidates", "Least lead of the best candidate (common peaks)", fragment.NonUniquePerformance(results), filters.MinDelta)
	if f.Panels == nil {
		return absent("no anchor has a candidate to judge the fragments by")
	}
	return f, nil
}

// example returns the peptide whose fragments best tell two candidates apart, or else match one.
func (f *Fragments) example() (best int) {
	merit := func(r fragment.Result) int {
		switch len(r.Common) {
		case 0:
			return -1
		case 2:
			return 1000 + r.Delta
		case 1:
			return 100 + r.Common[0]
		default:
			return 0
		}
	}
	for i, r := range f.Results {
		if merit(r) > merit(f.Results[best]) {
			best = i
		}
	}
	return best
}

func (t *Transfer) spectra(o Options) (chart.Figure, error) {
	if t.Fragments == nil {
		return chart.Figure{}, ErrNoFragments
	}
	i := t.Fragments.example()
	if o.Peptide != "" {
		var err error
		if i, err = t.peptide(o.Peptide); err != nil {
			return chart.Figure{}, err
		}
	}
	peptide, result := t.Ident.Peptides[i], t.Fragments.Results[i]
	if len(result.Candidates) == 0 {
		return absent(peptide.Name() + " has no candidate")
	}
	f := chart.Figure{
		Title:   "Fragments of " + peptide.Name(),
		Caption: "The peptide's fragments point up, and a candidate's spectrum down, each scaled to its tallest peak. Common peaks are coloured. The report shows one of the clearest cases, not a typical one.",
	}
	fragments := t.Fragments.Ident.Spectra[result.Fragments]
	masses := Range{0, 1.02 * peptide.MassMH}
	order := make([]int, len(result.Candidates))
	for c := range order {
		order[c] = c
	}
	slices.SortStableFunc(order, func(a, b int) int { return result.Common[b] - result.Common[a] })
	for _, c := range order {
		id := result.Candidates[c]
		spectrum := t.Fragments.Quant.Spectra[id]
		inFragments, inSpectrum := fragment.Mark(fragments, spectrum, t.Fragments.PPM)
		commonUp, otherUp := sticks(fragments, inFragments, 1)
		commonDown, otherDown := sticks(spectrum, inSpectrum, -1)
		commonUp.Name, commonUp.Color = "Ident fragment in common", chart.Blue
		commonDown.Name, commonDown.Color = "Quant peak in common", chart.Vermilion
		otherUp.Name, otherUp.Labels = "Not in common", nil
		f.Panels = append(f.Panels, chart.Panel{
			Title: fmt.Sprintf("%s against feature %s: %d in common", peptide.Name(), t.Fragments.FeatureName(id), result.Common[c]), Note: peptide.Protein, Wide: true,
			X: masses.axis("Fragment mass, MH+ (Da)"), Y: chart.Axis{Label: "Relative intensity", Min: -1.15, Max: 1.15, Percent: true, Mirrored: true},
			Layers: []chart.Layer{otherUp, otherDown, commonUp, commonDown, chart.Line{X: []float64{masses.Low, masses.High}, Y: []float64{0, 0}, Width: 0.6}},
		})
	}
	return f, nil
}

// sticks scales a spectrum to its tallest peak, upwards or downwards.
func sticks(s *fragment.Spectrum, inCommon []bool, direction float64) (common, others chart.Sticks) {
	if others.Color = chart.Grey; s == nil || len(s.Peaks) == 0 {
		return common, others
	}
	tallest := slices.MaxFunc(s.Peaks, func(a, b fragment.Peak) int { return cmp.Compare(a.Intensity, b.Intensity) }).Intensity
	for i, peak := range s.Peaks {
		layer := &others
		if inCommon[i] {
			layer = &common
		}
		if layer.X, layer.Y = append(layer.X, peak.Mass), append(layer.Y, direction*peak.Intensity/tallest); s.Labels != nil {
			layer.Labels = append(layer.Labels, s.Labels[i])
		}
	}
	return common, others
}
