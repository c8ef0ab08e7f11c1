package compareplot

import (
	"slices"

	"github.com/pepfleet/pepfleet/internal/peptide/comparison"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/report/chart"
	"github.com/pepfleet/pepfleet/internal/report/sweepplot"
)

// sweepSection shows the best enzymes along each option that was swept, under the best setting.
func (r Report) sweepSection(ranking []*comparison.Cell) report.Section {
	if len(r.Sweep) == 0 {
		return report.Section{}
	}
	row := ranking[0].Row
	// After the winner come the enzymes that the options change, since the lines of the others are flat.
	isFlat := func(c *comparison.Cell) bool {
		for point := range r.Sweep.Points() {
			if !r.Tied(c, r.Cells[r.RowAt(row, point)][c.Enzyme]) {
				return false
			}
		}
		return true
	}
	var changing, flat []*comparison.Cell
	for _, c := range ranking[1:] {
		if isFlat(c) {
			flat = append(flat, c)
		} else {
			changing = append(changing, c)
		}
	}
	cells := head(slices.Concat(ranking[:1], changing, flat), drawnLines)
	measure := func(title string, y chart.Axis, of func(*comparison.Cell) float64) sweepplot.Measure {
		m := sweepplot.Measure{Title: title, Y: y}
		for _, c := range cells {
			at := func(point int) float64 { return of(r.Cells[r.RowAt(row, point)][c.Enzyme]) }
			m.Series = append(m.Series, sweepplot.Series{Name: r.Enzymes[c.Enzyme], At: at})
		}
		return m
	}
	goal := r.goal()
	unique := func(c *comparison.Cell) float64 { return float64(goal.totals(c).Unique) }
	share := chart.Axis{Label: "Share of the " + goal.covered, Percent: true}
	measures := []sweepplot.Measure{
		measure(report.Capital(goal.measure), share, goal.ofCell),
		measure("Unique peptides", chart.Axis{Label: "Peptides", Whole: true}, unique),
	}
	if r.Scored {
		score := func(c *comparison.Cell) float64 { return c.Score }
		measures = slices.Insert(measures, 0, measure("The objective", chart.Axis{Label: "Score"}, score))
	}
	return report.Section{
		Title: "Options of plugins",
		Intro: "Every enzyme was tried with each value. The rest of this page shows the values that are marked as chosen.",
		Figures: []chart.Figure{{
			Title:   "The enzymes along each option" + shown(len(cells), len(ranking)),
			Caption: report.Capital(r.describeSetting(row)) + ".",
			Panels:  sweepplot.Panels(r.Sweep, r.PointOf(row), measures...),
		}},
	}
}
