package transferplot

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/report/chart"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

func (t *Transfer) outcome(Options) (chart.Figure, error) {
	type tally struct{ anchors, others, unmatched float64 }
	tallies := map[string]tally{}
	for i := range t.Matches {
		m := &t.Matches[i]
		n := tallies[t.Status(i)]
		switch {
		case m.Code != 1 && m.Source == transfer.Transfer:
			n.unmatched++
		case m.Anchor:
			n.anchors++
		default:
			n.others++
		}
		tallies[t.Status(i)] = n
	}
	statuses := slices.SortedFunc(maps.Keys(tallies), func(a, b string) int {
		x, y := tallies[a], tallies[b]
		return cmp.Or(cmp.Compare(y.anchors+y.others, x.anchors+x.others), cmp.Compare(y.unmatched, x.unmatched), cmp.Compare(a, b))
	})
	var names []string
	for _, status := range statuses {
		names = append(names, report.Capital(words(status)))
	}
	var bars []chart.Series
	add := func(name string, color chart.Color, value func(tally) float64) {
		if values := column(statuses, func(s string) float64 { return value(tallies[s]) }); slices.Max(values) > 0 {
			bars = append(bars, chart.Series{Name: name, Values: values, Color: color})
		}
	}
	add("Identified in the quant run too", chart.Blue, func(n tally) float64 { return n.anchors })
	add("Gained by transfer", chart.Orange, func(n tally) float64 { return n.others })
	add("No feature", chart.Grey, func(n tally) float64 { return n.unmatched })
	return chart.Figure{
		Title:   "What became of the ident peptides",
		Caption: "The bars are the status column of matched.csv. Orange is what the transfer adds to the quant run's own identifications.",
		Panels: []chart.Panel{{
			X: chart.Axis{Label: "Peptides", Whole: true}, Y: chart.Axis{Names: names}, Wide: true,
			Layers: []chart.Layer{chart.Bars{Series: bars, Horizontal: true, Stacked: true, Labelled: true}},
		}},
	}, nil
}

func (t *Transfer) codes(Options) (chart.Figure, error) {
	const many = 6
	lowest, highest := 0, 2
	for code := range t.Performance.Codes {
		lowest, highest = min(lowest, code), max(highest, min(code, many))
	}
	var names []string
	for code := lowest; code <= highest; code++ {
		names = append(names, chart.Number(float64(code), 0))
	}
	if highest == many {
		names[len(names)-1] += "+"
	}
	transferred, others := make([]float64, len(names)), make([]float64, len(names))
	for code, n := range t.Performance.Codes {
		if code == 1 {
			transferred[code-lowest] = float64(n)
		} else {
			others[min(code, many)-lowest] += float64(n)
		}
	}
	f := chart.Figure{
		Title: "Candidates and overlap",
		Caption: "Only a peptide with exactly one candidate is transferred. Many with none mean a narrow window or absent peptides, and many with several a wide window. " +
			"A negative code is a match that was withdrawn, because two peptides claimed the feature or the fragments did not support it.",
		Panels: []chart.Panel{{
			Title: "Peptides, by their candidates", X: chart.Axis{Label: "Candidate features (matchedEMRTs)", Names: names}, Y: chart.Axis{Label: "Peptides", Whole: true},
			Layers: []chart.Layer{chart.Bars{Stacked: true, Labelled: true, Series: []chart.Series{{Values: transferred, Color: chart.Blue}, {Values: others, Color: chart.Grey}}}},
		}},
	}
	if p := &t.Performance; len(t.Quant.Peptides) > 0 {
		f.Panels = append(f.Panels, chart.Panel{
			Title: "Features, by what names them", X: chart.Axis{Label: "Source of the identification", Names: []string{"Quant run only", "Both", "Transfer only"}}, Y: chart.Axis{Label: "Features", Whole: true},
			Layers: []chart.Layer{chart.Bars{Stacked: true, Labelled: true, Series: []chart.Series{
				{Values: []float64{float64(p.OnlyIdentified), 0, 0}, Color: chart.Green},
				{Values: []float64{0, float64(p.Both), 0}, Color: chart.Blue},
				{Values: []float64{0, 0, float64(p.OnlyTransferred)}, Color: chart.Orange},
			}}},
		})
	}
	return f, nil
}

