package tables

import (
	"fmt"
	"io"
	"maps"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/analysis"
	"github.com/pepfleet/pepfleet/internal/analysis/sources"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// writeCounts writes the size of each table after each step.
func writeCounts(w io.Writer, stages []analysis.Stage) error {
	rows := lists.Map(stages, func(s analysis.Stage) row {
		return row{text(s.Name), number(s.Ident), number(s.Quant), number(s.Features), text(s.Rule)}
	})
	return writeRows(w, rows, "stage", "ident", "quant", "features", "kept_if")
}

// writePerformance writes the figures of synapter's performance(), under its names.
func writePerformance(w io.Writer, p transfer.Performance, runs analysis.Runs, usedFragments bool) error {
	count := func(name string, n int) row { return row{text(name), number(n)} }
	peptides := len(runs.Ident.Peptides)
	figures := []row{
		count("S", p.Transfers),
		count("I", peptides),
		count("Q", len(runs.Quant.Peptides)),
		{text("enrichment"), number(p.Enrichment)},
		count("venn_Q_only", p.OnlyIdentified),
		count("venn_S_only", p.OnlyTransferred),
		count("venn_both", p.Both),
		count("code_minus1", p.Codes[transfer.Shared]),
	}
	if usedFragments {
		figures = append(figures, count("code_minus2", p.Codes[transfer.SharedAfterFragments]))
	}
	ambiguous := peptides - p.Codes[transfer.Shared] - p.Codes[transfer.SharedAfterFragments] - p.Codes[0] - p.Codes[1]
	figures = append(figures, count("code_0", p.Codes[0]), count("code_1", p.Codes[1]), count("code_2_or_more", ambiguous))
	for _, code := range slices.Sorted(maps.Keys(p.Codes)) {
		if code > 1 {
			figures = append(figures, count(fmt.Sprint("code_", code), p.Codes[code]))
		}
	}
	for _, agreement := range []transfer.Agreement{
		transfer.Agree, transfer.Disagree, transfer.OnlyTransfer, transfer.OnlyOwn, transfer.Neither, transfer.SharedFeature,
	} {
		figures = append(figures, count(string(agreement), p.Agreements[agreement]))
	}
	figures = append(figures,
		count("transferred", p.Quantified[transfer.Transfer]),
		count("rescued", p.Quantified[transfer.Rescue]),
		count("copied", p.Quantified[transfer.Copy]),
		count("quantified", peptides-p.Unquantified),
		count("unquantified", p.Unquantified),
		row{text("sum_Counts"), number(p.IntensitySum)},
	)
	return writeRows(w, figures, "name", "value")
}

// writeQuantiles writes how large the errors of mass and time are. The residuals are absolute and sorted.
func writeQuantiles(w io.Writer, runs analysis.Runs, residuals []float64) error {
	quantiles := func(name string, sorted []float64) table.Field[float64] {
		return table.Number(name, func(p float64) float64 { return transfer.Quantile(sorted, p) })
	}
	return table.WriteCSV(w, []table.Field[float64]{
		table.Number("prob", func(p float64) float64 { return p }),
		quantiles("ident_abs_ppm", transfer.SortedAbs(runs.Ident.Peptides, (*transfer.Peptide).ErrorPPM)),
		quantiles("quant_abs_ppm", transfer.SortedAbs(runs.Quant.Peptides, (*transfer.Peptide).ErrorPPM)),
		quantiles("abs_rt_residual", residuals),
	}, slices.Values([]float64{0.25, 0.5, 0.75, 0.9, 0.91, 0.92, 0.93, 0.94, 0.95, 0.96, 0.97, 0.98, 0.99, 1}))
}

// writeFDR writes how many peptides are significant at some thresholds, before any filter.
func writeFDR(w io.Writer, runs analysis.Runs) error {
	statistics := []struct {
		name string
		of   func(*transfer.Peptide) float64
	}{
		{"pval", func(p *transfer.Peptide) float64 { return p.P }},
		{"BH", func(p *transfer.Peptide) float64 { return p.BH }},
		{"Bonferroni", func(p *transfer.Peptide) float64 { return p.Bonferroni }},
		{"qval", func(p *transfer.Peptide) float64 { return p.Q }},
	}
	var rows []row
	for _, r := range runs.Both() {
		if r.Kind != sources.Searched {
			continue
		}
		for _, statistic := range statistics {
			for _, threshold := range []float64{0.001, 0.01, 0.05, 0.1} {
				n := countUpTo(threshold, r.Assessed, statistic.of)
				share := n / float64(len(r.Assessed))
				rows = append(rows, row{text(r.Role), text(statistic.name), number(threshold), number(n), number(share)})
			}
		}
	}
	return writeRows(w, rows, "run", "statistic", "threshold", "peptides", "share")
}

// countUpTo counts the peptides whose statistic is at most the threshold. It returns NaN if any of them lacks the statistic.
func countUpTo(threshold float64, peptides []*transfer.Peptide, statistic func(*transfer.Peptide) float64) (n float64) {
	for _, p := range peptides {
		switch value := statistic(p); {
		case math.IsNaN(value):
			return value
		case value <= threshold:
			n++
		}
	}
	return n
}

// writePeptideNumbers writes the targets and decoys of each match type, as distinct sequences and as rows.
func writePeptideNumbers(w io.Writer, runs analysis.Runs) error {
	var rows []row
	for _, r := range runs.Both() {
		for _, c := range r.Classes {
			distinct := r.Distinct[c.Name]
			rows = append(rows, row{
				text(r.Role), text(c.Name), number(distinct.Targets), number(distinct.Decoys),
				number(c.Targets), number(c.Decoys), number(c.Pi0),
			})
		}
	}
	return writeRows(w, rows, "run", "match_type", "regular", "random", "regular_rows", "random_rows", "pi0")
}
