package compareplot

import (
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/peptide/comparison"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/report/chart"
)

// drawnEnzymes is how many of the best a figure shows.
const drawnEnzymes = 30

// A table of more than foldedRows opens on a click.
const foldedRows = 12

func (r Report) rankingSection(ranking []*comparison.Cell) report.Section {
	intro := "Enzymes are ranked by coverage: the share of all residues that lie in a peptide. " +
		"Equals are ranked by their proteins with two unique peptides. "
	if r.Targeted {
		intro = "Enzymes are ranked by the targets that get a unique peptide, then by those that get two, then by unique coverage: " +
			"the share of the targets' residues that lie in a unique peptide. "
	}
	cells := head(ranking, drawnEnzymes)
	panels, numbers := []chart.Panel{r.coveragePanel(cells), r.uniquePanel(cells)}, r.rankingTable(ranking)
	if r.Sites != nil {
		intro = "Enzymes are ranked by the listed sites that lie in a peptide, and then by those that lie in a unique one. "
		panels, numbers = []chart.Panel{r.sitesPanel(cells), r.coveragePanel(cells)}, r.sitesTable(ranking)
	}
	if r.Scored {
		intro = "Enzymes are ranked by the score of the objective, which is in summary.tsv. "
	}
	return report.Section{
		Title: "Ranking", Intro: intro + "A peptide is unique if the digest of exactly one protein of the whole database gives it.",
		Figures: []chart.Figure{{
			Title: "The enzymes, best first" + shown(len(cells), len(ranking)), Caption: r.caption(cells[0].Row),
			Panels: panels,
		}},
		Tables: []report.Table{numbers},
	}
}

// coveragePanel has a bar for the coverage of each cell.
func (r Report) coveragePanel(cells []*comparison.Cell) chart.Panel {
	measured := lists.Map(cells, r.proteinGoal().ofCell)
	if r.Targeted {
		shared := lists.Map(cells, func(c *comparison.Cell) float64 { return c.Targets.Coverage() - c.UniqueCoverage() })
		return chart.Panel{
			Title: "Coverage of the targets", X: chart.Axis{Label: "Share of the targets' residues", Percent: true}, Y: r.enzymeAxis(cells),
			Layers: []chart.Layer{chart.Bars{Labelled: true, Series: []chart.Series{
				{Name: "by unique peptides", Values: measured, Color: chart.Blue},
				{Name: "by shared ones only", Values: shared, Color: chart.Orange},
			}}},
		}
	}
	return chart.Panel{
		Title: "Sequence coverage", X: chart.Axis{Label: "Share of all residues", Percent: true}, Y: r.enzymeAxis(cells),
		Layers: []chart.Layer{chart.Bars{Labelled: true, Series: []chart.Series{
			{Name: "in any peptide", Values: measured, Color: chart.Blue},
		}}},
	}
}

// uniquePanel has a bar for the proteins that each cell gives unique peptides of.
func (r Report) uniquePanel(cells []*comparison.Cell) chart.Panel {
	var several, one []float64
	for _, c := range cells {
		several = append(several, float64(r.goal().totals(c).WithTwo))
		one = append(one, float64(r.goal().totals(c).WithOne-r.goal().totals(c).WithTwo))
	}
	subject := report.Capital(r.goal().subject)
	return chart.Panel{
		Title: subject + " with unique peptides",
		X:     chart.Axis{Label: subject + ", of " + report.Count(r.goal().count), Whole: true}, Y: r.enzymeAxis(cells),
		Layers: []chart.Layer{chart.Bars{Labelled: true, Series: []chart.Series{
			{Name: "two or more", Values: several, Color: chart.Blue},
			{Name: "one", Values: one, Color: chart.Blue.Tint(0.35)},
		}}},
	}
}

func (r Report) rankingTable(ranking []*comparison.Cell) report.Table {
	t := report.Table{
		Caption: "The ranking in numbers", Folded: len(ranking) > foldedRows,
		Head: []string{"Rank", "Enzyme", "Coverage", "Peptides", "Unique peptides", "Proteins with ≥ 1 unique", "With ≥ 2"},
	}
	if r.Targeted {
		t.Head = []string{"Rank", "Enzyme", "Targets with ≥ 1 unique", "With ≥ 2", "Unique coverage", "Coverage", "Unique peptides"}
	}
	for _, c := range ranking {
		if r.Targeted {
			t.AddRow(report.Count(c.Rank), r.Enzymes[c.Enzyme], report.Count(c.Targets.WithOne), report.Count(c.Targets.WithTwo),
				percent(c.UniqueCoverage()), percent(c.Targets.Coverage()), report.Count(c.Targets.Unique))
		} else {
			t.AddRow(report.Count(c.Rank), r.Enzymes[c.Enzyme], percent(c.All.Coverage()), report.Count(c.Distinct),
				report.Count(c.All.Unique), report.Count(c.All.WithOne), report.Count(c.All.WithTwo))
		}
	}
	return t
}
