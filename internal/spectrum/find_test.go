package spectrum

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"
)

func TestEachChargeGetsItsMonoisotopicMass(t *testing.T) {
	var ions []testIon
	for charge := 1; charge <= 6; charge++ {
		// At the higher charges, the monoisotopic peak is far from the strongest.
		ions = append(ions, testIon{mz: 800.4 + 20*float64(charge), charge: charge, rtMin: 1, height: 1e6})
	}
	run := runOf(2, positive, ions...)
	for _, f := range mustFind(t, run, DefaultSettings(), ions...) {
		if f.Quality < 0.9 || f.IsotopeFit < 0.99 || math.Abs(f.Mass-(f.MZ-1.007276)*float64(f.Charge)) > 1e-4 {
			t.Errorf("got %+v", f)
		}
	}
	// The ions of charge 4 and 6 must not come back as ions of charge 2 and 3.
	mustFind(t, run, Settings{MinCharge: 2, MaxCharge: 3}, ions[1:3]...)
}

func TestIonsThatMeet(t *testing.T) {
	first := testIon{mz: 600.3, charge: 2, rtMin: 1, height: 1e6}
	for name, second := range map[string]testIon{
		"an isomer soon after":         {mz: 600.3, charge: 2, rtMin: 1.4, height: 4e5},
		"interleaved isotopes":         {mz: 600.42, charge: 3, rtMin: 1, height: 3e5},
		"one isotope higher and later": {mz: 600.8017, charge: 2, rtMin: 1.4, height: 1e6},
		"a thousand times weaker":      {mz: 600.35, charge: 2, rtMin: 1.02, height: 2e3},
	} {
		t.Run(name, func(t *testing.T) { mustFind(t, runOf(2.5, positive, first, second), DefaultSettings(), first, second) })
	}
}

func TestSeriesAndMobilitiesStayApart(t *testing.T) {
	all := []Series{{FAIMS: -45}, {FAIMS: -65}, {Negative: true}}
	ions := []testIon{
		{Series: all[0], mz: 600.3, charge: 2, rtMin: 1, height: 1e6, mobility: 0.8},
		{Series: all[0], mz: 600.3, charge: 2, rtMin: 1, height: 3e5, mobility: 1.1},
		{Series: all[1], mz: 600.3, charge: 2, rtMin: 1, height: 1e5},
		{Series: all[2], mz: 600.3, charge: 2, rtMin: 1, height: 1e4},
	}
	for _, f := range mustFind(t, runOf(2, all, ions...), DefaultSettings(), ions...) {
		if f.Negative && math.Abs(f.Mass-1202.6146) > 0.003 {
			t.Errorf("a negative ion has the mass %v", f.Mass)
		}
	}
}

func TestSlicesOfMobilityBecomeFrames(t *testing.T) {
	ions := []testIon{
		{mz: 600.3, charge: 2, rtMin: 1, height: 1e6, mobility: 0.8},
		{mz: 600.3, charge: 2, rtMin: 1, height: 3e5, mobility: 0.9},
	}
	frames := runOf(2, positive, ions...)
	for name, sliceMin := range map[string]float64{"one time for a frame": 0, "a time for each slice": 1e-5} {
		sliced := new(memoryRun)
		for i, frame := range frames.scans {
			for slice := range 20 {
				mobility := 0.95 - 0.01*float64(slice)
				var centroids []Centroid
				for _, c := range frames.centroids[i] {
					if math.Abs(float64(c.Mobility)-mobility) < 0.015 {
						centroids = append(centroids, Centroid{MZ: c.MZ, Intensity: c.Intensity / 3})
					}
				}
				sliced.add(Scan{RTMin: frame.RTMin + sliceMin*float64(slice), Mobility: mobility}, centroids)
			}
		}
		t.Run(name, func(t *testing.T) { mustFind(t, sliced, DefaultSettings(), ions...) })
	}
}

func TestMissedScansAndTheSolventMakeNoFeatures(t *testing.T) {
	ion := testIon{mz: 600.3, charge: 2, rtMin: 2, height: 1e6}
	run := runOf(5, positive, ion)
	for i := range run.centroids {
		ripple := float32(1 + 0.3*math.Sin(float64(i)/5))
		run.centroids[i] = append(run.centroids[i],
			Centroid{MZ: 445.12, Intensity: 9000 * ripple}, Centroid{MZ: 446.123, Intensity: 2500 * ripple})
		sortByMZ(run.centroids[i])
	}
	run.centroids[119], run.centroids[120] = nil, nil
	mustFind(t, run, DefaultSettings(), ion)
}

func TestNoIonIsLostOrDoubledBetweenBlocks(t *testing.T) {
	var ions []testIon
	for i := range 560 {
		ions = append(ions, testIon{mz: 400.2 + 7.3*float64(i%100), charge: 2, rtMin: 1 + float64(i)/20, height: 1e5})
	}
	run := runOf(30, positive, ions...)
	if blocks := blocksOf(seriesOf(run), testWidthMin); len(blocks) < 3 {
		t.Fatalf("only %d blocks", len(blocks))
	}
	mustFind(t, run, DefaultSettings(), ions...)
}

