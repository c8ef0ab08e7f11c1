package transfer

import (
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/lists"
)

// Quantile interpolates linearly between ascending values. This is R's type 7; gonum has only types 1 and 4.
func Quantile(sorted []float64, probability float64) float64 {
	if len(sorted) == 0 {
		return math.NaN()
	}
	whole, share := math.Modf(probability * float64(len(sorted)-1))
	low := int(whole)
	return sorted[low] + share*(sorted[min(low+1, len(sorted)-1)]-sorted[low])
}

// SortedAbs returns the absolute values of one number of each item, ascending.
func SortedAbs[T any](items []T, value func(T) float64) []float64 {
	sizes := lists.Map(items, func(item T) float64 { return math.Abs(value(item)) })
	slices.Sort(sizes)
	return sizes
}
