package compareplot

import (
	"fmt"

	"github.com/pepfleet/pepfleet/internal/peptide/comparison"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/report/chart"
)

// drawnEnzymes is how many of the best a figure shows.
const drawnEnzymes = 30

// A table of more than foldedRows opens on a click.
const foldedRows = 12

func values(cells []*comparison.Cell, of func(*comparison.Cell) float64) (values []float64) {
	for _, c := range cells {
		values = append(values, of(c))
	}
	return values
}

// partOfWhole is a bar for each cell, of which a part stands out.
func partOfWhole(cells []*comparison.Cell, partName, restName string, rest chart.Color, of func(*comparison.Cell) (part, whole float64)) []chart.Layer {
	parts, rests := chart.Series{Name: partName, Color: chart.Blue}, chart.Series{Name: restName, Color: rest}
	for _, c := range cells {
		part, whole := of(c)
		parts.Values, rests.Values = append(parts.Values, part), append(rests.Values, whole-part)
	}
	return []chart.Layer{chart.Bars{Series: []chart.Series{parts, rests}, Horizontal: true, Stacked: true, Labelled: true}}
}

func (r Report) rankingSection(ranking []*comparison.Cell) report.Section {
	cells := head(ranking, drawnEnzymes)
	enzymes := chart.Axis{Names: r.names(cells)}
	intro := "Enzymes are ranked by coverage: the share of all residues that lie in a peptide. Equals are ranked by their proteins with two unique peptides. "
	totals, noun := func(c *comparison.Cell) comparison.Totals { return c.All }, "Proteins"
	coverage := chart.Panel{Title: "Sequence coverage", X: chart.Axis{Label: "Share of all residues", Percent: true}, Y: enzymes, Layers: []chart.Layer{chart.Bars{
		Series:     []chart.Series{{Name: "in any peptide", Values: values(cells, func(c *comparison.Cell) float64 { return c.All.Coverage() }), Color: chart.Blue}},
		Horizontal: true, Labelled: true,
	}}}
	if r.Targeted {
		intro = "Enzymes are ranked by the targets that get a unique peptide, then by those that get two, then by unique coverage: the share of the targets' residues that lie in a unique peptide. "
		totals, noun = func(c *comparison.Cell) comparison.Totals { return c.Targets }, "Targets"
		coverage.Title, coverage.X.Label = "Coverage of the targets", "Share of the targets' residues"
		coverage.Layers = partOfWhole(cells, "by unique peptides", "by shared ones only", chart.Orange, func(c *comparison.Cell) (float64, float64) { return c.UniqueCoverage(), c.Targets.Coverage() })
	}
	identified := chart.Panel{
		Title: noun + " with unique peptides", X: chart.Axis{Label: fmt.Sprintf("%s, of %s", noun, report.Count(r.ranked())), Whole: true}, Y: enzymes,
		Layers: partOfWhole(cells, "two or more", "one", chart.Blue.Tint(0.35), func(c *comparison.Cell) (float64, float64) {
			return float64(totals(c).WithTwo), float64(totals(c).WithOne)
		}),
	}
	return report.Section{
		Title: "Ranking", Intro: intro + "A peptide is unique if the digest of exactly one protein of the whole database gives it.",
		Figures: []chart.Figure{{Title: "The enzymes, best first" + shown(len(cells), len(ranking)), Caption: r.caption(cells[0].Row), Panels: []chart.Panel{coverage, identified}}},
		Tables:  []report.Table{r.rankingTable(ranking)},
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
		figures := []string{percent(c.All.Coverage()), report.Count(c.Distinct), report.Count(c.All.Unique), report.Count(c.All.WithOne), report.Count(c.All.WithTwo)}
		if r.Targeted {
			figures = []string{report.Count(c.Targets.WithOne), report.Count(c.Targets.WithTwo), percent(c.UniqueCoverage()), percent(c.Targets.Coverage()), report.Count(c.Targets.Unique)}
		}
		t.Rows = append(t.Rows, append(report.Row(report.Count(c.Rank), r.Enzymes[c.Enzyme]), report.Row(figures...)...))
	}
	return t
}
