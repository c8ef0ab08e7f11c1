package analysis

import (
	"io"
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/plgs"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/loess"
)

// These tables keep synapter's column names, so that scripts written for it go on working.

// peptideFields begins with the sequence and the feature's id.
func peptideFields() []table.Field[*transfer.Peptide] {
	type p = *transfer.Peptide
	return []table.Field[p]{
		table.Text("peptide.seq", func(p p) string { return p.Sequence }),
		table.Number("precursor.leID", func(p p) int64 { return p.FeatureID }),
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
	}
}

func (r *run) writePeptides(w io.Writer) error {
	return table.WriteCSV(w, peptideFields(), slices.Values(r.peptides))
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

func (a *Analysis) identIndex(p *transfer.Peptide) int {
	i, _ := slices.BinarySearchFunc(a.ident.peptides, p.Row, func(p *transfer.Peptide, row int) int { return p.Row - row })
	return i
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
	peptide, weights := peptideFields(), a.rt.Weights()
	return table.WriteCSV(w, slices.Concat(
		table.Through(peptide[:1], "", ident),
		table.Through(peptide[1:], ".ident", ident),
		table.Through(peptide[1:], ".quant", func(i int) *transfer.Peptide { return a.anchors[i].Quant }),
		[]table.Field[int]{table.Number("deltaRt", func(i int) float64 { return a.anchors[i].DeltaRT() })},
		estimateFields("", a.anchorEstimates(a.rt)),
		[]table.Field[int]{
			table.Number("robust_weight", func(i int) float64 { return weights[i] }),
			table.Number("intenRatio", func(i int) float64 { return a.anchors[i].IntensityRatio() }),
		},
		estimateFields("inten_", a.anchorEstimates(a.intensity)),
	), upTo(len(a.anchors)))
}

func emrtFields() []table.Field[*plgs.EMRT] {
	type e = *plgs.EMRT
	fields := []table.Field[e]{
		table.Number("rt_min", func(e e) float64 { return e.RTMin }),
		table.Number("mwHPlus", func(e e) float64 { return e.MassMH }),
		table.Number("clust_drift", func(e e) float64 { return e.Mobility }),
	}
	for i, name := range plgs.DetailNames() {
		fields = append(fields, table.Number(name, func(e e) float64 { return e.Details[i] }))
	}
	return append(fields, table.Text("isotopicDistr", func(e e) string { return string(e.Isotopes) }))
}

func (a *Analysis) writeMatched(w io.Writer) error {
	ident := func(i int) *transfer.Peptide { return a.ident.peptides[i] }
	ids := func(features []int32) string {
		list := make([]string, len(features))
		for i, f := range features {
			list[i] = strconv.FormatInt(a.features[f].ID, 10)
		}
		return strings.Join(list, ";")
	}
	quantIDs := slices.Repeat([]float64{math.NaN()}, len(a.matches))
	for _, anchor := range a.anchors {
		quantIDs[a.identIndex(anchor.Ident)] = float64(anchor.Quant.FeatureID)
	}
	peptide, m := peptideFields(), a.matches
	var scored []table.Field[int]
	if a.Scorer != nil {
		scored = append(scored, table.Number("match_score", func(i int) float64 { return m[i].Score }),
			table.Number("features_in_window", func(i int) int { return m[i].InWindow }))
	}
	return table.WriteCSV(w, slices.Concat(
		table.Through(peptide[:1], "", ident),
		[]table.Field[int]{
			table.Text("status", func(i int) string { return m[i].Status() }),
			table.Number("Counts", func(i int) float64 { return m[i].Quantity }),
			table.Number("matchedEMRTs", func(i int) int { return m[i].Code }),
			table.Text("spectrumID", func(i int) string {
				if len(m[i].Candidates) > 1 {
					return ""
				}
				return ids(m[i].Candidates)
			}),
			table.Text("matched.quant.spectrumIDs", func(i int) string { return ids(m[i].Candidates) }),
			table.Text("idSource", func(i int) string { return string(m[i].Source) }),
			table.Text("synapterPlgsAgreement", func(i int) string { return string(m[i].Agreement()) }),
			table.Number("predictedRt", func(i int) float64 { return m[i].RTMin }),
			table.Number("sdRt", func(i int) float64 { return m[i].SDMin }),
			table.Number("intensityCorrectionFactor", a.correction),
			table.Number("precursor.leID.quant", func(i int) float64 { return quantIDs[i] }),
		},
		table.Through(peptide[1:2], ".ident", ident),
		table.Through(peptide[2:], "", ident),
		table.Through(emrtFields(), "", func(i int) *plgs.EMRT {
			if m[i].Feature == transfer.NoFeature {
				return nil
			}
			return a.emrts[m[i].Feature]
		}),
		scored,
	), upTo(len(m)))
}
