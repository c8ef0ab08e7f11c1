package tables

import (
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/runs"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/fragment"
)

// writeOutcomes writes what each threshold of a filter would do to the anchors.
func writeOutcomes(w io.Writer, threshold string, performance fragment.Performance) error {
	rows := lists.Map(performance, func(o fragment.Outcome) row {
		return row{number(o.Threshold), number(o.TP), number(o.FP), number(o.TN), number(o.FN), number(o.All), number(o.FDR())}
	})
	return writeRows(w, rows, threshold, "tp", "fp", "tn", "fn", "all", "fdr")
}

// writeFragmentMatching writes a row for each candidate of each peptide.
func writeFragmentMatching(w io.Writer, results []fragment.Result, peptides []*transfer.Peptide, ids runs.IDs) error {
	type pair struct {
		*fragment.Result
		peptide   *transfer.Peptide
		candidate int
	}
	var pairs []pair
	for i := range results {
		for candidate := range results[i].Candidates {
			pairs = append(pairs, pair{Result: &results[i], peptide: peptides[i], candidate: candidate})
		}
	}
	return table.WriteCSV(w, []table.Field[pair]{
		table.Text("peptide.seq", func(r pair) string { return r.peptide.Sequence }),
		table.Number("precursor.leID.ident", func(r pair) int64 { return r.Fragments }),
		table.Text("precursor.leID.quant", func(r pair) string { return ids.Text(r.Right) }),
		table.Number("matchedEMRTs", func(r pair) int { return len(r.Candidates) }),
		table.Text("spectrumID", func(r pair) string { return ids.Text(r.Candidates[r.candidate]) }),
		table.Text("gridSearchResult", func(r pair) string { return gridSearchResult(r.Case, r.candidate) }),
		table.Number("FragmentMatching", func(r pair) int { return r.Common[r.candidate] }),
		table.Number("FragmentMatchingDiff", func(r pair) float64 { return lead(r.Result) }),
		table.Number("FragmentMatchingRank", func(r pair) float64 { return r.Rank[r.candidate] }),
	}, slices.Values(pairs))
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
