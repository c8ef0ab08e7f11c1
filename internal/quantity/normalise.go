package quantity

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/parallel"
)

// Normalisation is a way to remove the differences in how much of each sample was measured.
type Normalisation string

// The normalisations.
const (
	// Auto takes the level of a column from the half of the ions that agree best, so ions that change do not move it.
	Auto Normalisation = "auto"
	// ByMedian gives all columns one median. It is biased if many proteins change in one direction.
	ByMedian Normalisation = "median"
	None     Normalisation = "none"
)

const (
	// enoughComplete is how many ions without a gap make the others unnecessary.
	enoughComplete = 200
	// leastForShift is the number of ions below which a column's level cannot be told from a change in those ions.
	leastForShift = 5
	// mostForShifts bounds the values that are compared, but leaves at least leastThinned ions. More would hardly move a shift.
	mostForShifts, leastThinned = 200_000, 3000
)

// Shifts returns what to add to the log2 intensities of each column. It is missing for a column that has too few values.
func (n Normalisation) Shifts(columns Columns) []float64 {
	switch n {
	case None:
		return make([]float64, len(columns))
	case ByMedian:
		medians := lists.Map(columns, func(column []float64) float64 { return Median(log2All(column)) })
		level := mean(medians)
		return lists.Map(medians, func(median float64) float64 { return level - median })
	default:
		return steadyHalfShifts(columns)
	}
}

// steadyHalfShifts compares each column with the mean of each ion. It begins with the densest half of those deviations in each
// column. It then takes the half of the ions that vary least over all columns, so that every column rests on the same ions.
// Where ions have gaps, their means depend on the shifts, so both steps are repeated until they have settled.
func steadyHalfShifts(columns Columns) []float64 {
	const rounds = 6
	logs := columns.Select(rowsForShifts(columns))
	parallel.Each(len(logs), func(i int) { logs[i] = log2All(logs[i]) })
	shifts := make([]float64, len(columns))
	deviations := Columns(lists.Map(logs, slices.Clone))
	for range rounds {
		setDeviations(deviations, logs, shifts)
		parallel.Each(len(logs), func(i int) { shifts[i] -= densestHalfMedian(deviations[i]) })
	}
	for range rounds {
		setDeviations(deviations, logs, shifts)
		steady := deviations.Select(steadiestHalf(deviations))
		parallel.Each(len(logs), func(i int) {
			if len(Present(steady[i])) >= leastForShift {
				shifts[i] -= Median(steady[i])
			}
		})
	}
	level := mean(shifts)
	return lists.Map(shifts, func(shift float64) float64 { return shift - level })
}

// rowsForShifts returns the ions that all columns with any values have, or if those are few, all that two have.
func rowsForShifts(columns Columns) (rows []int) {
	counts := make([]int, columns.Rows())
	filled := 0
	for _, column := range columns {
		if !math.IsNaN(sum(column)) {
			filled++
		}
		for row, x := range column {
			if !math.IsNaN(x) {
				counts[row]++
			}
		}
	}
	least := max(2, filled)
	if lists.Count(counts, func(n int) bool { return n >= least }) < enoughComplete {
		least = 2
	}
	for row, n := range counts {
		if n >= least {
			rows = append(rows, row)
		}
	}
	return lists.Thin(rows, max(leastThinned, mostForShifts/len(columns)))
}

// setDeviations sets how far each shifted value lies from the mean of its ion.
func setDeviations(deviations, logs Columns, shifts []float64) {
	for i, column := range deviations {
		copy(column, logs[i])
		floats.AddConst(shifts[i], column)
	}
	means := rowMeans(deviations, 0, func(x float64) float64 { return x })
	for _, column := range deviations {
		floats.Sub(column, means)
	}
}

// steadiestHalf returns the rows with the least variance.
func steadiestHalf(deviations Columns) []int {
	variances := rowMeans(deviations, 1, func(x float64) float64 { return x * x })
	rows := slices.DeleteFunc(lists.Range(len(variances)), func(row int) bool { return math.IsNaN(variances[row]) })
	slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(variances[a], variances[b]) })
	return slices.Sorted(slices.Values(rows[:(len(rows)+1)/2]))
}

// rowMeans divides the sum of a function of each row's values by their number, less some degrees of freedom.
func rowMeans(columns Columns, lostFreedom float64, of func(float64) float64) []float64 {
	sums := make([]float64, columns.Rows())
	counts := slices.Repeat([]float64{-lostFreedom}, columns.Rows())
	for _, column := range columns {
		for row, x := range column {
			if !math.IsNaN(x) {
				sums[row] += of(x)
				counts[row]++
			}
		}
	}
	for row, count := range counts {
		sums[row] /= max(0, count)
	}
	return sums
}

// densestHalfMedian returns the median within the shortest interval that holds half of the values, the lowest on a tie.
func densestHalfMedian(values []float64) float64 {
	sorted := Present(values)
	if len(sorted) < leastForShift {
		return math.NaN()
	}
	slices.Sort(sorted)
	half := (len(sorted) + 1) / 2
	best := sorted[:half]
	for first := range len(sorted) - half + 1 {
		if window := sorted[first : first+half]; window[half-1]-window[0] < best[half-1]-best[0] {
			best = window
		}
	}
	return middle(best)
}
