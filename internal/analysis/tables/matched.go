package tables

import (
	"io"
	"math"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/analysis"
	"github.com/pepfleet/pepfleet/internal/analysis/sources"
	"github.com/pepfleet/pepfleet/internal/format/plgs"
	"github.com/pepfleet/pepfleet/internal/format/runs"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// writeMatches writes a row for each ident peptide: its match, the peptide itself, and the feature that describes it.
func writeMatches(w io.Writer, r *analysis.Result) error {
	peptide := peptideFields(r.Ident.IDs)
	peptideAt := func(i int) *transfer.Peptide { return r.Ident.Peptides[i] }
	featureAt := func(i int) *int32 {
		if r.Matches[i].Feature == transfer.NoFeature {
			return nil
		}
		return &r.Matches[i].Feature
	}
	fields := slices.Concat(
		table.Through(peptide[:1], "", peptideAt),
		matchFields(r),
		table.Through(peptide[1:2], ".ident", peptideAt),
		table.Through(peptide[2:], "", peptideAt),
		table.Through(featureFields(r.Features), "", featureAt),
	)
	if r.Settings.Scorer != nil {
		fields = append(fields,
			table.Number("match_score", func(i int) float64 { return r.Matches[i].Score }),
			table.Number("features_in_window", func(i int) int { return r.Matches[i].InWindow }),
		)
	}
	if r.Fragments != nil {
		fields = append(fields,
			table.Number("FragmentMatching", func(i int) float64 { return mostCommonPeaks(&r.Fragments.Results[i]) }),
			table.Number("FragmentMatchingDiff", func(i int) float64 { return lead(&r.Fragments.Results[i]) }),
		)
	}
	return table.WriteCSV(w, fields, lists.Indexes(len(r.Matches)))
}

// matchFields describe a match by its index.
func matchFields(r *analysis.Result) []table.Field[int] {
	m := r.Matches
	ids := r.Features.IDs
	quantIDs := slices.Repeat([]int64{transfer.NoID}, len(m))
	for _, anchor := range slices.Concat(r.Anchors, r.SelfAnchors) {
		quantIDs[r.Ident.IndexOf(anchor.Ident)] = anchor.Quant.FeatureID
	}
	return []table.Field[int]{
		table.Text("status", r.Status),
		table.Number("Counts", func(i int) float64 { return m[i].Quantity }),
		table.Number("matchedEMRTs", func(i int) int { return m[i].Code }),
		idField("spectrumID", ids, func(i int) int64 { return r.Features.IDAt(m[i].Matched) }),
		table.Number("transfer_q", func(i int) float64 { return m[i].Q }),
		table.Number("transfer_score", func(i int) float64 { return m[i].TransferScore }),
		table.Text("matched.quant.spectrumIDs", func(i int) string { return joinIDs(ids, lists.Map(m[i].Candidates, r.Features.IDAt)) }),
		table.Text("idSource", func(i int) string { return string(m[i].Source) }),
		table.Text("synapterPlgsAgreement", func(i int) string { return string(m[i].Agreement()) }),
		table.Number("predictedRt", func(i int) float64 { return m[i].RTMin }),
		table.Number("sdRt", func(i int) float64 { return m[i].SDMin }),
		table.Number("intensityCorrectionFactor", func(i int) float64 {
			if !r.Settings.CorrectIntensity {
				return math.NaN()
			}
			return math.Exp2(r.Intensity.Estimates[i].Fit)
		}),
		idField("precursor.leID.quant", ids, func(i int) int64 { return quantIDs[i] }),
	}
}

// joinIDs spells the ids of some features as their table has them, with semicolons between.
func joinIDs(spelling runs.IDs, ids []int64) string {
	return strings.Join(lists.Map(ids, spelling.Text), ";")
}

// featureFields describe a feature by its index. They are those of a Pep3D file, whatever format the features came in.
func featureFields(f *sources.FeatureList) []table.Field[*int32] {
	fields := []table.Field[*int32]{
		table.Number("rt_min", func(i *int32) float64 { return f.Features[*i].RTMin }),
		table.Number("mwHPlus", func(i *int32) float64 { return f.Features[*i].MassMH }),
		table.Number("clust_drift", func(i *int32) float64 { return f.Features[*i].Mobility }),
	}
	for detail, name := range plgs.DetailNames() {
		fields = append(fields, table.Number(name, func(i *int32) float64 {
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
		table.Text("isotopicDistr", func(i *int32) string {
			if int(*i) < len(f.Ions) {
				return string(f.Ions[*i].Isotopes)
			}
			return ""
		}),
		table.Text("charge_state_ids", func(i *int32) string { return joinIDs(f.IDs, f.Members[f.Features[*i].ID]) }),
	)
}
