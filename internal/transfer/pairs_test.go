package transfer

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestTooManyPairsAreRefusedBeforeAnyIsStored(t *testing.T) {
	window := Tolerance{PPM: 10, NSD: 1, IMDiff: math.Inf(1)}
	features := slices.Repeat([]Feature{{MassMH: 1000, RTMin: 10}}, 100_000)
	ix := NewIndex(features)
	for targets, want := range map[int]string{501: "pass the limit of 50000000", 50_001: "5000100000 pairs of a peptide and a feature"} {
		_, err := Find(ix, features, slices.Repeat([]Target{{MassMH: 1000, RTMin: 10, SDMin: 1}}, targets), window, nil, Off())
		if !errors.Is(err, ErrTooManyPairs) || !strings.Contains(err.Error(), want) {
			t.Errorf("%d targets: %v", targets, err)
		}
	}
	if err := ix.CheckPairs(slices.Repeat([]Target{{MassMH: 1000, RTMin: 90, SDMin: 1}}, 501), window); err != nil {
		t.Errorf("pairs that agree in mass alone are refused: %v", err)
	}
}

func TestTheSamplesOfAScaleAreBoundedAndStillShowTheTrueMatches(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	var features []Feature
	var targets []Target
	for i := range 200_000 {
		// The masses fill a narrow band about the targets' own, and about each of their decoys'.
		shifts := DecoyShifts()
		mass := 1000 + random.Float64() + append(shifts[:], 0)[i%7]
		features = append(features, Feature{MassMH: mass, RTMin: 100 * random.Float64()})
	}
	for range 2000 {
		target := Target{MassMH: 1000.1 + 0.8*random.Float64(), RTMin: 10 + 80*random.Float64(), SDMin: 1}
		targets = append(targets, target)
		features = append(features, Feature{MassMH: target.MassMH, RTMin: target.RTMin})
		// To the other targets that feature is background, of which the decoys must have as much.
		for _, shift := range DecoyShifts() {
			features = append(features, Feature{MassMH: target.MassMH + shift, RTMin: 10 + 80*random.Float64()})
		}
	}
	ix := NewIndex(features)
	seen, ofDecoys := ix.countWithDecoys(targets, initialWindow)
	samples, err := ix.appendSamples(nil, targets, initialWindow, seen+ofDecoys)
	if err != nil || seen+ofDecoys < 3*mostSamples || math.Abs(float64(len(samples))/mostSamples-1) > 0.05 {
		t.Fatalf("%d samples of %d pairs: %v", len(samples), seen+ofDecoys, err)
	}
	var exact, net float64
	for _, s := range samples {
		net += s.weight
		if s.MassErrorPPM == 0 && s.TimeErrorMin == 0 {
			exact++
		}
	}
	// One target in some four is drawn, with its true match and with its decoys, which cancel all else but for noise.
	if exact < 400 || math.Abs(net-exact) > 4*math.Sqrt(float64(len(samples))/6) {
		t.Errorf("%g true matches are drawn, and the weights add up to %g", exact, net)
	}
}
