package compareplot

import (
	"math"
	"slices"
	"testing"

	"github.com/pepfleet/pepfleet/internal/peptide/comparison"
)

func TestOnlyFullCoverageIsAHundredPerCent(t *testing.T) {
	for share, want := range map[float64]string{0: "0.0%", 0.9994: "99.9%", 0.9995: "99.95%", 0.999999: "99.99%", 1: "100.0%"} {
		if got := percent(share); got != want {
			t.Errorf("%v is %s, want %s", share, got, want)
		}
	}
}

func TestSharedStretchesAreWhatUniqueOnesLeave(t *testing.T) {
	covered := []comparison.Stretch{{Start: 0, End: 10}, {Start: 12, End: 15}, {Start: 20, End: 30}}
	unique := []comparison.Stretch{{Start: 0, End: 2}, {Start: 5, End: 7}, {Start: 12, End: 15}}
	want := []comparison.Stretch{{Start: 2, End: 5}, {Start: 7, End: 10}, {Start: 20, End: 30}}
	if got := without(covered, unique); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestQuantilesOfLengths(t *testing.T) {
	var c comparison.Cell
	if got := quantile(&c, 0.5); !math.IsNaN(got) {
		t.Errorf("no peptides have the median %v", got)
	}
	c.Lengths, c.Distinct = []int64{7: 2, 9: 1, 30: 1}, 4
	for share, want := range map[float64]float64{0.05: 7, 0.5: 7, 0.75: 9, 0.95: 30, 1: 30} {
		if got := quantile(&c, share); got != want {
			t.Errorf("quantile %v is %v, want %v", share, got, want)
		}
	}
}
