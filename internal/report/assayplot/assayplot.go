// Package assayplot puts a targeted assay into words and figures.
package assayplot

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/peptide/assay"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/report/chart"
)

// The page has maps of so many targets, and folds a table of more rows.
const drawnTargets, unfoldedRows = 100, 30

// Report is the ranked targets, with what they were judged by.
type Report struct {
	Targets   []*assay.Target
	Top       int
	Judge     assay.Judge
	Substring bool
	// RankedBy is the column of a scorer, or empty.
	RankedBy string

	Inputs, Enzymes []string
	Proteins        int64
	Warnings        []string
}

// Headline says how many peptides were chosen, and for how many targets.
func (r Report) Headline() string {
	return fmt.Sprintf("%s for %s of %s",
		report.Counted(r.Chosen(), "peptide"), report.Count(r.TargetsWith(1)), report.Counted(len(r.Targets), "target"))
}

// Chosen counts the peptides in the lists.
func (r Report) Chosen() (peptides int) {
	for _, t := range r.Targets {
		peptides += min(r.Top, t.Acceptable())
	}
	return peptides
}

// TargetsWith counts the targets that have at least so many acceptable peptides.
func (r Report) TargetsWith(peptides int) int {
	return lists.Count(r.Targets, func(t *assay.Target) bool { return t.Acceptable() >= peptides })
}

// Page opens with the targets that have no peptide.
func (r Report) Page() report.Page {
	full, some := r.TargetsWith(r.Top), r.TargetsWith(1)
	return report.Page{
		Title: "Targeted assay", Headline: r.Headline(), Intro: r.intro(), Warnings: r.Warnings,
		Facts: []report.Fact{
			{Value: report.Count(full), Label: "targets with " + report.Counted(r.Top, "peptide"), Detail: "as many as were asked for"},
			{Value: report.Count(some - full), Label: "with fewer"},
			{Value: report.Count(len(r.Targets) - some), Label: "with none"},
		},
		Sections: []report.Section{
			{Title: "Targets without a peptide", Tables: []report.Table{r.gapTable()}},
			{Title: "Chosen peptides", Intro: r.describeRanking(), Tables: []report.Table{r.chosenTable()}},
			{Title: "Coverage", Figures: []chart.Figure{r.maps()}},
		},
	}
}

func (r Report) intro() string {
	uniqueness := fmt.Sprintf("Each chosen peptide is unique to its %s, with I = L, in the digest of", r.Judge.Owner)
	switch {
	case !r.Judge.Applies(assay.Unique):
		uniqueness = "The peptides were not tested for uniqueness among"
	case r.Substring:
		uniqueness = fmt.Sprintf("Each chosen peptide is unique to its %s, with I = L, anywhere in", r.Judge.Owner)
	}
	return fmt.Sprintf("The targets were digested with %s. %s the %s of %s. This is a digest in silico: "+
		"it says which peptides are suitable, not which will be detected.",
		strings.Join(r.Enzymes, ", "), uniqueness, report.Counted(r.Proteins, "protein"),
		strings.Join(lists.Map(r.Inputs, filepath.Base), ", "))
}

func (r Report) describeRanking() string {
	if r.RankedBy != "" {
		return "Peptides are ranked by the score " + r.RankedBy + ", and then by their flaws."
	}
	return "Peptides with fewer flaws come first, and then those of a medium length."
}

func (r Report) gapTable() report.Table {
	table := report.Table{Head: []string{"Target", "Gene", "Why, with the number of peptides"}}
	for _, t := range r.Targets {
		if t.Acceptable() == 0 {
			table.AddRow(t.Name, t.Gene, t.WhyNone())
		}
	}
	return table
}

func (r Report) chosenTable() report.Table {
	table := report.Table{Head: []string{"Target", "Gene", "Rank", "Peptide", "Start", "End", "Flaws"}}
	for _, t := range r.Targets {
		for _, c := range t.Best(r.Top) {
			table.AddRow(t.Name, t.Gene, report.Count(c.Rank), string(t.Sequence(c)),
				report.Count(int(c.Start)+1), report.Count(int(c.End)), strings.ReplaceAll(c.DescribeFlaws(), ";", ", "))
		}
	}
	table.Caption = report.Counted(len(table.Rows), "peptide") + " in the transition list and the inclusion list"
	table.Folded = len(table.Rows) > unfoldedRows
	return table
}

func (r Report) maps() chart.Figure {
	found := slices.DeleteFunc(slices.Clone(r.Targets), func(t *assay.Target) bool { return t.Seq == nil })
	figure := chart.Figure{
		Title: "Coverage maps", Caption: "Where the peptides of each target lie. The file peptides.tsv has the reason for each rejection.",
		Panels: lists.Map(found[:min(len(found), drawnTargets)], r.coverageMap),
	}
	if len(found) > drawnTargets {
		figure.Title += fmt.Sprintf(" of the first %d targets", drawnTargets)
	}
	return figure
}

// coverageMap has a row for each fate of a peptide.
func (r Report) coverageMap(t *assay.Target) chart.Panel {
	names := []string{"chosen", "acceptable", "shared", "otherwise rejected"}
	rows := []chart.Rects{{Color: chart.Blue}, {Color: chart.Blue.Tint(0.45)}, {Color: chart.Orange}, {Color: chart.Grey}}
	for _, c := range t.Candidates {
		row := r.rowOf(c)
		// A residue reaches half a unit to either side of its position. A little less leaves a gap between neighbours.
		rect := chart.Rect{X0: float64(c.Start) + 0.75, X1: float64(c.End) + 0.25, Y0: float64(row) - 0.33, Y1: float64(row) + 0.33}
		rows[row].Rects = append(rows[row].Rects, rect)
	}
	return chart.Panel{
		Title: t.Name, Wide: true, Layers: lists.Map(rows, func(row chart.Rects) chart.Layer { return row }),
		X: chart.Axis{Label: "Position", Min: 0.5, Max: float64(len(t.Seq)) + 0.5, Whole: true}, Y: chart.Axis{Names: names},
	}
}

func (r Report) rowOf(c *assay.Candidate) int {
	switch {
	case c.Rank > r.Top:
		return 1
	case c.Rank > 0:
		return 0
	case c.Shared:
		return 2
	default:
		return 3
	}
}
