package tables

import (
	"io"
	"slices"

	"github.com/pepfleet/pepfleet/internal/analysis"
	"github.com/pepfleet/pepfleet/internal/format/runs"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/loess"
)

// peptideFields describe a peptide. The first is its sequence, and the second the id of its feature.
func peptideFields(ids runs.IDs) []table.Field[*transfer.Peptide] {
	type peptide = *transfer.Peptide
	return []table.Field[peptide]{
		table.Text("peptide.seq", func(p peptide) string { return p.Sequence }),
		idField("precursor.leID", ids, func(p peptide) int64 { return p.FeatureID }),
		table.Number("row", func(p peptide) int { return p.Row }),
		table.Text("protein.Accession", func(p peptide) string { return p.Protein }),
		table.Text("protein.Description", func(p peptide) string { return p.Description }),
		table.Number("protein.falsePositiveRate", func(p peptide) float64 { return p.ProteinFDR }),
		table.Text("peptide.matchType", func(p peptide) string { return p.Class }),
		table.Number("peptide.mhp", func(p peptide) float64 { return p.MassMH }),
		table.Number("peptide.score", func(p peptide) float64 { return p.Score }),
		table.Number("precursor.mhp", func(p peptide) float64 { return p.ObservedMH }),
		table.Number("precursor.retT", func(p peptide) float64 { return p.RTMin }),
		table.Number("precursor.inten", func(p peptide) float64 { return p.Intensity }),
		table.Number("precursor.z", func(p peptide) float64 { return p.Charge }),
		table.Number("precursor.mz", func(p peptide) float64 { return p.MZ }),
		table.Number("precursor.Mobility", func(p peptide) float64 { return p.Mobility }),
		table.Number("errorppm", peptide.ErrorPPM),
		table.Number("pval", func(p peptide) float64 { return p.P }),
		table.Number("Bonferroni", func(p peptide) float64 { return p.Bonferroni }),
		table.Number("BH", func(p peptide) float64 { return p.BH }),
		table.Number("qval", func(p peptide) float64 { return p.Q }),
		table.Text("peptidoform", peptide.Name),
		table.Text("run", func(p peptide) string { return p.Run }),
	}
}

// idField writes a feature's id as its table had it.
func idField[T any](name string, ids runs.IDs, get func(T) int64) table.Field[T] {
	return table.Field[T]{Name: name, Append: func(line table.Cell, item T) table.Cell {
		if id := get(item); id != transfer.NoID && ids[id] == "" {
			return line.Int(id)
		}
		return line.Text(ids.Text(get(item)))
	}}
}

func writePeptides(w io.Writer, r *analysis.FilteredRun) error {
	return table.WriteCSV(w, peptideFields(r.IDs), slices.Values(r.Peptides))
}

// estimateFields give a curve's estimate for an anchor, by its index. They are empty if there is no model.
func estimateFields(prefix string, curve analysis.Curve, anchors []transfer.Anchor, ident *analysis.FilteredRun) []table.Field[int] {
	return table.Through([]table.Field[*loess.Estimate]{
		table.Number(prefix+"fit", func(e *loess.Estimate) float64 { return e.Fit }),
		table.Number(prefix+"se", func(e *loess.Estimate) float64 { return e.SE }),
		table.Number(prefix+"sd", func(e *loess.Estimate) float64 { return e.SD }),
	}, "", func(i int) *loess.Estimate {
		if curve.Model == nil {
			return nil
		}
		return &curve.Estimates[ident.IndexOf(anchors[i].Ident)]
	})
}

// writeAnchors writes each anchor as both runs have it, with what the models make of it.
func writeAnchors(w io.Writer, a analysis.Alignment, ident *analysis.FilteredRun, featureIDs runs.IDs) error {
	peptide := peptideFields(ident.IDs)
	identAt := func(i int) *transfer.Peptide { return a.Anchors[i].Ident }
	var weights []float64
	if a.RT.Model != nil {
		weights = a.RT.Weights()
	}
	return table.WriteCSV(w, slices.Concat(
		table.Through(peptide[:1], "", identAt),
		table.Through(peptide[1:], ".ident", identAt),
		table.Through(peptideFields(featureIDs)[1:], ".quant", func(i int) *transfer.Peptide { return a.Anchors[i].Quant }),
		[]table.Field[int]{table.Number("deltaRt", func(i int) float64 { return a.Anchors[i].DeltaRT() })},
		estimateFields("", a.RT, a.Anchors, ident),
		[]table.Field[int]{
			table.Number("robust_weight", func(i int) float64 { return weights[i] }),
			table.Number("intenRatio", func(i int) float64 { return a.Anchors[i].IntensityRatio() }),
		},
		estimateFields("inten_", a.Intensity, a.Anchors, ident),
	), lists.Indexes(len(a.Anchors)))
}
