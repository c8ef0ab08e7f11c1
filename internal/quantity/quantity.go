// Package quantity turns the intensities of ions into those of peptides and proteins.
//
// Intensities are linear and above 0, and a missing one is NaN. Ratios and shifts are in log2.
package quantity

import (
	"math"
	"slices"
)

// Columns has a list of values for each run or sample. All lists have one length, with a place for each ion or protein.
type Columns [][]float64

// Rows is the length of each column.
func (c Columns) Rows() int {
	if len(c) == 0 {
		return 0
	}
	return len(c[0])
}

// Row returns a copy of one row.
func (c Columns) Row(row int) []float64 {
	values := make([]float64, len(c))
	for i, column := range c {
		values[i] = column[row]
	}
	return values
}

// Select returns a copy of some rows.
func (c Columns) Select(rows []int) Columns {
	selected := make(Columns, len(c))
	values := make([]float64, len(c)*len(rows))
	for i, column := range c {
		selected[i] = values[i*len(rows) : (i+1)*len(rows)]
		for j, row := range rows {
			selected[i][j] = column[row]
		}
	}
	return selected
}

// Missing returns a list of n missing values.
func Missing(n int) []float64 { return slices.Repeat([]float64{math.NaN()}, n) }

// Present returns a copy of the values that are not missing.
func Present(values []float64) []float64 {
	return slices.DeleteFunc(slices.Clone(values), math.IsNaN)
}

// sum is missing only if all values are.
func sum(values []float64) float64 {
	total, count := sumAndCount(values)
	if count == 0 {
		return math.NaN()
	}
	return total
}

// mean is that of the values that are not missing.
func mean(values []float64) float64 {
	total, count := sumAndCount(values)
	return total / float64(count)
}

func sumAndCount(values []float64) (total float64, count int) {
	for _, x := range values {
		if !math.IsNaN(x) {
			total += x
			count++
		}
	}
	return total, count
}

// Median is that of the values that are not missing. Of an even number, it is the mean of the middle two.
func Median(values []float64) float64 {
	sorted := Present(values)
	slices.Sort(sorted)
	return middle(sorted)
}

func middle(sorted []float64) float64 {
	if len(sorted) == 0 {
		return math.NaN()
	}
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

func log2All(values []float64) []float64 {
	logs := make([]float64, len(values))
	for i, x := range values {
		logs[i] = math.Log2(x)
	}
	return logs
}