func (t *Transfer) transferErrors(Options) (chart.Figure, error) {
	anchors := chart.Points{Color: chart.Blue}
	gained := chart.Points{Color: chart.Orange}
	for i := range t.Matches {
		if m := &t.Matches[i]; m.Code == 1 {
			points, f := &gained, t.Features[m.Matched]
			if m.Anchor {
				points = &anchors
			}
			points.X, points.Y = append(points.X, (f.MassMH-m.MassMH)/m.MassMH*1e6), append(points.Y, (f.RTMin-m.RTMin)/m.SDMin)
		}
	}
	symmetric := func(label string, window float64, errors []float64) chart.Axis {
		_, widest := bulk(column(errors, math.Abs), 0)
		widest = 1.06 * max(widest, window)
		return Range{-widest, widest}.axis(label)
	}
	x := symmetric("Mass error (ppm)", t.Choice.PPM, slices.Concat(anchors.X, gained.X))
	y := symmetric("Time error (sd)", t.Choice.NSD, slices.Concat(anchors.Y, gained.Y))
	ppm, nsd := t.Choice.PPM, t.Choice.NSD
	window := chart.Line{Name: "Chosen window", X: []float64{-ppm, ppm, ppm, -ppm, -ppm}, Y: []float64{-nsd, -nsd, nsd, nsd, -nsd}, Dashed: true, Width: 0.8}
	f := chart.Figure{
		Title:   "Errors of the transfers",
		Caption: "True transfers gather near the middle, as the anchors do; chance matches spread evenly over the window. A cloud that the window cuts off calls for a wider one, or for calibration.",
	}
	for i, points := range []chart.Points{anchors, gained} {
		if points.X != nil {
			title := fmt.Sprintf([...]string{"%s identified in both runs", "%s gained by transfer"}[i], report.Count(len(points.X)))
			f.Panels = append(f.Panels, chart.Panel{Title: title, X: x, Y: y, Layers: []chart.Layer{points, window}})
		}
	}
	if f.Panels == nil {
		return absent("nothing was transferred")
	}
	return f, nil
}

func (t *Transfer) transferScores(o Options) (chart.Figure, error) {
	if len(t.TargetScores) == 0 {
		return absent("the transfers were not scored")
	}
	low, _ := bulk(t.TargetScores, 0.005)
	if usual, _ := bulk(t.DecoyScores, 0.25); usual < low {
		low = usual
	}
	_, high := bulk(t.TargetScores, 0)
	x := o.X.or(low, high)
	bins := cmp.Or(o.Bins, binsFor(len(t.TargetScores)/10))
	targets, decoys := chart.Bin(t.TargetScores, x.Low, x.High, bins), chart.Bin(t.DecoyScores, x.Low, x.High, bins)
	targets.Name, decoys.Name, decoys.Color, decoys.Hollow = "Peptides", "Decoys, scaled to as many", chart.Vermilion, true
	for i := range decoys.Counts {
		decoys.Counts[i] /= transfer.DecoysPerTarget
	}
	scores := chart.Panel{
		Title: "Score of each one's best feature", X: x.axis("Transfer score (higher is better)"), Y: chart.Axis{Label: "Matches", Log: true},
		Layers: []chart.Layer{targets, decoys}, Note: x.outOfView(t.TargetScores),
	}
	var qs []float64
	for i := range t.Matches {
		if m := &t.Matches[i]; m.Matched != transfer.NoFeature && m.Code >= 0 {
			qs = append(qs, m.Q)
		}
	}
	widest := 0.05
	if !t.MaxQ.IsOff() {
		widest = max(widest, 2*float64(t.MaxQ))
	}
	limits, n := cumulative(ascending(qs), widest)
	yield := chart.Panel{
		Title: "Transfers by q-value", X: Range{0, widest}.axis("Limit on transfer_q"), Y: chart.Axis{Label: "Transfers within the limit", Whole: true},
		Layers: []chart.Layer{chart.Line{X: limits, Y: n, Color: chart.Blue, Steps: true}},
	}
	if !t.MaxQ.IsOff() {
		yield.Layers = append(yield.Layers, chart.Rule{Name: "Limit used", At: float64(t.MaxQ)})
	}
	return chart.Figure{
		Title: "Targets and decoys",
		Caption: "A decoy is a peptide given a wrong mass, so its matches are chance. Where the peptides stand far above the decoys, their matches are real. " +
			"A transfer's q-value estimates the share of chance matches among those that score at least as well.",
		Panels: []chart.Panel{scores, yield},
	}, nil
}
