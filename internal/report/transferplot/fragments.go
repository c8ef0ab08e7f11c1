package transferplot

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pepfleet/pepfleet/internal/lists"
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

// table says how many matches each filter kept and refused. It has no rows if f is nil.
func (f *Fragments) table() report.Table {
	if f == nil {
		return report.Table{}
	}
	verdicts := map[fragment.Verdict]int{}
	for i := range f.Results {
		verdict, _ := f.Filters.Decide(&f.Results[i])
		verdicts[verdict]++
	}
	row := func(filter string, threshold int, kept, refused fragment.Verdict) []report.Cell {
		limit := report.Count(threshold)
		if threshold == fragment.Off {
			limit = "off"
		}
		return report.Row(filter, limit, report.Count(verdicts[kept]), report.Count(verdicts[refused]))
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
	var panels []chart.Panel
	if o.What == all || o.What == "fragments" {
		panels = append(panels, t.Fragments.Ident.panel("Ident run's fragments", chart.Blue))
	}
	if o.What == all || o.What == "spectra" {
		panels = append(panels, t.Fragments.Quant.panel("Quant run's spectra", chart.Green))
	}
	return chart.Figure{
		Title: "Peaks by intensity",
		Caption: "The number of peaks up to each intensity. " +
			"Weak peaks are many and mostly noise, which matches fragments by chance; a threshold removes those to its left.",
		Panels: panels,
	}, nil
}

func (p Peaks) panel(title string, color chart.Color) chart.Panel {
	layers := []chart.Layer{chart.Line{
		X:     lists.Map(p.Tally, func(level fragment.Level) float64 { return level.Intensity }),
		Y:     lists.Map(p.Tally, func(level fragment.Level) float64 { return float64(level.Peaks) }),
		Color: color, Steps: true,
	}}
	if p.Threshold > 0 {
		layers = append(layers, chart.Rule{Name: fmt.Sprintf("Threshold %.6g", p.Threshold), At: p.Threshold})
	}
	return chart.Panel{
		Title: title, Layers: layers,
		X: chart.Axis{Label: "Intensity", Log: true},
		Y: chart.Axis{Label: "Cumulative peaks", Whole: true, Max: 1.04 * float64(p.Tally.Total())},
	}
}

func (t *Transfer) fragmentPerformance(o Options) (chart.Figure, error) {
	results, filters := t.Fragments.Results, t.Fragments.Filters
	panels := []chart.Panel{
		{
			Title: "Anchors with one candidate",
			X:     chart.Axis{Label: "Least number of common peaks", Whole: true}, Y: chart.Axis{Label: "Matches kept", Whole: true},
			Layers: performanceLayers(fragment.UniquePerformance(results), filters.MinCommon, o.AllPeptides),
		},
		{
			Title:  "Anchors with several candidates",
			X:      chart.Axis{Label: "Least lead of the best candidate (common peaks)", Whole: true},
			Y:      chart.Axis{Label: "Matches kept", Whole: true},
			Layers: performanceLayers(fragment.NonUniquePerformance(results), filters.MinDelta, o.AllPeptides),
		},
	}
	return absentIfEmpty(chart.Figure{
		Title: "Choosing the fragment thresholds",
		Caption: "For anchors the right feature is known. " +
			"A good threshold has lost the wrong matches while it still keeps most of the right ones.",
		Panels: slices.DeleteFunc(panels, func(p chart.Panel) bool { return p.Layers == nil }),
	}, "no anchor has a candidate to judge the fragments by")
}

// performanceLayers shows the matches that each threshold keeps, and the threshold used. There are none if no anchor has a match.
func performanceLayers(performance fragment.Performance, used int, allPeptides bool) []chart.Layer {
	if len(performance) == 0 || performance[0].TP+performance[0].FP == 0 {
		return nil
	}
	var thresholds, right, wrong, total []float64
	for _, outcome := range performance {
		thresholds = append(thresholds, float64(outcome.Threshold))
		right = append(right, float64(outcome.TP))
		wrong = append(wrong, float64(outcome.FP))
		total = append(total, float64(outcome.All))
	}
	dots := len(performance) <= 40
	layers := []chart.Layer{
		chart.Line{Name: "Right", X: thresholds, Y: right, Color: chart.Blue, Dots: dots},
		chart.Line{Name: "Wrong", X: thresholds, Y: wrong, Color: chart.Vermilion, Dots: dots},
	}
	if allPeptides {
		layers = append(layers, chart.Line{Name: "All candidates of all peptides", X: thresholds, Y: total, Color: chart.Grey, Dots: dots})
	}
	if used == fragment.Off {
		return layers
	}
	name := "Threshold used"
	if used < len(performance) {
		name = fmt.Sprintf("Used: %s right, %s wrong", report.Count(performance[used].TP), report.Count(performance[used].FP))
	}
	return append(layers, chart.Rule{Name: name, At: float64(used)})
}

// clarity rates a peptide as an example. Best is one whose fragments tell two candidates apart, and next one whose fragments match one.
func clarity(r fragment.Result) float64 {
	switch len(r.Common) {
	case 0:
		return -1
	case 1:
		return float64(100 + r.Common[0])
	case 2:
		return float64(1000 + r.Delta)
	default:
		return 0
	}
}

func (t *Transfer) spectra(o Options) (f chart.Figure, err error) {
	shown := floats.MaxIdx(lists.Map(t.Fragments.Results, clarity))
	if o.Peptide != "" {
		if shown, err = peptideIndex(t.Ident.Peptides, o.Peptide); err != nil {
			return f, err
		}
	}
	peptide, result := t.Ident.Peptides[shown], t.Fragments.Results[shown]
	bestFirst := make([]int, len(result.Candidates))
	floats.ArgsortStable(lists.Map(result.Common, func(peaks int) float64 { return -float64(peaks) }), bestFirst)
	masses := Range{0, 1.02 * peptide.MassMH}
	var panels []chart.Panel
	for _, c := range bestFirst {
		id := result.Candidates[c]
		layers := mirroredSpectra(t.Fragments.Ident.Spectra[result.Fragments], t.Fragments.Quant.Spectra[id], t.Fragments.PPM)
		panels = append(panels, chart.Panel{
			Title: fmt.Sprintf("%s against feature %s: %d in common", peptide.Name(), t.Fragments.FeatureName(id), result.Common[c]),
			Note:  peptide.Protein, Wide: true,
			X:      masses.axis("Fragment mass, MH+ (Da)"),
			Y:      chart.Axis{Label: "Relative intensity", Min: -1.15, Max: 1.15, Percent: true, Mirrored: true},
			Layers: append(layers, chart.Line{X: []float64{masses.Low, masses.High}, Y: []float64{0, 0}, Width: 0.6}),
		})
	}
	return absentIfEmpty(chart.Figure{
		Title: "Fragments of " + peptide.Name(),
		Caption: "The peptide's fragments point up, and a candidate's spectrum down, each scaled to its tallest peak. " +
			"Common peaks are coloured. The report shows one of the clearest cases, not a typical one.",
		Panels: panels,
	}, peptide.Name()+" has no candidate")
}

// mirroredSpectra draws the fragments upwards and the spectrum downwards, with their common peaks in front.
func mirroredSpectra(fragments, spectrum *fragment.Spectrum, ppm float64) []chart.Layer {
	inFragments, inSpectrum := fragment.Mark(fragments, spectrum, ppm)
	commonUp := chart.Sticks{Name: "Ident fragment in common", Color: chart.Blue}
	commonDown := chart.Sticks{Name: "Quant peak in common", Color: chart.Vermilion}
	others := chart.Sticks{Name: "Not in common", Color: chart.Grey}
	addPeaks(&commonUp, &others, fragments, inFragments, 1)
	addPeaks(&commonDown, &others, spectrum, inSpectrum, -1)
	return []chart.Layer{others, commonUp, commonDown}
}

// addPeaks shares a spectrum between two layers, scaled so that its tallest peak has the height given. Only common peaks get labels.
func addPeaks(common, others *chart.Sticks, s *fragment.Spectrum, inCommon []bool, height float64) {
	if s == nil || len(s.Peaks) == 0 {
		return
	}
	tallest := slices.MaxFunc(s.Peaks, func(a, b fragment.Peak) int { return cmp.Compare(a.Intensity, b.Intensity) }).Intensity
	for i, peak := range s.Peaks {
		layer := others
		if inCommon[i] {
			layer = common
		}
		layer.X = append(layer.X, peak.Mass)
		layer.Y = append(layer.Y, height*peak.Intensity/tallest)
		if inCommon[i] && s.Labels != nil {
			layer.Labels = append(layer.Labels, s.Labels[i])
		}
	}
}
