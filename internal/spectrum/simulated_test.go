package spectrum_test

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"runtime"
	"slices"
	"strconv"
	"testing"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/scanstore"
	"github.com/pepfleet/pepfleet/internal/simulate"
	"github.com/pepfleet/pepfleet/internal/spectrum"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

// smallDesign is one short run, with half as many ions to a minute as the usual one.
func smallDesign() simulate.Design {
	d := simulate.Usual()
	d.Groups, d.Replicates, d.Minutes, d.Proteins = 1, 1, 2, 50
	d.MS2Spectra, d.Zlib = 0, false
	return d
}

func simulated(t *testing.T, d simulate.Design) (*simulate.Study, spectrum.Run) {
	t.Helper()
	study := simulate.New(d)
	var file bytes.Buffer
	if err := study.WriteMzML(&file, 0); err != nil {
		t.Fatal(err)
	}
	run, err := scanstore.Load(t.Context(), &file, "simulated", t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(run.Close)
	return study, run
}

func TestInstrumentsOfEveryKindNeedNoSettings(t *testing.T) {
	tof := func(d *simulate.Design) {
		d.Instrument = simulate.TOF()
		d.MS2Spectra, d.Zlib, d.NoisePeaks, d.CycleS = 0, false, 300, 1
	}
	for name, change := range map[string]func(*simulate.Design){
		"Orbitrap":         func(*simulate.Design) {},
		"Orbitrap profile": func(d *simulate.Design) { d.Profile = true },
		"TOF":              tof,
		"TOF profile":      func(d *simulate.Design) { tof(d); d.Profile = true },
		"ion mobility":     func(d *simulate.Design) { tof(d); d.Mobility = true },
		"FAIMS":            func(d *simulate.Design) { d.FAIMS, d.CycleS = []float64{-45, -60, -75}, 0.6 },
		"narrow peaks":     func(d *simulate.Design) { d.WidthS = 4 },
		"wide peaks": func(d *simulate.Design) {
			d.WidthS, d.CycleS, d.Minutes, d.Proteins, d.NoisePeaks = 30, 0.5, 4, 25, 100
		},
		"much noise": func(d *simulate.Design) {
			d.WeakNoise, d.StrongNoise, d.DropShare, d.NoisePeaks, d.Minutes = 0.35, 0.18, 0.1, 1000, 3
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			d := smallDesign()
			change(&d)
			study, run := simulated(t, d)
			features, c, err := spectrum.Find(t.Context(), run, spectrum.DefaultSettings())
			if err != nil {
				t.Fatal(err)
			}
			if a := study.Judge(0, features); a.Recall < 0.88 || a.Precision < 0.92 || a.Correlation < 0.97 {
				t.Errorf("recall %.3f, precision %.3f, correlation %.3f", a.Recall, a.Precision, a.Correlation)
			}
			if math.Abs(60*c.WidthMin/d.WidthS-1) > 0.25 || c.TolPPM < 3*d.WeakPPM || c.TolPPM > 6*d.WeakPPM {
				t.Errorf("got %+v", c)
			}
		})
	}
}

func TestExtractionFindsTheDetectableIonsAndFewAbsentOnes(t *testing.T) {
	d := smallDesign()
	d.Groups, d.AbsentShare = 2, 0.6
	study, run := simulated(t, d)
	truth := study.Runs[0].Elutions
	var targets []spectrum.Target
	for i, ion := range study.Ions {
		targets = append(targets, spectrum.Target{
			MZ: ion.MZ, Charge: ion.Charge, Pattern: ion.Pattern, RTMin: truth[i].RTMin + 0.05, WindowMin: 0.4,
		})
	}
	peaks, _, err := spectrum.Extract(t.Context(), run, spectrum.DefaultSettings(), targets)
	if err != nil {
		t.Fatal(err)
	}
	var right, invented int
	for i, p := range peaks {
		if truth[i].Detectable && p.Found && math.Abs(p.RTMin-truth[i].RTMin) < 0.1 &&
			math.Abs(math.Log2(p.Intensity/truth[i].Area)) < 0.5 {
			right++
		}
		if truth[i].Area == 0 && p.Margin > 3 {
			invented++
		}
	}
	detectable := lists.Count(truth, func(e simulate.Elution) bool { return e.Detectable })
	absent := lists.Count(truth, func(e simulate.Elution) bool { return e.Area == 0 })
	if 100*right < 95*detectable || 100*invented > 3*absent || absent < 100 {
		t.Errorf("%d of %d detectable ions are right, and %d of %d absent ones are invented", right, detectable, invented, absent)
	}
}

func TestAnyNumberOfCoresGivesTheSameFeatures(t *testing.T) {
	d := smallDesign()
	d.Minutes, d.WidthS, d.NoisePeaks = 15, 4, 50
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	var results []string
	for _, cores := range []int{1, 5} {
		runtime.GOMAXPROCS(cores)
		_, run := simulated(t, d)
		features, calibration, err := spectrum.Find(t.Context(), run, spectrum.DefaultSettings())
		if err != nil || len(features) < 100 {
			t.Fatalf("%d features: %v", len(features), err)
		}
		results = append(results, fmt.Sprint(features, calibration))
	}
	if results[0] != results[1] {
		t.Error("the features differ")
	}
}

// The limits are what biosaur2, the best of three other programs, reaches.
func TestIdentifiedIonsOfRealRunsHaveFeatures(t *testing.T) {
	for folder, want := range map[string]struct{ ions, found int }{"bsa": {86, 82}, "pair": {129, 115}} {
		byRun := map[string][]spectrum.Feature{}
		ions, found := map[string]bool{}, map[string]bool{}
		for _, id := range testkit.Table(t, testkit.Shared(t, "data/mzml/"+folder+"/ids.tsv")) {
			if byRun[id["run"]] == nil {
				byRun[id["run"]] = realFeatures(t, testkit.Shared(t, "data/mzml/"+folder+"/"+id["run"]+".mzML.gz"))
			}
			mz, _ := strconv.ParseFloat(id["mz"], 64)
			rtMin, _ := strconv.ParseFloat(id["rt"], 64)
			ion := id["run"] + id["peptidoform"] + id["charge"]
			ions[ion] = true
			if slices.ContainsFunc(byRun[id["run"]], func(f spectrum.Feature) bool {
				return strconv.Itoa(f.Charge) == id["charge"] && math.Abs(f.MZ-mz) <= 1e-5*mz && f.StartMin <= rtMin && rtMin <= f.EndMin
			}) {
				found[ion] = true
			}
		}
		t.Logf("%s: %d of %d", folder, len(found), len(ions))
		if len(ions) != want.ions || len(found) < want.found {
			t.Errorf("%s: %d of %d ions have a feature", folder, len(found), len(ions))
		}
	}
}

func realFeatures(t *testing.T, path string) []spectrum.Feature {
	t.Helper()
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	run, err := scanstore.Load(t.Context(), file, path, t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	defer run.Close()
	features, _, err := spectrum.Find(t.Context(), run, spectrum.DefaultSettings())
	if err != nil || len(features) > 4000 {
		t.Fatalf("%s has %d features: %v", path, len(features), err)
	}
	return features
}
