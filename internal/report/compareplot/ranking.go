package compareplot

import (
	"fmt"

	"github.com/pepfleet/pepfleet/internal/peptide/comparison"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/report/chart"
)

// drawnEnzymes is how many of the best a figure shows, and drawnSets how many sets of each size.
const drawnEnzymes, drawnSets = 30, 5

// A table of more than foldedRows opens on a click.
const foldedRows = 12

// shareAxis leaves room for the labels of bars, but none for a tick above 100%.
func shareAxis(label string, greatest float64) chart.Axis {
	axis := chart.Axis{Label: label, Percent: true}
	if greatest > 0.85 {
		axis.Max = 1.09
	}
	return axis
}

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
		Title: noun + " with unique peptides", X: chart.Axis{Label: fmt.Sprintf("%s, of %s", noun, count(r.ranked())), Whole: true}, Y: enzymes,
		Layers: partOfWhole(cells, "two or more", "one", chart.Blue.Tint(0.35), func(c *comparison.Cell) (float64, float64) {
			return float64(totals(c).WithTwo), float64(totals(c).WithOne)
		}),
	}
	return report.Section{
		Title: "Ranking", Intro: intro + "A peptide is unique if the digest of exactly one protein of the whole database gives it.",
		Figures: []chart.Figure{{Title: fmt.Sprintf("The enzymes, best first%s", shown(len(cells), len(ranking))), Caption: r.caption(cells[0].Row), Panels: []chart.Panel{coverage, identified}}},
		Tables:  []report.Table{r.rankingTable(ranking)},
	}
}

func (r Report) caption(row int) string { return capital(r.Describe(row)) + "." }

func shown(n, of int) string {
	if n == of {
		return ""
	}
	return fmt.Sprintf(" (%s of %s)", count(n), count(of))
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
		figures := []string{percent(c.All.Coverage()), count(c.Distinct), count(c.All.Unique), count(c.All.WithOne), count(c.All.WithTwo)}
		if r.Targeted {
			figures = []string{count(c.Targets.WithOne), count(c.Targets.WithTwo), percent(c.UniqueCoverage()), percent(c.Targets.Coverage()), count(c.Targets.Unique)}
		}
		t.Rows = append(t.Rows, append(report.Row(count(c.Rank), r.Enzymes[c.Enzyme]), report.Row(figures...)...))
	}
	return t
}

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
			Wide: true, X: shareAxis(capital(r.measure()), greatest), Y: chart.Axis{Names: names}, Layers: layers,
		}}}},
	}
}

func (r Report) winnersTable() report.Table {
	t := report.Table{
		Caption: "The best under each setting, with their " + r.measure(), Folded: len(r.Settings) > foldedRows,
		Head: head([]string{"Missed", "Length", "One digest", "Two digests", "Three digests"}, 2+len(r.Enzymes)),
	}
	for row, s := range r.Settings {
		best := r.Ranking(row)[0]
		texts := []string{count(s.Missed), window(s), fmt.Sprintf("%s (%s)", r.Enzymes[best.Enzyme], percent(r.measureOfCell(best)))}
		for _, set := range r.BestSets(row) {
			texts = append(texts, fmt.Sprintf("%s (%s)", set.Detail, set.Value))
		}
		t.Rows = append(t.Rows, report.Row(texts...))
	}
	return t
}

func (r Report) settingsSection(ranking []*comparison.Cell) report.Section {
	if len(r.Settings) < 2 {
		return report.Section{}
	}
	cells := head(ranking, drawnEnzymes)
	var settings []string
	for _, s := range r.Settings {
		settings = append(settings, fmt.Sprintf("%d; %s", s.Missed, window(s)))
	}
	heat := chart.Heat{Scale: chart.Axis{Max: 1, Percent: true}, Marked: [][2]int{{cells[0].Row, 0}}, MarkName: "best"}
	for _, c := range cells {
		var shares []float64
		for _, row := range r.Cells {
			shares = append(shares, r.measureOfCell(row[c.Enzyme]))
		}
		heat.Values = append(heat.Values, shares)
	}
	return report.Section{
		Title: "Settings", Intro: "The rest of this page shows the setting that is marked as the best. More missed cleavages and wider windows never lower the coverage, so compare enzymes under the setting that your search will use.",
		Tables: []report.Table{r.winnersTable()},
		Figures: []chart.Figure{{Title: capital(r.measure()) + " under every setting" + shown(len(cells), len(ranking)), Panels: []chart.Panel{{
			Wide: true, X: chart.Axis{Label: "Most missed cleavages; peptide length (residues)", Names: settings}, Y: chart.Axis{Names: r.names(cells)}, Layers: []chart.Layer{heat},
		}}}},
	}
}
