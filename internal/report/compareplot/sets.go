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
	colors := []chart.Color{chart.Sky, chart.Blue, chart.Green}
	var names []string
	bars := chart.Bars{Labelled: true}
	for i, sets := range r.Sets[row] { // of one, two and three enzymes
		if len(sets) == 0 {
			continue
		}
		// The series adds nothing to the bars of smaller sets.
		series := chart.Series{Name: digests(i + 1), Color: colors[i], Values: make([]float64, len(names))}
		for _, set := range head(sets, drawnSets) {
			names = append(names, listed(r.Names(set)))
			series.Values = append(series.Values, r.goal().ofSet(set))
		}
		bars.Series = append(bars.Series, series)
	}
	return report.Section{
		Title: "Separate digests",
		Intro: "Each enzyme digests an aliquot of its own, and a residue counts if any of the digests covers it. " +
			"Every pair and every triple was tried.",
		Figures: []chart.Figure{{Title: "The best one, two and three enzymes", Caption: r.caption(row), Panels: []chart.Panel{{
			X: chart.Axis{Label: report.Capital(r.goal().measure), Percent: true}, Y: chart.Axis{Names: names}, Wide: true,
			Layers: []chart.Layer{bars},
		}}}},
	}
}
