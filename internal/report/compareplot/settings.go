package compareplot

import (
	"fmt"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/peptide/comparison"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/report/chart"
)

func (r Report) settingsSection(ranking []*comparison.Cell) report.Section {
	if r.RowsPerPoint() < 2 {
		return report.Section{}
	}
	cells := head(ranking, drawnEnzymes)
	// These are the rows at the best point of a sweep.
	first := r.RowAt(0, r.PointOf(cells[0].Row))
	end := first + r.RowsPerPoint()
	settings := lists.Map(r.Settings[first:end], func(s comparison.Setting) string {
		return fmt.Sprintf("%d; %s", s.Missed, lengthRange(s))
	})
	heat := chart.Heat{Scale: chart.Axis{Max: 1, Percent: true}, Marked: [][2]int{{cells[0].Row - first, 0}}, MarkName: "best"}
	for _, c := range cells {
		shares := lists.Map(r.Cells[first:end], func(row []*comparison.Cell) float64 { return r.goal().ofCell(row[c.Enzyme]) })
		heat.Values = append(heat.Values, shares)
	}
	return report.Section{
		Title: "Settings",
		Intro: "The rest of this page shows the setting that is marked as the best. " +
			"More missed cleavages and wider windows never lower the coverage, " +
			"so compare enzymes under the setting that your search will use.",
		Tables: []report.Table{r.winnersTable(first, end)},
		Figures: []chart.Figure{{
			Title: report.Capital(r.goal().measure) + " under every setting" + shown(len(cells), len(ranking)),
			Panels: []chart.Panel{{
				X: chart.Axis{Label: "Most missed cleavages; peptide length (residues)", Names: settings},
				Y: r.enzymeAxis(cells), Wide: true, Layers: []chart.Layer{heat},
			}},
		}},
	}
}

func (r Report) winnersTable(first, end int) report.Table {
	t := report.Table{
		Caption: "The best under each setting, with their " + r.goal().measure, Folded: end-first > foldedRows,
		Head: head([]string{"Missed", "Length", "One digest", "Two digests", "Three digests"}, 2+len(r.Enzymes)),
	}
	for row := first; row < end; row++ {
		s := r.Settings[row]
		best := r.Ranking(row)[0]
		texts := []string{
			report.Count(s.Missed), lengthRange(s), fmt.Sprintf("%s (%s)", r.Enzymes[best.Enzyme], percent(r.goal().ofCell(best))),
		}
		for _, set := range r.BestSets(row) {
			texts = append(texts, fmt.Sprintf("%s (%s)", set.Detail, set.Value))
		}
		t.AddRow(texts...)
	}
	return t
}
