package transferplot

import (
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/report/chart"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// Range is unset unless Low is below High.
type Range struct{ Low, High float64 }

func (r Range) isSet() bool { return r.Low < r.High }

func (r Range) holds(v float64) bool { return r.Low <= v && v <= r.High }

// or returns r if it is set, and else the range given.
func (r Range) or(low, high float64) Range {
	if r.isSet() {
		return r
	}
	return Range{low, high}
}

func (r Range) axis(label string) chart.Axis {
	return chart.Axis{Label: label, Min: r.Low, Max: r.High}
}

func (r Range) limit(axis *chart.Axis) {
	if r.isSet() {
		axis.Min, axis.Max = r.Low, r.High
	}
}

// bulk is the range of the values without a share at each end, so that outliers do not flatten a plot.
func bulk(values []float64, tail float64) (low, high float64) {
	sorted := ascending(values)
	return transfer.Quantile(sorted, tail), transfer.Quantile(sorted, 1-tail)
}

// outOfView is a note on the values that the range leaves out, if it does.
func (r Range) outOfView(values []float64) string {
	n := 0
	for _, v := range values {
		if r.isSet() && (v < r.Low || v > r.High) {
			n++
		}
	}
	return hiddenNote(n)
}

func hiddenNote(n int) string {
	if n == 0 {
		return ""
	}
	return report.Count(n) + " out of view"
}
