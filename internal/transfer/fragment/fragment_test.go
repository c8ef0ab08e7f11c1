package fragment

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/testkit"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

func (s Spectra) add(id int64, p Peak, label string) {
	if s[id] == nil {
		s[id] = &Spectrum{ID: id}
	}
	s[id].insert(p, label)
}

// drawSpectrum has masses so close that ties and repeats are frequent.
func drawSpectrum(t *rapid.T, id int64, into Spectra) *Spectrum {
	for range rapid.IntRange(0, 12).Draw(t, "peaks") {
		mass, intensity := 1000+float64(rapid.IntRange(0, 40).Draw(t, "mass"))/64, float64(rapid.IntRange(0, 6).Draw(t, "intensity"))
		into.add(id, Peak{mass, intensity}, testkit.Letters(t, "by", 0, 1))
	}
	return into[id]
}

func TestCommonAgreesWithTryingEveryPeak(t *testing.T) {
	testkit.Check(t, "500", func(t *rapid.T) {
		all := Spectra{}
		fragments, spectrum, ppm := drawSpectrum(t, 1, all), drawSpectrum(t, 2, all), float64(rapid.IntRange(0, 60).Draw(t, "ppm"))
		accepted := map[float64]bool{}
		inFragments, inSpectrum := Mark(fragments, spectrum, ppm)
		for i, f := range fragments.peaks() {
			nearest := 0.0
			for _, p := range spectrum.peaks() {
				if math.Abs(p.Mass-f.Mass) <= math.Abs(nearest-f.Mass) {
					nearest = p.Mass
				}
			}
			paired := math.Abs(nearest-f.Mass) <= nearest*ppm/1e6
			if paired {
				accepted[nearest] = true
			}
			if inFragments[i] != paired {
				t.Fatalf("fragment %d is marked %t", i, inFragments[i])
			}
		}
		marked := len(slices.DeleteFunc(inSpectrum, func(in bool) bool { return !in }))
		if got := Common(fragments, spectrum, ppm); got != len(accepted) || marked != got {
			t.Fatalf("got %d common and %d marked, want %d", got, marked, len(accepted))
		}
	})
}

func TestFromIonsSortsAndDropsThePrecursor(t *testing.T) {
	var ions []Ion
	for label, mass := range map[string]float64{"y2": 300, "b1": 100, "whole": 1000.024, "near": 1000.026} {
		ions = append(ions, Ion{FeatureID: 1, Label: label, Mass: mass, PrecursorMH: 1000})
	}
	if got := FromIons(ions)[1].Labels; !slices.Equal(got, []string{"b1", "y2", "near"}) {
		t.Error(got)
	}
}

func TestPeakFilters(t *testing.T) {
	spectra := Spectra{}
	for i, intensity := range []float64{0, 10, 20, 20, 30, 40} {
		spectra.add(int64(i%2), Peak{100, intensity}, "")
	}
	for filter, want := range map[PeakFilter]int{
		{}: 6, {MinIntensity: 20}: 2, {MinIntensity: 19}: 4, {MaxPeaks: 5}: 4, {MaxPeaks: 3}: 2, {MaxPeaks: 6}: 6, {MaxPeaks: 99}: 6,
		{MinIntensity: 5, MaxPeaks: 3}: 2, {MinIntensity: 35, MaxPeaks: 3}: 1,
	} {
		if got := spectra.Above(filter.Threshold(spectra.Tally())).Tally().Total(); got != want {
			t.Errorf("%+v leaves %d peaks, want %d", filter, got, want)
		}
	}
}

func result(right int64, candidates []int64, common ...int) Result {
	r := Result{Case: Case{Candidates: candidates, Right: right}, Common: common}
	r.Rank, r.Delta = rank(common)
	return r
}

