package quantity

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestTwiceMedianAgreesWithSorting(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	for range 20_000 {
		length := 1 + random.IntN(12)*(1+random.IntN(2)*random.IntN(6))
		values := make([]int64, length, length+mostInRegisters)
		for i := range values {
			values[i] = random.Int64N(20) - 10
		}
		sorted := slices.Sorted(slices.Values(values))
		if got, want := twiceMedian(values), sorted[(length-1)/2]+sorted[length/2]; got != want {
			t.Fatalf("%v: got %d, want %d", sorted, got, want)
		}
	}
}
