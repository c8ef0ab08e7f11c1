package quantity

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/pepfleet/pepfleet/internal/lists"
)

// CVs returns the coefficient of variation of each row that has at least two values.
func CVs(columns Columns) (cvs []float64) {
	for row := range columns.Rows() {
		if values := Present(columns.Row(row)); len(values) > 1 {
			level, deviation := stat.MeanStdDev(values, nil)
			cvs = append(cvs, deviation/level)
		}
	}
	return cvs
}

// mostRowsCompared bounds the work of comparing all columns with each other. More rows would not change the picture.
const mostRowsCompared = 1000

// fullestLogs returns the log2 values of the rows that have the fewest gaps.
func fullestLogs(columns Columns) Columns {
	counts := make([]int, columns.Rows())
	for row := range counts {
		_, counts[row] = sumAndCount(columns.Row(row))
	}
	rows := slices.SortedStableFunc(lists.Indexes(len(counts)), func(a, b int) int { return counts[b] - counts[a] })
	rows = slices.DeleteFunc(rows, func(row int) bool { return counts[row] < 2 })
	return lists.Map(columns.Select(rows[:min(len(rows), mostRowsCompared)]), log2All)
}

// Correlations returns Pearson's r of the log intensities for each pair of columns. It is missing if they share under three rows.
func Correlations(columns Columns) [][]float64 {
	logs := fullestLogs(columns)
	all := lists.Map(logs, func([]float64) []float64 { return Missing(len(logs)) })
	var x, y []float64
	for a := range logs {
		for b := a; b < len(logs); b++ {
			x, y = x[:0], y[:0]
			for row, value := range logs[a] {
				if !math.IsNaN(value + logs[b][row]) {
					x = append(x, value)
					y = append(y, logs[b][row])
				}
			}
			if len(x) >= 3 {
				all[a][b] = stat.Correlation(x, y, nil)
				all[b][a] = all[a][b]
			}
		}
	}
	return all
}

// Component is a principal component: the place of each column on it, and the share of the variance that it explains.
type Component struct {
	Scores []float64
	Share  float64
}

// PrincipalComponents returns the first two, or none if there are under three columns or rows. A gap counts as its row's mean.
func PrincipalComponents(columns Columns) (components []Component) {
	logs := fullestLogs(columns)
	if len(logs) < 3 || logs.Rows() < 3 {
		return nil
	}
	centred := mat.NewDense(len(logs), logs.Rows(), nil)
	for row := range logs.Rows() {
		values := logs.Row(row)
		level := mean(values)
		for column, x := range values {
			if !math.IsNaN(x) {
				centred.Set(column, row, x-level)
			}
		}
	}
	var products mat.SymDense
	products.SymOuterK(1, centred)
	var eigen mat.EigenSym
	if products.Trace() == 0 || !eigen.Factorize(&products, true) {
		return nil
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	variances := eigen.Values(nil)
	for _, i := range []int{len(logs) - 1, len(logs) - 2} {
		variance := max(0, variances[i])
		scores := lists.Map(mat.Col(nil, i, &vectors), func(x float64) float64 { return x * math.Sqrt(variance) })
		components = append(components, Component{Scores: scores, Share: variance / products.Trace()})
	}
	return components
}

// Outlying returns how many robust standard deviations each value lies above the median. A deviation counts as
// at least leastWidth, so that a small difference does not stand out among values that agree very well.
func Outlying(values []float64, leastWidth float64) []float64 {
	centre := Median(values)
	width := 1.4826 * Median(lists.Map(values, func(x float64) float64 { return math.Abs(x - centre) }))
	return lists.Map(values, func(x float64) float64 { return (x - centre) / max(width, leastWidth) })
}
