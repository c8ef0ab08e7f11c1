package transferplot

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/report/chart"
	"github.com/pepfleet/pepfleet/internal/sweep"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/loess"
)

func stageTable(stages []Stage) report.Table {
	table := report.Table{Head: []string{"Step", "Kept if", "Ident rows", "Quant rows", "Feature rows"}}
	for _, s := range stages {
		quant := report.Count(s.Quant)
		if stages[0].Quant == 0 {
			quant = ""
		}
		if s.Rule != "off" {
			table.AddRow(words(s.Name), s.Rule, report.Count(s.Ident), quant, report.Count(s.Features))
		}
	}
	return table
}

func modelTable(m *loess.Model, scale string) report.Table {
	table := report.Table{Head: []string{"Anchors", "Span", "Anchors in each neighbourhood", scale}}
	if m != nil {
		table.AddRow(report.Count(m.N), fmt.Sprint(m.Span), report.Count(m.Q), chart.Number(m.S, 3))
	}
	return table
}

// bestTable has the best cell of the grid by each criterion.
func bestTable(search *transfer.Search, axes sweep.Sweep, chosen transfer.Criterion) report.Table {
	table := report.Table{Head: []string{
		"Best by", "Window", "Span",
		"Anchors found rightly", "Peptides with one candidate", "Right among anchors with one", "Estimated false",
	}}
	for _, criterion := range search.Criteria() {
		name := string(criterion)
		if criterion == chosen {
			name += " (chosen)"
		}
		best := search.Best(criterion)
		if len(search.Counts) > 1 && !math.IsNaN(best.Value) {
			window := strings.Join(append([]string{describeWindow(best.Tolerance)}, axes.Describe(best.Point)...), ", ")
			table.AddRow(name, window, strings.TrimPrefix(fmt.Sprint(best.Span), "NaN"),
				report.Percent(best.Model), report.Percent(best.Total), report.Percent(best.Details), report.Percent(best.FalseRate))
		}
	}
	return table
}

func (t *Transfer) agreementTable() report.Table {
	if len(t.Quant.Peptides) == 0 {
		return report.Table{}
	}
	missed := lists.Count(t.Matches, func(m transfer.Match) bool { return m.Anchor && m.Code != 1 })
	return report.Table{
		Head: []string{"Against the quant run's own identifications", "Count"},
		Rows: [][]report.Cell{
			report.Row("Anchors transferred to the feature that it identified", report.Count(t.Performance.Agreements[transfer.Agree])),
			report.Row("Anchors transferred to another feature", report.Count(t.Performance.Agreements[transfer.Disagree])),
			report.Row("Anchors not transferred", report.Count(missed)),
		},
	}
}

// proteinTables lists the proteins that gain most peptides by transfer, and the next ones in a folded table.
func proteinTables(peptides []*transfer.Peptide, matches []transfer.Match) []report.Table {
	const mostShown, mostListed = 10, 2000
	type protein struct {
		description                  string
		peptides, quantified, gained int
	}
	proteins := map[string]protein{}
	for i, peptide := range peptides {
		p := proteins[peptide.Protein]
		p.description = peptide.Description
		p.peptides++
		if !math.IsNaN(matches[i].Quantity) {
			p.quantified++
		}
		if matches[i].Code == 1 && !matches[i].Anchor {
			p.gained++
		}
		proteins[peptide.Protein] = p
	}
	delete(proteins, "")
	names := slices.SortedFunc(maps.Keys(proteins), func(a, b string) int {
		return cmp.Or(proteins[b].gained-proteins[a].gained, cmp.Compare(a, b))
	})
	rows := lists.Map(names[:min(mostListed, len(names))], func(name string) []report.Cell {
		p := proteins[name]
		return report.Row(name, p.description, report.Count(p.peptides), report.Count(p.quantified), report.Count(p.gained))
	})
	head := []string{"Protein", "Description", "Peptides", "Quantified", "Gained by transfer"}
	shown := min(mostShown, len(rows))
	return []report.Table{
		{Caption: "Those that gain most, of " + report.Count(len(names)), Head: head, Rows: rows[:shown]},
		{Caption: "The next " + report.Count(len(rows)-shown), Head: head, Rows: rows[shown:], Folded: true},
	}
}

func inputTables(inputs []Input, notes []string) []report.Table {
	inputRow := func(in Input) []report.Cell { return report.Row(in.Role, in.Path, fmt.Sprintf("%.16s", in.SHA256)) }
	return []report.Table{
		{Head: []string{"Role", "File", "SHA-256 begins"}, Rows: lists.Map(inputs, inputRow)},
		{Caption: "Notes on reading them", Rows: slices.Collect(slices.Chunk(report.Row(notes...), 1))},
	}
}
