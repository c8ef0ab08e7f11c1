package tables

import (
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/runs"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/fragment"
)

// writeOutcomes writes what each threshold of a filter would do to the anchors.
func writeOutcomes(w io.Writer, threshold string, performance fragment.Performance) error {
	type outcome = fragment.Outcome
	return table.WriteCSV(w, []table.Field[outcome]{
		table.Number(threshold, func(o outcome) int { return o.Threshold }),
		table.Number("tp", func(o outcome) int { return o.TP }),
		table.Number("fp", func(o outcome) int { return o.FP }),
		table.Number("tn", func(o outcome) int { return o.TN }),
		table.Number("fn", func(o outcome) int { return o.FN }),
		table.Number("all", func(o outcome) int { return o.All }),
		table.Number("fdr", outcome.FDR),
	}, slices.Values(performance))
}

// writeFragmentMatching writes a row for each candidate of each peptide.
func writeFragmentMatching(w io.Writer, results []fragment.Result, peptides []*transfer.Peptide, ids runs.IDs) error {
	type row struct {
		*fragment.Result
		peptide   *transfer.Peptide
		candidate int
	}
	var rows []row
	for i := range results {
		for candidate := range results[i].Candidates {
			rows = append(rows, row{Result: &results[i], peptide: peptides[i], candidate: candidate})
		}
	}
	return table.WriteCSV(w, []table.Field[row]{
		table.Text("peptide.seq", func(r row) string { return r.peptide.Sequence }),
		table.Number("precursor.leID.ident", func(r row) int64 { return r.Fragments }),
		table.Text("precursor.leID.quant", func(r row) string { return ids.Text(r.Right) }),
		table.Number("matchedEMRTs", func(r row) int { return len(r.Candidates) }),
		table.Text("spectrumID", func(r row) string { return ids.Text(r.Candidates[r.candidate]) }),
		table.Text("gridSearchResult", func(r row) string { return gridSearchResult(r.Case, r.candidate) }),
		table.Number("FragmentMatching", func(r row) int { return r.Common[r.candidate] }),
		table.Number("FragmentMatchingDiff", func(r row) float64 { return lead(r.Result) }),
		table.Number("FragmentMatchingRank", func(r row) float64 { return r.Rank[r.candidate] }),
	}, slices.Values(rows))
}

// lead returns how many more common peaks the best candidate has than the next, or NaN if there is no next.
func lead(r *fragment.Result) float64 {
	if len(r.Candidates) < 2 {
		return math.NaN()
	}
	return float64(r.Delta)
}

// gridSearchResult is synapter's word for whether a candidate is the right one.
func gridSearchResult(c fragment.Case, candidate int) string {
	right := c.Candidates[candidate] == c.Right
	switch {
	case c.Right == transfer.NoID:
		return "no-quant-id"
	case len(c.Candidates) == 1:
		return fmt.Sprint("unique-", right)
	default:
		return fmt.Sprint("non-unique-", right)
	}
}

// mostCommonPeaks returns the most peaks that any candidate has in common with the peptide, or NaN without a candidate.
func mostCommonPeaks(r *fragment.Result) float64 {
	if len(r.Common) == 0 {
		return math.NaN()
	}
	return float64(slices.Max(r.Common))
}
