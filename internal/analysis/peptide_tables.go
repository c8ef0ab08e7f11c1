package analysis

import (
	"io"
	"iter"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/runs"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/loess"
)

// These tables keep synapter's column names, so that scripts written for it go on working.

// peptideFields begins with the sequence and the feature's id.
func peptideFields(ids runs.IDs) []table.Field[*transfer.Peptide] {
	type p = *transfer.Peptide
	return []table.Field[p]{
		table.Text("peptide.seq", func(p p) string { return p.Sequence }),
		idField("precursor.leID", ids, func(p p) int64 { return p.FeatureID }),
		table.Number("row", func(p p) int { return p.Row }),
		table.Text("protein.Accession", func(p p) string { return p.Protein }),
		table.Text("protein.Description", func(p p) string { return p.Description }),
		table.Number("protein.falsePositiveRate", func(p p) float64 { return p.ProteinFDR }),
		table.Text("peptide.matchType", func(p p) string { return p.Class }),
		table.Number("peptide.mhp", func(p p) float64 { return p.MassMH }),
		table.Number("peptide.score", func(p p) float64 { return p.Score }),
		table.Number("precursor.mhp", func(p p) float64 { return p.ObservedMH }),
		table.Number("precursor.retT", func(p p) float64 { return p.RTMin }),
		table.Number("precursor.inten", func(p p) float64 { return p.Intensity }),
		table.Number("precursor.z", func(p p) float64 { return p.Charge }),
		table.Number("precursor.mz", func(p p) float64 { return p.MZ }),
		table.Number("precursor.Mobility", func(p p) float64 { return p.Mobility }),
		table.Number("errorppm", p.ErrorPPM),
		table.Number("pval", func(p p) float64 { return p.P }),
		table.Number("Bonferroni", func(p p) float64 { return p.Bonferroni }),
		table.Number("BH", func(p p) float64 { return p.BH }),
		table.Number("qval", func(p p) float64 { return p.Q }),
		table.Text("peptidoform", p.Name),
		table.Text("run", func(p p) string { return p.Run }),
	}
}

// idField writes a feature's id as its table had it.
func idField[T any](name string, ids runs.IDs, get func(T) int64) table.Field[T] {
	return table.Field[T]{Name: name, Append: func(row table.Cell, item T) table.Cell {
		if id := get(item); id != transfer.NoID && ids[id] == "" {
			return row.Int(id)
		}
		return row.Text(ids.Text(get(item)))
	}}
}

func (r *run) writePeptides(w io.Writer) error {
	return table.WriteCSV(w, peptideFields(r.IDs), slices.Values(r.peptides))
}

func upTo(n int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for i := 0; i < n && yield(i); {
			i++
		}
	}
}

// anchorEstimates returns a curve's estimate for each anchor, or nil without a model.
func (a *Analysis) anchorEstimates(c curve) []*loess.Estimate {
	estimates := make([]*loess.Estimate, len(a.anchors))
	for i := 0; i < len(a.anchors) && c.Model != nil; i++ {
		estimates[i] = &c.estimates[a.identIndex(a.anchors[i].Ident)]
	}
	return estimates
}

func estimateFields(prefix string, estimates []*loess.Estimate) []table.Field[int] {
	return table.Through([]table.Field[*loess.Estimate]{
		table.Number(prefix+"fit", func(e *loess.Estimate) float64 { return e.Fit }),
		table.Number(prefix+"se", func(e *loess.Estimate) float64 { return e.SE }),
		table.Number(prefix+"sd", func(e *loess.Estimate) float64 { return e.SD }),
	}, "", func(i int) *loess.Estimate { return estimates[i] })
}

func (a *Analysis) writeMerged(w io.Writer) error {
	ident := func(i int) *transfer.Peptide { return a.anchors[i].Ident }
	peptide := peptideFields(a.ident.IDs)
	var weights []float64
	if a.rt.Model != nil {
		weights = a.rt.Weights()
	}
	return table.WriteCSV(w, slices.Concat(
		table.Through(peptide[:1], "", ident),
		table.Through(peptide[1:], ".ident", ident),
		table.Through(peptideFields(a.sources.Features.IDs)[1:], ".quant", func(i int) *transfer.Peptide { return a.anchors[i].Quant }),
		[]table.Field[int]{table.Number("deltaRt", func(i int) float64 { return a.anchors[i].DeltaRT() })},
		estimateFields("", a.anchorEstimates(a.rt)),
		[]table.Field[int]{
			table.Number("robust_weight", func(i int) float64 { return weights[i] }),
			table.Number("intenRatio", func(i int) float64 { return a.anchors[i].IntensityRatio() }),
		},
		estimateFields("inten_", a.anchorEstimates(a.intensity)),
	), upTo(len(a.anchors)))
}
