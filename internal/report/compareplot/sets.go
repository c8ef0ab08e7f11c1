package compareplot

import (
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/report/chart"
)

// drawnSets is how many sets of each size the figure shows.
const drawnSets = 5

func (r Report) setsSection(row int) report.Section {
	if len(r.Enzymes) < 2 {
		return report.Section{}
	}
	var names []string
	var layers []chart.Layer
	greatest := 0.0
	for size, sets := range r.Sets[row] {
		if len(sets) == 0 {
			continue
		}
		greatest = r.measureOf(sets[0])
		series := chart.Series{Name: digests(size + 1), Color: [...]chart.Color{chart.Sky, chart.Blue, chart.Green}[size]}
		for range names {
			series.Values = append(series.Values, missing)
		}
		for _, set := range head(sets, drawnSets) {
			names, series.Values = append(names, listed(r.Names(set))), append(series.Values, r.measureOf(set))
		}
		layers = append(layers, chart.Bars{Series: []chart.Series{series}, Horizontal: true, Labelled: true})
	}
	return report.Section{
		Title: "Separate digests",
		Intro: "Each enzyme digests an aliquot of its own, and a residue counts if any of the digests covers it. Every pair and every triple was tried.",
		Figures: []chart.Figure{{Title: "The best one, two and three enzymes", Caption: r.caption(row), Panels: []chart.Panel{{
			Wide: true, X: shareAxis(report.Capital(r.measure()), greatest), Y: chart.Axis{Names: names}, Layers: layers,
		}}}},
	}
}

// shareAxis leaves room for the labels of bars, but none for a tick above 100%.
func shareAxis(label string, greatest float64) chart.Axis {
	axis := chart.Axis{Label: label, Percent: true}
	if greatest > 0.85 {
		axis.Max = 1.09
	}
	return axis
}
