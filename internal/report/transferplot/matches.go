package transferplot

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/report/chart"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

func (t *Transfer) outcome(Options) (chart.Figure, error) {
	// Each of these counts peptides by their status.
	total := map[string]float64{}
	anchors := map[string]float64{}
	gained := map[string]float64{}
	unmatched := map[string]float64{}
	for i, m := range t.Matches {
		status := t.Status(i)
		total[status]++
		switch {
		case m.Code != 1 && m.Source == transfer.Transfer:
			unmatched[status]++
		case m.Anchor:
			anchors[status]++
		default:
			gained[status]++
		}
	}
	statuses := slices.SortedFunc(maps.Keys(total), func(a, b string) int {
		return cmp.Or(cmp.Compare(anchors[b]+gained[b], anchors[a]+gained[a]), cmp.Compare(total[b], total[a]), cmp.Compare(a, b))
	})
	inOrder := func(counts map[string]float64) []float64 {
		return lists.Map(statuses, func(status string) float64 { return counts[status] })
	}
	series := slices.DeleteFunc([]chart.Series{
		{Name: "Identified in the quant run too", Values: inOrder(anchors), Color: chart.Blue},
		{Name: "Gained by transfer", Values: inOrder(gained), Color: chart.Orange},
		{Name: "No feature", Values: inOrder(unmatched), Color: chart.Grey},
	}, func(s chart.Series) bool { return floats.Sum(s.Values) == 0 })
	return chart.Figure{
		Title:   "What became of the ident peptides",
		Caption: "The bars are the status column of matched.csv. Orange is what the transfer adds to the quant run's own identifications.",
		Panels: []chart.Panel{{
			X: chart.Axis{Label: "Peptides", Whole: true},
			Y: chart.Axis{Names: lists.Map(lists.Map(statuses, words), report.Capital)}, Wide: true,
			Layers: []chart.Layer{chart.Bars{Series: series, Labelled: true}},
		}},
	}, nil
}

func (t *Transfer) candidates(Options) (chart.Figure, error) {
	panels := []chart.Panel{candidatePanel(t.Performance.Codes)}
	if len(t.Quant.Peptides) > 0 {
		panels = append(panels, chart.Panel{
			Title: "Features, by what names them",
			X:     chart.Axis{Label: "Source of the identification", Names: []string{"Quant run only", "Both", "Transfer only"}},
			Y:     chart.Axis{Label: "Features", Whole: true},
			Layers: []chart.Layer{chart.Bars{Labelled: true, Series: []chart.Series{
				{Values: []float64{float64(t.Performance.OnlyIdentified), 0, 0}, Color: chart.Green},
				{Values: []float64{0, float64(t.Performance.Both), 0}, Color: chart.Blue},
				{Values: []float64{0, 0, float64(t.Performance.OnlyTransferred)}, Color: chart.Orange},
			}}},
		})
	}
	return chart.Figure{
		Title: "Candidates and overlap",
		Caption: "Only a peptide with exactly one candidate is transferred. " +
			"Many with none mean a narrow window or absent peptides, and many with several a wide window. " +
			"A negative code is a match that was withdrawn, because two peptides claimed the feature or the fragments did not support it.",
		Panels: panels,
	}, nil
}

// candidatePanel has a bar for the peptides of each match code. Those with many candidates share the last.
func candidatePanel(peptidesByCode map[int]int) chart.Panel {
	const many = 6
	lowest, highest := 0, 2
	for code := range peptidesByCode {
		lowest = min(lowest, code)
		highest = max(highest, min(code, many))
	}
	var names []string
	for code := lowest; code <= highest; code++ {
		names = append(names, report.Count(code))
	}
	if highest == many {
		names[len(names)-1] += "+"
	}
	transferred, others := make([]float64, len(names)), make([]float64, len(names))
	for code, n := range peptidesByCode {
		if code == 1 {
			transferred[code-lowest] = float64(n)
		} else {
			others[min(code, many)-lowest] += float64(n)
		}
	}
	return chart.Panel{
		Title: "Peptides, by their candidates",
		X:     chart.Axis{Label: "Candidate features (matchedEMRTs)", Names: names},
		Y:     chart.Axis{Label: "Peptides", Whole: true},
		Layers: []chart.Layer{chart.Bars{Labelled: true, Series: []chart.Series{
			{Values: transferred, Color: chart.Blue}, {Values: others, Color: chart.Grey},
		}}},
	}
}

