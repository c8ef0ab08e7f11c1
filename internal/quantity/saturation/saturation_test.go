package saturation

import (
	"math"
	"testing"

	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

func TestEveryMethodRestoresTheRatioOfASaturatedRun(t *testing.T) {
	formula, err := chem.ParseFormula("C60H100N16O20S")
	if err != nil {
		t.Fatal(err)
	}
	shares := isotopeShares(formula, []Ion{{Isotope: 3}})
	want := math.Pow(0.9893, 60) * math.Pow(0.999885, 100) * math.Pow(0.99632, 16) * math.Pow(0.99757, 20) * 0.9493
	if math.Abs(shares[0]-want) > 1e-12 {
		t.Errorf("the monoisotopic share is %g, want %g", shares[0], want)
	}
	// The second run has five times as much, and a detector that stops at 1,000.
	runs := []Pattern{{}, {}, nil, {}}
	for isotope, share := range shares {
		runs[0][Ion{2, isotope}] = 1000 * share
		runs[1][Ion{2, isotope}] = min(1000, 5000*share)
		runs[3][Ion{2, isotope}] = 500 * share
	}
	for _, method := range Methods() {
		s := Settings{Method: method, Threshold: 1000, AllRuns: true}
		got := s.Correct(runs, formula)
		if math.Abs(got[1]/got[0]-5) > 1e-9 || !math.IsNaN(got[2]) {
			t.Errorf("%s: got %v", method, got)
		}
		rescaled := s.RescaleForTop3(runs, []float64{900, 3000, math.NaN(), 450}, got)
		if math.Abs(rescaled[0]-600) > 1e-9 || math.Abs(rescaled[1]-3000) > 1e-9 {
			t.Errorf("%s: rescaled to %v", method, rescaled)
		}
	}
}
