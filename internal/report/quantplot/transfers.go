package quantplot

import (
	"math"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/report/chart"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/studywide"
)

// Transfers sum up the matches of all runs, and of their decoys.
type Transfers struct {
	targets, decoys chart.Histogram
	// accepted has the number of transfers at each q-value.
	accepted       chart.Line
	maxQ, minScore float64
}

// NewTransfers takes hits in descending order of score. It keeps only what is drawn.
func NewTransfers(hits []studywide.Hit, decoys []float32, qValues studywide.QValues, maxQ float64) Transfers {
	const lowest, bins, mostPoints, highestQ = -6, 50, 300, 0.1
	t := Transfers{maxQ: maxQ, minScore: math.NaN()}
	if len(hits) == 0 {
		return t
	}
	highest := math.Ceil(float64(max(hits[0].Score, 0))) + 1
	t.targets = chart.Bin(lists.Map(hits, func(h studywide.Hit) float64 { return float64(h.Score) }), lowest, highest, bins)
	t.decoys = chart.Bin(lists.Map(decoys, func(score float32) float64 { return float64(score) }), lowest, highest, bins)
	for i := range t.decoys.Counts {
		t.decoys.Counts[i] /= transfer.DecoysPerTarget
	}
	for _, i := range append(lists.Thin(lists.Range(len(hits)), mostPoints), len(hits)-1) {
		q := float64(qValues.Of(hits[i].Score))
		if q <= maxQ {
			t.minScore = max(lowest, float64(hits[i].Score))
		}
		if q <= highestQ {
			t.accepted.X = append(t.accepted.X, q)
			t.accepted.Y = append(t.accepted.Y, float64(i+1))
		}
	}
	return t
}

func (t *Transfers) figure() chart.Figure {
	if t == nil || t.targets.Counts == nil {
		return chart.Figure{}
	}
	targets := t.targets
	targets.Name = "Ions"
	targets.Color = chart.Blue.Tint(0.7)
	decoys := t.decoys
	decoys.Name = "Decoys, for one set"
	decoys.Color = chart.Vermilion
	decoys.Hollow = true
	scores := chart.Panel{X: chart.Axis{Label: "Score (log odds)"}, Y: chart.Axis{Label: "Matches"}, Layers: []chart.Layer{targets, decoys}}
	counts := chart.Panel{
		X: chart.Axis{Label: "q-value", Percent: true}, Y: chart.Axis{Label: "Transfers"},
		Layers: []chart.Layer{chart.Line{X: t.accepted.X, Y: t.accepted.Y, Color: chart.Blue, Steps: true}},
	}
	if !math.IsNaN(t.minScore) && t.maxQ < 1 {
		scores.Layers = append(scores.Layers, chart.Rule{Name: "Accepted from here", At: t.minScore, Color: chart.Ink})
		counts.Layers = append(counts.Layers, chart.Rule{Name: "--max-q", At: t.maxQ, Color: chart.Ink})
	}
	figure := chart.Figure{
		Title:   "Targets against decoys",
		Caption: "A decoy is an ion with a wrong mass, which shows how often chance gives a match. Right transfers stand clear of them.",
		Panels:  []chart.Panel{scores},
	}
	if len(t.accepted.X) > 1 {
		figure.Panels = append(figure.Panels, counts)
	}
	return figure
}
