package transfer

import (
	"math"
	"testing"
)

func TestAssessComparesTargetsWithTheDecoysOfTheirClass(t *testing.T) {
	var peptides []*Peptide
	for _, score := range []float64{11, 10, 9, 1} {
		peptides = append(peptides, &Peptide{Class: "a", Score: score})
	}
	for i := range 10 {
		peptides = append(peptides, &Peptide{Class: "a", Score: float64(i + 1), Decoy: true})
	}
	alone := &Peptide{Class: "b", Score: 99}
	classes := Assess(append(peptides, alone))
	if len(classes) != 2 || classes[0].Name != "a" || classes[0].Targets != 4 || classes[0].Decoys != 10 {
		t.Fatalf("the classes are %+v", classes)
	}
	// P is the share of the decoys that score at least as high.
	for i, want := range [][3]float64{{0, 0, 0}, {0.1, 0.4, 0.2}, {0.2, 0.8, 0.8 / 3}, {1, 1, 1}} {
		p := peptides[i]
		for k, got := range []float64{p.P, p.Adjusted(Bonferroni), p.Adjusted(BH)} {
			if !(math.Abs(got-want[k]) < 1e-12) {
				t.Errorf("score %v: got %+v, want P, Bonferroni and BH of %v", p.Score, p.Significance, want)
			}
		}
	}
	if !math.IsNaN(alone.P) || !math.IsNaN(alone.Q) || !math.IsNaN(classes[1].Pi0) {
		t.Errorf("without decoys: %+v in %+v", alone.Significance, classes[1])
	}
}

// P-values that are evenly spread come from false targets, and those near 0 from true ones.
func TestPi0IsTheShareOfEvenlySpreadPValues(t *testing.T) {
	pValues := make([]float64, 3000, 4000)
	for i := range 1000 {
		pValues = append(pValues, (float64(i)+0.5)/1000)
	}
	if got := pi0(pValues); !(math.Abs(got-0.25) < 1e-6) {
		t.Errorf("got %v, want 0.25", got)
	}
}

func TestQuantile(t *testing.T) {
	sorted := SortedAbs([]float64{-8, 1, 4, -2}, func(x float64) float64 { return x })
	for probability, want := range map[float64]float64{0: 1, 0.25: 1.75, 0.5: 3, 0.75: 5, 1: 8} {
		if got := Quantile(sorted, probability); got != want {
			t.Errorf("at %v: got %v, want %v", probability, got, want)
		}
	}
	if got := Quantile(nil, 0.5); !math.IsNaN(got) {
		t.Errorf("of no values: got %v", got)
	}
}
