package quality

import (
	"math"
	"slices"
	"testing"
)

func TestSharesAndQuantiles(t *testing.T) {
	var r Run
	if !math.IsNaN(r.MissedShare()) || !math.IsNaN(r.LengthQuantile(0.5)) {
		t.Error("a run without peptides has a value")
	}
	r.Add(7, 0, 2)
	r.Add(9, 1, 2)
	r.Add(12, 5, 1)
	r.Add(30, 1, 0)
	got := []float64{r.MissedShare(), r.SemiShare(), r.NonSpecificShare(), r.LengthQuantile(0), r.LengthQuantile(0.5), r.LengthQuantile(1)}
	if !slices.Equal(got, []float64{0.75, 0.25, 0.25, 7, 9, 30}) || r.ByMissed != [4]int{1, 2, 0, 1} {
		t.Errorf("got %v, %v", got, r.ByMissed)
	}
}
