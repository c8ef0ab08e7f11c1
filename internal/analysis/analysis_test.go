package analysis

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/analysis/sources"
	"github.com/pepfleet/pepfleet/internal/testkit"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/fragment"
)

// simulate returns two runs in which peptide i is the feature with the id i. The quant run has identified the first so many
// of every ten peptides. It comes 2 minutes later than the ident run, and has a quarter of its intensities.
func simulate(peptides, anchorsInTen int, seed uint64) sources.Sources {
	random := rand.New(rand.NewPCG(seed, 0))
	in := sources.Sources{
		Ident:    &sources.List{Reading: sources.Reading{File: "ident"}, Kind: sources.Filtered},
		Quant:    &sources.List{Reading: sources.Reading{File: "quant"}, Kind: sources.Filtered},
		Features: &sources.FeatureList{Reading: sources.Reading{File: "features"}},
	}
	for i := range peptides {
		p := transfer.Peptide{
			Row: i + 1, Run: "other", Sequence: fmt.Sprint("PEPTIDE", i), MassMH: 1000 + 1.7*float64(i),
			RTMin: 10 + 60*random.Float64(), Mobility: math.NaN(), Intensity: 4000, FeatureID: int64(i),
		}
		f := transfer.Feature{
			ID: int64(i), MassMH: p.MassMH * (1 + 2e-6*(random.Float64()-0.5)), RTMin: p.RTMin + 2 + 0.1*(random.Float64()-0.5),
			Mobility: math.NaN(), Intensity: 1000 + random.Float64(),
		}
		in.Ident.Rows = append(in.Ident.Rows, &p)
		in.Features.Features = append(in.Features.Features, f)
		if i%10 < anchorsInTen {
			own := p
			own.RTMin = f.RTMin
			own.Intensity = f.Intensity
			in.Quant.Rows = append(in.Quant.Rows, &own)
		}
	}
	return in
}

// run takes settings as words such as "ppm=5".
func run(ctx context.Context, in sources.Sources, words string) (*Result, error) {
	options := settings.Options{}
	for word := range strings.FieldsSeq(words) {
		key, value, _ := strings.Cut(word, "=")
		options[key] = []string{value}
	}
	s, err := settings.Decode(options)
	if err != nil {
		return nil, err
	}
	return Run(ctx, in, s, Tools{})
}