func (t *Transfer) transferErrors(Options) (chart.Figure, error) {
	anchors, gained := chart.Points{Color: chart.Blue}, chart.Points{Color: chart.Orange}
	for _, m := range t.Matches {
		if m.Code != 1 {
			continue
		}
		feature := &t.Features[m.Matched]
		massError, timeError := (feature.MassMH-m.MassMH)/m.MassMH*1e6, (feature.RTMin-m.RTMin)/m.SDMin
		if m.Anchor {
			anchors.Add(massError, timeError)
		} else {
			gained.Add(massError, timeError)
		}
	}
	ppm, nsd := t.Choice.PPM, t.Choice.NSD
	x := symmetricRange(slices.Concat(anchors.X, gained.X, []float64{ppm})).axis("Mass error (ppm)")
	y := symmetricRange(slices.Concat(anchors.Y, gained.Y, []float64{nsd})).axis("Time error (sd)")
	window := chart.Line{
		Name: "Chosen window", Dashed: true, Width: 0.8,
		X: []float64{-ppm, ppm, ppm, -ppm, -ppm}, Y: []float64{-nsd, -nsd, nsd, nsd, -nsd},
	}
	var panels []chart.Panel
	for _, s := range []scatter{{"identified in both runs", anchors}, {"gained by transfer", gained}} {
		if len(s.points.X) > 0 {
			panels = append(panels, chart.Panel{
				Title: report.Count(len(s.points.X)) + " " + s.title, X: x, Y: y, Layers: []chart.Layer{s.points, window},
			})
		}
	}
	return absentIfEmpty(chart.Figure{
		Title: "Errors of the transfers",
		Caption: "True transfers gather near the middle, as the anchors do; chance matches spread evenly over the window. " +
			"A cloud that the window cuts off calls for a wider one, or for calibration.",
		Panels: panels,
	}, "nothing was transferred")
}

// symmetricRange holds the values, with 0 in its middle.
func symmetricRange(values []float64) Range {
	reach := 1.06 * quantile(lists.Map(values, math.Abs), 1)
	return Range{-reach, reach}
}

func (t *Transfer) transferScores(o Options) (chart.Figure, error) {
	return chart.Figure{
		Title: "Targets and decoys",
		Caption: "A decoy is a peptide given a wrong mass, so its matches are chance. " +
			"Where the peptides stand far above the decoys, their matches are real. " +
			"A transfer's q-value estimates the share of chance matches among those that score at least as well.",
		Panels: []chart.Panel{transferScorePanel(t.TargetScores, t.DecoyScores, o), qValuePanel(t.Matches, t.MaxQ)},
	}, nil
}

func transferScorePanel(targetScores, decoyScores []float64, o Options) chart.Panel {
	// The axis holds nearly all targets, and at least three quarters of the decoys, if there are any.
	low := floats.Min([]float64{quantile(targetScores, 0.005), quantile(decoyScores, 0.25)})
	x := cmp.Or(o.X, Range{low, quantile(targetScores, 1)})
	bins := cmp.Or(o.Bins, binsFor(len(targetScores)/10))
	targets, decoys := chart.Bin(targetScores, x.Low, x.High, bins), chart.Bin(decoyScores, x.Low, x.High, bins)
	targets.Name, decoys.Name = "Peptides", "Decoys, scaled to as many"
	decoys.Color = chart.Vermilion
	decoys.Hollow = true
	floats.Scale(1.0/transfer.DecoysPerTarget, decoys.Counts)
	return chart.Panel{
		Title: "Score of each one's best feature", Note: x.outOfView(targetScores), Layers: []chart.Layer{targets, decoys},
		X: x.axis("Transfer score (higher is better)"), Y: chart.Axis{Label: "Matches", Log: true},
	}
}

func qValuePanel(matches []transfer.Match, maxQ transfer.Limit) chart.Panel {
	var qValues []float64
	for _, m := range matches {
		if m.Matched != transfer.NoFeature && m.Code >= 0 {
			qValues = append(qValues, m.Q)
		}
	}
	widest := 0.05
	var rule []chart.Layer
	if !maxQ.IsOff() {
		widest = max(widest, 2*float64(maxQ))
		rule = append(rule, chart.Rule{Name: "Limit used", At: float64(maxQ)})
	}
	limits, counts := cumulative(ascending(qValues), widest)
	return chart.Panel{
		Title: "Transfers by q-value",
		X:     Range{0, widest}.axis("Limit on transfer_q"), Y: chart.Axis{Label: "Transfers within the limit", Whole: true},
		Layers: append([]chart.Layer{chart.Line{X: limits, Y: counts, Color: chart.Blue, Steps: true}}, rule...),
	}
}