func TestDecide(t *testing.T) {
	results := []Result{
		result(0, nil),
		result(0, []int64{1}, 2),
		result(0, []int64{1}, 1), // its feature is not shared once it is rejected
		result(0, []int64{2, 3}, 5, 5),
		result(0, []int64{2, 3}, 4, 5),
		result(0, []int64{4, 5, 6}, 0, 9, 1),
		result(0, []int64{5}, 3),
	}
	type outcome struct {
		code, chosen int
		verdict      Verdict
	}
	for filters, want := range map[Filters][]outcome{
		{2, 2}: {
			{0, -1, ""}, {1, 0, Confirmed}, {-1, 0, FewCommon},
			{-2, -1, Unresolved}, {-2, -1, Unresolved}, {-2, 1, Resolved}, {-2, 0, Confirmed},
		},
		{4, 0}: {
			{0, -1, ""}, {-1, 0, FewCommon}, {-1, 0, FewCommon},
			{-2, -1, Unresolved}, {1, 1, Resolved}, {1, 1, Resolved}, {-1, 0, FewCommon},
		},
		{Off, Off}: {{0, -1, ""}, {-2, 0, ""}, {-2, 0, ""}, {2, -1, ""}, {2, -1, ""}, {3, -1, ""}, {1, 0, ""}},
	} {
		matches, _ := Settled(t, filters, results)
		for i, m := range matches {
			verdict, chosen := filters.Decide(&results[i])
			got := outcome{m.Code, chosen, verdict}
			if got != want[i] || (m.Status() == "shared_feature") != (got.code == -2 && chosen >= 0) {
				t.Errorf("%+v, peptide %d: got %v and %s, want %v", filters, i, got, m.Status(), want[i])
			}
		}
	}
}

// Settled gives each peptide just the candidates of its result, and takes them through the filters to the end.
func Settled(t *testing.T, filters Filters, results []Result) (matches []transfer.Match, features []transfer.Feature) {
	t.Helper()
	places, targets := map[int64]int32{}, make([]transfer.Target, len(results))
	for i, r := range results {
		targets[i] = transfer.Target{MassMH: 1000, SDMin: 1, Intensity: float64(i), Right: transfer.NoFeature}
		for _, id := range r.Candidates {
			if _, known := places[id]; !known {
				places[id] = int32(len(features))
				features = append(features, transfer.Feature{ID: id, MassMH: 1000, Intensity: float64(id)})
			}
		}
		if len(r.Candidates) > 0 {
			targets[i].Right = places[r.Candidates[0]]
		}
	}
	listed := func(pairs []transfer.Evidence) ([]float64, error) {
		scores := make([]float64, len(pairs))
		for i, e := range pairs {
			if !slices.Contains(results[int(e.PeptideIntensity)].Candidates, int64(e.FeatureIntensity)) {
				scores[i] = math.NaN()
			}
		}
		return scores, nil
	}
	window := transfer.Tolerance{PPM: 1, NSD: 1, IMDiff: math.Inf(1)}
	matching, err := transfer.Find(transfer.NewIndex(features), features, targets, window, listed, transfer.Off())
	if err != nil {
		t.Fatal(err)
	}
	for i, r := range results {
		for k, id := range r.Candidates {
			matching.Matches[i].Candidates[k] = places[id] // in the result's order
		}
	}
	filters.Apply(results, matching)
	matching.Finish(transfer.Transfer, transfer.SharedAfterFragments)
	return matching.Matches, features
}

func TestAuto(t *testing.T) {
	right, wrong, unknown := result(1, []int64{1}, 5), result(2, []int64{1}, 2), result(transfer.NoID, []int64{1}, 9)
	for want, results := range map[int][]Result{
		1:   append(slices.Repeat([]Result{right}, 19), wrong),
		3:   append(slices.Repeat([]Result{right}, 18), wrong),
		Off: {wrong, unknown},
	} {
		if got := UniquePerformance(results).Auto(); got != want {
			t.Errorf("got %d, want %d", got, want)
		}
	}
	if p := NonUniquePerformance([]Result{right, unknown}); p != nil || p.Auto() != Off {
		t.Errorf("with no known feature, got %v", p)
	}
}