func TestRunsWithNextToNothing(t *testing.T) {
	for scans := range 4 {
		run := new(memoryRun)
		for range scans {
			run.add(Scan{RTMin: 1}, nil)
		}
		mustFind(t, run, DefaultSettings())
	}
}

func TestFindStopsWhenItIsCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, _, err := Find(ctx, runOf(1, positive), DefaultSettings()); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestExtract(t *testing.T) {
	early := testIon{mz: 600.3, charge: 2, rtMin: 1, height: 1e5}
	late := testIon{mz: 600.3, charge: 2, rtMin: 1.6, height: 1e6}
	faint := testIon{mz: 450.25, charge: 1, rtMin: 1, height: 400}
	run := runOf(3, positive, early, late, faint)
	features := mustFind(t, run, DefaultSettings(), early, late)
	peaks, _, err := Extract(t.Context(), run, DefaultSettings(), []Target{
		{MZ: 600.3 * (1 - 4*ppm), Charge: 2, RTMin: 1.1, WindowMin: 0.7},
		{MZ: 600.3, Charge: 2, RTMin: 1.75, WindowMin: 0.05, Observed: true},
		{MZ: 450.25, Charge: 1, RTMin: 1, WindowMin: 0.5},
		{MZ: 600.8017, Charge: 2, RTMin: 1, WindowMin: 0.2},
		{MZ: 600.3, Charge: 2, RTMin: 2.6, WindowMin: 0.3},
		{MZ: 600.32, Charge: 2, RTMin: 1, WindowMin: 0.5},
		{MZ: 600.3, Charge: 2, RTMin: 1, WindowMin: 0.5, Negative: true},
	})
	if err != nil {
		t.Fatal(err)
	}
	if p := peaks[0]; p.Intensity != features[0].Intensity || math.Abs(p.ErrorPPM-4) > 1 || p.Margin < 3 {
		t.Errorf("the nearer of two peaks, on the scale of its feature: %+v", p)
	}
	if p := peaks[1]; !late.is(p.Feature) {
		t.Errorf("the peak that spans a time: %+v", p)
	}
	if p := peaks[2]; p.Isotopes != 1 || math.Abs(p.Intensity/faint.area()-1) > 0.2 {
		t.Errorf("an ion that has no feature, of area %.0f: %+v", faint.area(), p)
	}
	if p := peaks[3]; !p.Found || p.Margin > -3 {
		t.Errorf("another ion's second isotope: %+v", p)
	}
	if slices.ContainsFunc(peaks[4:], func(p Peak) bool { return p.Found }) {
		t.Errorf("ions that are not there: %+v", peaks[4:])
	}
	if _, _, err := Extract(t.Context(), run, DefaultSettings(), []Target{{MZ: 600, Charge: 2, RTMin: math.NaN()}}); err == nil {
		t.Error("a target without a time is accepted")
	}
}

func TestTracesShowTheSeriesThatHasTheIon(t *testing.T) {
	all := []Series{{FAIMS: -65}, {FAIMS: -45}}
	run := runOf(2, all, testIon{Series: all[1], mz: 600.3, charge: 2, rtMin: 1, height: 1e6})
	traces, err := Traces(t.Context(), run, []Target{{MZ: 600.3, Charge: 2, RTMin: 1, WindowMin: 0.505}})
	if err != nil || traces[0].Series != all[1] || len(traces[0].RTMin) != 61 {
		t.Fatalf("got %+v, %v", traces, err)
	}
	for i, trace := range traces[0].Intensities {
		if want := 1e6 * Averagine(1200)[i]; math.Abs(trace[30]/want-1) > 0.15 || trace[0] != 0 {
			t.Errorf("isotope %d: %v, want an apex of %v", i, trace, want)
		}
	}
}

// Whatever the centroids are, the search must end with finite features.
func FuzzFind(f *testing.F) {
	f.Add([]byte("\x01\x40\x09\x30\x00\x00\x01\x50\x09\x40\x00\x00\x01\x60\x09\x50\x00\x00" +
		"\x01\x50\x09\x40\x00\x01\x01\x40\x09\x30\x00\x00"))
	f.Fuzz(func(t *testing.T, data []byte) {
		run := new(memoryRun)
		var signal Signal
		var centroider Centroider
		var rtMin float64
		for ; len(data) >= 2; data = data[2:] {
			if data[0] != 0 {
				signal.MZ = append(signal.MZ, 500+float64(data[0]/8)*IsotopeSpacing/2+float64(data[0]%8)*0.002)
				signal.Intensity = append(signal.Intensity, math.Pow(2, float64(data[1])-128))
				continue
			}
			rtMin += float64(data[1]) / 60
			centroids, _ := centroider.Append(nil, signal)
			run.add(Scan{RTMin: rtMin}, centroids)
			signal = Signal{}
		}
		features, _, err := Find(t.Context(), run, DefaultSettings())
		if err != nil {
			t.Fatal(err)
		}
		for _, f := range features {
			total := f.MZ + f.Intensity + f.Quality + f.IsotopeFit
			if math.IsNaN(total) || math.IsInf(total, 0) || f.Intensity <= 0 || f.RTMin < f.StartMin || f.RTMin > f.EndMin {
				t.Fatalf("got %+v", f)
			}
		}
	})
}
