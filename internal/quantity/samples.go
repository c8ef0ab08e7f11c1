package quantity

import (
	"math"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/parallel"
)

// Sample lists, for each technical replicate of one sample, the runs that are its fractions.
type Sample [][]int

// BySample sums the fractions of each replicate, normalises those sums, and averages the replicates of each sample.
// It also returns the shift of each run, which is missing where there was too little to tell it by, and none was applied.
func BySample(runs Columns, samples []Sample, n Normalisation) (bySample Columns, shifts []float64) {
	var replicates Columns
	for _, sample := range samples {
		for _, fractions := range sample {
			replicates = append(replicates, combine(lists.Map(fractions, func(run int) []float64 { return runs[run] }), sum))
		}
	}
	replicateShifts := n.Shifts(replicates)
	parallel.Each(len(replicates), func(i int) { replicates[i] = shifted(replicates[i], replicateShifts[i]) })
	shifts = make([]float64, len(runs))
	next := 0
	for _, sample := range samples {
		var normalised Columns
		for _, fractions := range sample {
			normalised = append(normalised, replicates[next])
			for _, run := range fractions {
				shifts[run] = replicateShifts[next]
			}
			next++
		}
		bySample = append(bySample, combine(normalised, mean))
	}
	return bySample, shifts
}

// combine returns one value for each row. A single column is returned as it is, not copied.
func combine(columns Columns, of func([]float64) float64) []float64 {
	if len(columns) == 1 {
		return columns[0]
	}
	combined := make([]float64, columns.Rows())
	for row := range combined {
		combined[row] = of(columns.Row(row))
	}
	return combined
}

func shifted(column []float64, shift float64) []float64 {
	if shift == 0 || math.IsNaN(shift) {
		return column
	}
	factor := math.Exp2(shift)
	return lists.Map(column, func(x float64) float64 { return x * factor })
}
