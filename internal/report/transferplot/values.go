package transferplot

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/report/chart"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// Range is unset unless Low is below High.
type Range struct{ Low, High float64 }

func (r Range) isSet() bool { return r.Low < r.High }

func (r Range) holds(v float64) bool { return r.Low <= v && v <= r.High }

func (r Range) axis(label string) chart.Axis {
	return chart.Axis{Label: label, Min: r.Low, Max: r.High}
}

// limit fixes the range of an axis, if r is set.
func (r Range) limit(axis *chart.Axis) {
	if r.isSet() {
		axis.Min, axis.Max = r.Low, r.High
	}
}

// ascending returns the finite values in order.
func ascending(values []float64) []float64 {
	values = slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) })
	slices.Sort(values)
	return values
}

// quantile ignores missing values. It is NaN if there are no others.
func quantile(values []float64, probability float64) float64 {
	return transfer.Quantile(ascending(values), probability)
}

// bulk is the range of the values without a share at each end, so that outliers do not flatten a plot.
func bulk(values []float64, tail float64) Range {
	sorted := ascending(values)
	return Range{transfer.Quantile(sorted, tail), transfer.Quantile(sorted, 1-tail)}
}

// sample returns at most n values, evenly spread.
func sample(values []float64, n int) []float64 {
	if len(values) <= n {
		return values
	}
	return slices.Collect(lists.Generate(n, func(i int) float64 { return values[i*(len(values)-1)/(n-1)] }))
}

// outOfView is a note on the values that the range leaves out, if it does.
func (r Range) outOfView(values []float64) string {
	return hiddenNote(floats.Count(func(v float64) bool { return r.isSet() && (v < r.Low || v > r.High) }, values))
}

func hiddenNote(n int) string {
	if n == 0 {
		return ""
	}
	return report.Count(n) + " out of view"
}