func mustRun(t *testing.T, in sources.Sources, words string) *Result {
	t.Helper()
	r, err := run(t.Context(), in, words)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// wide is a window that holds every true feature.
const wide = "ppm=5 nsd=20 "

func TestEveryPeptideFindsItsOwnFeature(t *testing.T) {
	testkit.Check(t, "10", func(rt *rapid.T) {
		peptides := rapid.IntRange(200, 400).Draw(rt, "peptides")
		r := mustRun(t, simulate(peptides, 6, rapid.Uint64().Draw(rt, "seed")), wide+"span=0.5")
		for i, m := range r.Matches {
			if r.Features.IDAt(m.Matched) != int64(i) || math.Abs(m.RTMin-r.Ident.Peptides[i].RTMin-2) > 0.05 {
				rt.Fatalf("peptide %d is expected at %g min, and matches feature %d", i, m.RTMin, m.Matched)
			}
		}
		if r.Performance.Transfers != peptides {
			rt.Fatalf("%d transfers of %d peptides", r.Performance.Transfers, peptides)
		}
	})
}

func TestCorrectedQuantitiesAreAtTheLevelOfTheIdentRun(t *testing.T) {
	for words, want := range map[string]float64{"": 1000, "correct-intensity=true intensity-span=0.5": 4000} {
		for _, m := range mustRun(t, simulate(200, 5, 1), wide+words).Matches {
			if math.Abs(m.Quantity/want-1) > 0.002 {
				t.Fatalf("%q: a quantity of %g, want %g", words, m.Quantity, want)
			}
		}
	}
}

func TestTheCallersCounterGetsTheSubsetOfEachModel(t *testing.T) {
	s := settings.Defaults()
	s.Spans = []float64{0.3, 0.6}
	s.SubsetSize = 50
	refused := errors.New("no fleet")
	count := func(grid transfer.Grid, _ *transfer.Index, targets [][]transfer.Target) ([]transfer.Counts, error) {
		// Without mobility, that axis has one value.
		if grid.Size() != 100 || len(targets) != 2 || len(targets[1]) != 50 {
			t.Errorf("%d cells for %d models", grid.Size(), len(targets))
		}
		return nil, refused
	}
	if _, err := Run(t.Context(), simulate(200, 5, 1), s, Tools{CountGrid: count}); !errors.Is(err, refused) {
		t.Error(err)
	}
}

func TestSubsetSize(t *testing.T) {
	for _, tc := range []struct {
		peptides int
		share    float64
		size     int
		want     int
	}{{100, 0.07, 0, 7}, {101, 0.5, 0, 51}, {10, 1e-12, 0, 1}, {10, 1, 30, 10}, {0, 1, 0, 0}} {
		if got := subsetSize(tc.peptides, settings.Search{SubsetShare: tc.share, SubsetSize: tc.size}); got != tc.want {
			t.Errorf("%+v: %d", tc, got)
		}
	}
}

func TestOnlyASpanThatWasNotGivenIsWidened(t *testing.T) {
	in := simulate(100, 4, 1)
	// A steady fit takes 20 of the 40 anchors at a time.
	if r := mustRun(t, in, wide); r.Choice.Span != 0.5 {
		t.Errorf("the span is %g", r.Choice.Span)
	}
	if _, err := run(t.Context(), in, wide+"span=0.05"); !strings.Contains(fmt.Sprint(err), "40 anchors found, 80 needed") {
		t.Error(err)
	}
}

func TestWhatAMasterHasFromTheQuantRunDoesNotSteerTheModel(t *testing.T) {
	in := simulate(400, 5, 1)
	in.Ident.QuantRun = "self"
	for _, own := range in.Quant.Rows[:120] {
		in.Ident.Rows[own.FeatureID].Run = "self"
		in.Ident.Rows[own.FeatureID].RTMin = own.RTMin
	}
	r := mustRun(t, in, wide)
	if len(r.Anchors) != 80 || len(r.SelfAnchors) != 120 || math.Abs(r.RT.Estimates[0].Fit+2) > 0.05 {
		t.Errorf("%d and %d anchors, and a shift of %g", len(r.Anchors), len(r.SelfAnchors), r.RT.Estimates[0].Fit)
	}
	if first := r.Matches[0]; first.Feature != 0 || first.Source != transfer.Rescue {
		t.Errorf("a self-anchor does not get its own feature: %+v", first)
	}
}

func TestARunOfAReportKeepsItsOwnIdentifications(t *testing.T) {
	in := simulate(200, 5, 1)
	in.Ident.Pooled = true
	r := mustRun(t, in, wide+"merged=transfer")
	if r.Status(0) != Identified || r.Status(9) != "transferred" || r.Performance.Transfers != 100 {
		t.Errorf("%s, %s, and %d transfers", r.Status(0), r.Status(9), r.Performance.Transfers)
	}
	in.Ident.Rows = nil
	alone := mustRun(t, in, "correct-intensity=true")
	if len(alone.Search.Counts) != 1 || !strings.Contains(fmt.Sprint(alone.Journal.Warnings), "it has only its own") {
		t.Errorf("%d cells, and the warnings %q", len(alone.Search.Counts), alone.Journal.Warnings)
	}
}

func TestTheJournalCountsWhatEachFilterLeaves(t *testing.T) {
	in := simulate(200, 5, 1)
	in.Ident.OutsideGroup = map[string]bool{"PEPTIDE3": true, "PEPTIDE199": true}
	var got []string
	// PEPTIDE0 to PEPTIDE9 have 8 letters.
	for _, stage := range mustRun(t, in, wide+"ident-min-length=9").Journal.Stages {
		if slices.Contains([]string{"length", "in_group", "merged"}, stage.Name) {
			got = append(got, fmt.Sprint(stage.Name, " ", stage.Ident, stage.Quant))
		}
	}
	if want := []string{"length 190 100", "in_group 189 100", "merged 95 95"}; !slices.Equal(got, want) {
		t.Error(got)
	}
	if len(in.Ident.Rows) != 200 || in.Ident.Rows[0].Row != 1 {
		t.Error("the sources were changed")
	}
}

func TestFragmentsChooseBetweenTwoCandidates(t *testing.T) {
	in := simulate(200, 5, 1)
	twin := in.Features.Features[9]
	twin.ID = 999
	in.Features.Features = append(in.Features.Features, twin)
	if r := mustRun(t, in, wide); r.Matches[9].Code != 2 {
		t.Fatalf("the peptide has %d candidates", r.Matches[9].Code)
	}
	peaks := []fragment.Peak{{Mass: 300, Intensity: 1}, {Mass: 400, Intensity: 1}}
	in.Ident.Fragments = fragment.Spectra{9: {ID: 9, Peaks: peaks}}
	in.Features.Spectra = fragment.Spectra{999: {ID: 999, Peaks: peaks}}
	r := mustRun(t, in, wide+"min-common=off min-delta=2")
	if got := r.Features.IDAt(r.Matches[9].Matched); got != 999 {
		t.Errorf("feature %d was chosen", got)
	}
}

func TestProblemsNameCauseAndRemedy(t *testing.T) {
	unchanged := func(sources.Sources) {}
	for _, tc := range []struct {
		change      func(sources.Sources)
		words, want string
	}{
		{unchanged, "quant-min-length=40", "loosen --quant-min-length"},
		{unchanged, "fasta=db", "was not looked up in a database"},
		{unchanged, "ppm=1e-9 nsd=1", "no transfers: no peptide of ident has a feature of features to itself within 1e-09 ppm"},
		{unchanged, "grid-ppm=1e-9,2e-9", "in any cell of the grid"},
		{unchanged, "grid-ppm=1:2000:1 grid-nsd=1:2000:1", "4000000 cells"},
		{unchanged, "span=0.5 correct-intensity=true intensity-span=0.001", "raise --intensity-span"},
		{func(in sources.Sources) { in.Quant.Rows = in.Ident.Rows }, "", "one run against itself"},
		{func(in sources.Sources) { in.Quant.Rows = in.Quant.Rows[:2] }, "", "2 anchors found"},
		{func(in sources.Sources) { in.Features.Spectra = fragment.Spectra{} }, "", "has no fragment library"},
	} {
		in := simulate(200, 5, 1)
		tc.change(in)
		if _, err := run(t.Context(), in, tc.words); !strings.Contains(fmt.Sprint(err), tc.want) {
			t.Errorf("%q: %v, want %q", tc.words, err, tc.want)
		}
	}
}

func TestABestCellOnTheEdgeGetsAWarning(t *testing.T) {
	grid := transfer.Grid{PPM: []float64{1, 2, 3}, NSD: []float64{1, 2, 3}, IMDiff: []float64{1, math.Inf(1)}}
	var journal Journal
	warnOfEdges(grid, transfer.Tolerance{PPM: 2, NSD: 2, IMDiff: math.Inf(1)}, &journal)
	warnOfEdges(grid, transfer.Tolerance{PPM: 3, NSD: 2, IMDiff: 1}, &journal)
	want := "the best cell lies on the grid's edge (ppm 3 is the largest tried, imdiff 1 is the smallest tried), " +
		"so a better one may lie beyond; extend --grid-ppm and --grid-imdiff"
	if !slices.Equal(journal.Warnings, []string{want}) {
		t.Error(journal.Warnings)
	}
}
