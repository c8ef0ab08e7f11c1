package analysis

import (
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/mgf"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/fragment"
)

// fragmentFiles are absent from an analysis without spectra.
func (a *Analysis) fragmentFiles() Files {
	f := a.fragments
	return Files{
		"fragment_matching.csv":              a.writeFragmentMatching,
		"fragment_performance_unique.csv":    func(w io.Writer) error { return writeOutcomes(w, "ncommon", f.unique) },
		"fragment_performance_nonunique.csv": func(w io.Writer) error { return writeOutcomes(w, "deltacommon", f.nonUnique) },
		"fragments.mgf":                      func(w io.Writer) error { return mgf.Write(w, f.ident.spectra) },
		"spectra.mgf":                        func(w io.Writer) error { return mgf.Write(w, f.quant.spectra) },
	}
}

func writeOutcomes(w io.Writer, threshold string, performance fragment.Performance) error {
	type o = fragment.Outcome
	return table.WriteCSV(w, []table.Field[o]{
		table.Number(threshold, func(o o) int { return o.Threshold }),
		table.Number("tp", func(o o) int { return o.TP }),
		table.Number("fp", func(o o) int { return o.FP }),
		table.Number("tn", func(o o) int { return o.TN }),
		table.Number("fn", func(o o) int { return o.FN }),
		table.Number("all", func(o o) int { return o.All }),
		table.Number("fdr", o.FDR),
	}, slices.Values(performance))
}

// writeFragmentMatching has a row for each candidate of each peptide.
func (a *Analysis) writeFragmentMatching(w io.Writer) error {
	type row struct {
		*fragment.Result
		peptide   *transfer.Peptide
		candidate int
	}
	var rows []row
	for i := range a.fragments.results {
		for candidate := range a.fragments.results[i].Candidates {
			rows = append(rows, row{&a.fragments.results[i], a.ident.peptides[i], candidate})
		}
	}
	ids := a.sources.Features.IDs
	return table.WriteCSV(w, []table.Field[row]{
		table.Text("peptide.seq", func(r row) string { return r.peptide.Sequence }),
		table.Number("precursor.leID.ident", func(r row) int64 { return r.Fragments }),
		table.Text("precursor.leID.quant", func(r row) string { return ids.Text(r.Right) }),
		table.Number("matchedEMRTs", func(r row) int { return len(r.Candidates) }),
		table.Text("spectrumID", func(r row) string { return ids.Text(r.Candidates[r.candidate]) }),
		table.Text("gridSearchResult", func(r row) string { return gridSearchResult(r.Case, r.candidate) }),
		table.Number("FragmentMatching", func(r row) int { return r.Common[r.candidate] }),
		table.Number("FragmentMatchingDiff", func(r row) float64 { return delta(r.Result) }),
		table.Number("FragmentMatchingRank", func(r row) float64 { return r.Rank[r.candidate] }),
	}, slices.Values(rows))
}

func delta(r *fragment.Result) float64 {
	if len(r.Candidates) < 2 {
		return math.NaN()
	}
	return float64(r.Delta)
}

// gridSearchResult is synapter's word for whether a candidate is the right one.
func gridSearchResult(c fragment.Case, candidate int) string {
	switch right := c.Candidates[candidate] == c.Right; {
	case c.Right == transfer.NoID:
		return "no-quant-id"
	case len(c.Candidates) == 1:
		return fmt.Sprint("unique-", right)
	default:
		return fmt.Sprint("non-unique-", right)
	}
}

// fields are those of matched.csv: the most peaks that a candidate has in common, and its lead.
func (f *fragmentStage) fields() []table.Field[int] {
	if f == nil {
		return nil
	}
	return []table.Field[int]{
		table.Number("FragmentMatching", func(i int) float64 {
			if len(f.results[i].Common) == 0 {
				return math.NaN()
			}
			return float64(slices.Max(f.results[i].Common))
		}),
		table.Number("FragmentMatchingDiff", func(i int) float64 { return delta(&f.results[i]) }),
	}
}
