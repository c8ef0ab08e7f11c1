package tables

import (
	"encoding/csv"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/analysis"
	"github.com/pepfleet/pepfleet/internal/analysis/sources"
	"github.com/pepfleet/pepfleet/internal/format/runs"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/testkit"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/fragment"
	"github.com/pepfleet/pepfleet/internal/transfer/loess"
)

// columns writes a table, and returns some of its columns with commas between the cells and spaces between the rows.
func columns(t *testing.T, write func(io.Writer) error, names ...string) string {
	t.Helper()
	var out strings.Builder
	if err := write(&out); err != nil {
		t.Fatal(err)
	}
	records, err := csv.NewReader(strings.NewReader(out.String())).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	var rows []string
	for _, record := range records[1:] {
		var cells []string
		for _, name := range names {
			cells = append(cells, record[slices.Index(records[0], name)])
		}
		rows = append(rows, strings.Join(cells, ","))
	}
	return strings.Join(rows, " ")
}

// smallResult has a peptide twice: one row was transferred, and the other has two candidates. The quant run has a peptide of its own.
func smallResult() *analysis.Result {
	ident := &analysis.FilteredRun{List: &sources.List{}, Role: "ident", Peptides: []*transfer.Peptide{
		{Sequence: "AAK", FeatureID: 1}, {Sequence: "AAK", FeatureID: 2},
	}}
	quant := &analysis.FilteredRun{List: &sources.List{}, Role: "quant", Peptides: []*transfer.Peptide{{Sequence: "CCK", FeatureID: 20}}}
	quant.File = "data/run7_IA_final_peptide.csv"
	none := transfer.Target{Right: transfer.NoFeature}
	return &analysis.Result{
		Runs: analysis.Runs{Ident: ident, Quant: quant},
		Features: &sources.FeatureList{
			Reading:  sources.Reading{IDs: runs.IDs{20: "f20"}},
			Features: []transfer.Feature{{ID: 10, RTMin: 5, Intensity: 100}, {ID: 20, RTMin: 6, Intensity: 200}},
			Members:  map[int64][]int64{10: {10, 11}},
		},
		Matching: &transfer.Matching{Matches: []transfer.Match{
			{Target: none, Candidates: []int32{0}, Code: 1, Source: transfer.Transfer, Quantity: 100},
			{
				Target: none, Candidates: []int32{0, 1}, Code: 2,
				Matched: transfer.NoFeature, Feature: transfer.NoFeature, Quantity: math.NaN(),
			},
		}},
	}
}

func TestAMatchShowsItsCandidatesAndItsFeature(t *testing.T) {
	got := columns(t, Files(smallResult())["matched.csv"],
		"precursor.leID.ident", "Counts", "spectrumID", "matched.quant.spectrumIDs", "rt_min", "charge_state_ids")
	if want := "1,100,10,10,5,10;11 2,,,10;f20,,"; got != want {
		t.Errorf("%s, want %s", got, want)
	}
}

func TestTheMatrixHasDistinctRowsAndARunsOwnPeptides(t *testing.T) {
	r := smallResult()
	if got := columns(t, Files(r)["matrix.csv"], "peptide", "run7"); got != "AAK,100 AAK.1," {
		t.Error(got)
	}
	r.Ident.Pooled = true
	if own := Quantities(r)[2]; own.Peptide != "CCK" || own.Value != 200 || own.Status != analysis.Identified {
		t.Errorf("%+v", own)
	}
}

// The ident run is 30 minutes behind the quant run, and its level doubles every 10 minutes.
func TestARunsOwnPeptideIsCorrectedAtItsTimeInTheIdentRun(t *testing.T) {
	var times, logRatios []float64
	for minute := range 100 {
		times = append(times, float64(minute))
		logRatios = append(logRatios, float64(minute)/10)
	}
	model, err := loess.Fit(times, logRatios, 0.5)
	if err != nil {
		t.Fatal(err)
	}
	r := smallResult()
	r.Ident.Pooled = true
	r.Settings.CorrectIntensity = true
	r.Intensity.Model = model
	r.Ident.Peptides[0].RTMin, r.Ident.Peptides[1].RTMin = 80, 41
	r.RT.Estimates = []loess.Estimate{{Fit: 35}, {Fit: 30}}
	for quantTime, identTime := range map[float64]float64{10: 40, 12: 42, 40: 75, 50: 85} {
		r.Quant.Peptides[0].RTMin = quantTime
		want := 200 * math.Exp2(identTime/10)
		if got := Quantities(r)[2].Value; !(math.Abs(got/want-1) < 1e-6) {
			t.Errorf("at %g min: %g, want %g", quantTime, got, want)
		}
	}
}

func TestOnlyAResultWithSpectraHasFragmentTables(t *testing.T) {
	r := smallResult()
	const name = "fragment_matching.csv"
	if Files(r)[name] != nil {
		t.Error("it has one without spectra")
	}
	r.Fragments = &analysis.FragmentMatching{Results: []fragment.Result{
		{Case: fragment.Case{Candidates: []int64{10}, Right: transfer.NoID}, Common: []int{4}, Rank: []float64{math.NaN()}},
		{Case: fragment.Case{Candidates: []int64{10, 20}, Right: 20}, Common: []int{1, 6}, Rank: []float64{2, 1}, Delta: 5},
	}}
	got := columns(t, Files(r)[name], "spectrumID", "gridSearchResult", "FragmentMatching", "FragmentMatchingDiff")
	if want := "10,no-quant-id,4, 10,non-unique-false,1,5 f20,non-unique-true,6,5"; got != want {
		t.Errorf("%s, want %s", got, want)
	}
	if got := columns(t, Files(r)["matched.csv"], "FragmentMatching", "FragmentMatchingDiff"); got != "4, 6,5" {
		t.Error(got)
	}
}

func TestSignificantPeptidesAreCountedUnlessOneHasNoValue(t *testing.T) {
	r := smallResult()
	r.Ident.Kind = sources.Searched
	r.Ident.Assessed = []*transfer.Peptide{
		{Significance: transfer.Significance{P: 0.001, BH: 0.05, Bonferroni: 1, Q: 0}},
		{Significance: transfer.Significance{P: 0.06, BH: 0.05, Bonferroni: 1, Q: math.NaN()}},
	}
	got := columns(t, Files(r)["fdr.csv"], "peptides", "share")
	if want := "1,0.5 1,0.5 1,0.5 2,1 0,0 0,0 2,1 2,1 0,0 0,0 0,0 0,0 , , , ,"; got != want {
		t.Errorf("%s, want %s", got, want)
	}
}

func TestACachedFieldWritesWhatAPlainOneDoes(t *testing.T) {
	testkit.Check(t, "100", func(t *rapid.T) {
		get := func(c *transfer.Cell) float64 { return c.Total }
		cached, plain := cachedField("x", get), table.Number("x", get)
		for _, x := range rapid.SliceOf(rapid.SampledFrom([]float64{0, 0.5, 1.0 / 3, math.NaN(), math.Inf(1)})).Draw(t, "values") {
			cell := &transfer.Cell{Total: x}
			if got := cached.Append(table.Cell("a,"), cell); !slices.Equal(got, plain.Append(table.Cell("a,"), cell)) {
				t.Fatalf("%g is written as %q", x, got)
			}
		}
	})
}
