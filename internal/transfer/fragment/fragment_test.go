package fragment

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/testkit"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// drawSpectrum has masses so close that ties and repeats are frequent.
func drawSpectrum(t *rapid.T, id int64, into Spectra) *Spectrum {
	for range rapid.IntRange(0, 12).Draw(t, "peaks") {
		mass, intensity := 1000+float64(rapid.IntRange(0, 40).Draw(t, "mass"))/64, float64(rapid.IntRange(0, 6).Draw(t, "intensity"))
		into.Add(Row{id, mass, intensity, testkit.Letters(t, "by", 0, 1)})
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

func TestRowsRestoreTheSpectra(t *testing.T) {
	testkit.Check(t, "100", func(t *rapid.T) {
		saved, loaded := Spectra{}, Spectra{}
		drawSpectrum(t, 7, saved)
		drawSpectrum(t, -3, saved)
		for row := range saved.Rows() {
			loaded.Add(row)
		}
		if got, want := slices.Collect(loaded.Rows()), slices.Collect(saved.Rows()); !slices.Equal(got, want) || len(got) != saved.Tally().Total() {
			t.Fatalf("got %v, want %v", got, want)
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
		spectra.Add(Row{ID: int64(i % 2), Mass: 100, Intensity: intensity})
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

func TestThinKeepsTheEnds(t *testing.T) {
	peaks := map[float64]int{}
	for i := range 1000 {
		peaks[float64(i)] = 1 + 1000/(1+i)
	}
	tally := NewTally(peaks)
	if thin := tally.Thin(50); len(thin) > 50 || len(thin) < 25 || thin[0] != tally[0] || thin.Total() != tally.Total() {
		t.Error(thin)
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
	for filters, want := range map[Filters][]Decision{
		{2, 2}:     {{0, -1, ""}, {1, 0, Confirmed}, {-1, 0, FewCommon}, {-2, -1, Unresolved}, {-2, -1, Unresolved}, {-2, 1, Shared}, {-2, 0, Shared}},
		{4, 0}:     {{0, -1, ""}, {-1, 0, FewCommon}, {-1, 0, FewCommon}, {-2, -1, Unresolved}, {1, 1, Resolved}, {1, 1, Resolved}, {-1, 0, FewCommon}},
		{Off, Off}: {{0, -1, ""}, {-2, 0, Shared}, {-2, 0, Shared}, {2, -1, ""}, {2, -1, ""}, {3, -1, ""}, {1, 0, ""}},
	} {
		if got := filters.Decide(results); !reflect.DeepEqual(got, want) {
			t.Errorf("%+v: got %v, want %v", filters, got, want)
		}
	}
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
		t.Errorf("with nothing to judge, got %v", p)
	}
}
