package analysis

import (
	"io"
	"math"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/plgs"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

func (a *Analysis) writeMatched(w io.Writer) error {
	ident := func(i int) *transfer.Peptide { return a.ident.peptides[i] }
	list, m := a.sources.Features, a.matches
	id := func(feature int32) int64 {
		if feature == transfer.NoFeature {
			return transfer.NoID
		}
		return a.features[feature].ID
	}
	quantIDs := slices.Repeat([]int64{transfer.NoID}, len(m))
	for _, anchor := range slices.Concat(a.anchors, a.echoes) {
		quantIDs[a.identIndex(anchor.Ident)] = anchor.Quant.FeatureID
	}
	peptide := peptideFields(a.ident.IDs)
	var scored []table.Field[int]
	if a.Scorer != nil {
		scored = append(scored, table.Number("match_score", func(i int) float64 { return m[i].Score }),
			table.Number("features_in_window", func(i int) int { return m[i].InWindow }))
	}
	return table.WriteCSV(w, slices.Concat(
		table.Through(peptide[:1], "", ident),
		[]table.Field[int]{
			table.Text("status", a.status),
			table.Number("Counts", func(i int) float64 { return m[i].Quantity }),
			table.Number("matchedEMRTs", func(i int) int { return m[i].Code }),
			idField("spectrumID", list.IDs, func(i int) int64 { return id(m[i].Matched) }),
			table.Number("transfer_q", func(i int) float64 { return m[i].Q }),
			table.Number("transfer_score", func(i int) float64 { return m[i].TransferScore }),
			table.Text("matched.quant.spectrumIDs", func(i int) string { return joinIDs(list, m[i].Candidates, id) }),
			table.Text("idSource", func(i int) string { return string(m[i].Source) }),
			table.Text("synapterPlgsAgreement", func(i int) string { return string(m[i].Agreement()) }),
			table.Number("predictedRt", func(i int) float64 { return m[i].RTMin }),
			table.Number("sdRt", func(i int) float64 { return m[i].SDMin }),
			table.Number("intensityCorrectionFactor", a.correction),
			idField("precursor.leID.quant", list.IDs, func(i int) int64 { return quantIDs[i] }),
		},
		table.Through(peptide[1:2], ".ident", ident),
		table.Through(peptide[2:], "", ident),
		table.Through(list.fields(), "", func(i int) *int32 {
			if m[i].Feature == transfer.NoFeature {
				return nil
			}
			return &m[i].Feature
		}),
		scored, a.fragments.fields(),
	), upTo(len(m)))
}

func joinIDs[T int32 | int64](list *FeatureList, items []T, id func(T) int64) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = list.IDs.Text(id(item))
	}
	return strings.Join(texts, ";")
}

// fields describe a feature by its index. They are the same whatever the format.
func (f *FeatureList) fields() []table.Field[*int32] {
	type at = *int32
	fields := []table.Field[at]{
		table.Number("rt_min", func(i at) float64 { return f.Features[*i].RTMin }),
		table.Number("mwHPlus", func(i at) float64 { return f.Features[*i].MassMH }),
		table.Number("clust_drift", func(i at) float64 { return f.Features[*i].Mobility }),
	}
	for detail, name := range plgs.DetailNames() {
		fields = append(fields, table.Number(name, func(i at) float64 {
			switch {
			case int(*i) < len(f.Ions):
				return f.Ions[*i].Details[detail]
			case name == "charge" && f.Features[*i].Charge > 0:
				return float64(f.Features[*i].Charge)
			default:
				return math.NaN()
			}
		}))
	}
	return append(fields,
		table.Text("isotopicDistr", func(i at) string {
			if int(*i) < len(f.Ions) {
				return string(f.Ions[*i].Isotopes)
			}
			return ""
		}),
		table.Text("charge_state_ids", func(i at) string { return joinIDs(f, f.Members[f.Features[*i].ID], func(id int64) int64 { return id }) }),
	)
}
