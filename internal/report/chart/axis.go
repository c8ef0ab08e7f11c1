package chart

import (
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg/draw"
)

// Axis is one side of a panel.
type Axis struct {
	// Label names the quantity and its unit, as in "Retention time (min)".
	Label string
	// Min and Max fix the range. If they are equal it is fitted to the data.
	Min, Max float64
	// Names makes an axis of categories, at 0, 1, 2 and so on. They run left to
	// right and top to bottom, or bottom to top if Ascending.
	Names     []string
	Ascending bool
	Log       bool
	// Percent shows a share of 0.25 as 25%.
	Percent bool
	// Whole allows ticks at whole numbers only, unless the range is too short to hold one.
	Whole bool
	// Mirrored shows no signs, for two things drawn on either side of 0.
	Mirrored bool
}

// runsDown reports whether a Y axis has its first category at the top.
func (a *Axis) runsDown() bool { return len(a.Names) > 0 && !a.Ascending }

var missing = math.NaN()

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// canShow reports whether some range of the axis could hold a value.
func (a *Axis) canShow(v float64) bool { return finite(v) && (v > 0 || !a.Log) }

// widen makes the range of gonum's axis hold those of the values that can be shown.
func (a *Axis) widen(axis *plot.Axis, values []float64) {
	for _, v := range values {
		if a.canShow(v) {
			axis.Min, axis.Max = min(axis.Min, v), max(axis.Max, v)
		}
	}
}

// fitted returns the axis with the range that it gets for data from low to high. If there are no data, low is above high.
func (a Axis) fitted(low, high float64) Axis {
	const spare = 0.04 // of the range, at each end
	switch {
	case len(a.Names) > 0:
		a.Min, a.Max = -0.5, float64(len(a.Names))-0.5
	case a.Min < a.Max && finite(a.Max-a.Min) && a.canShow(a.Min):
		// The range was fixed.
	case a.Log && high > 0:
		factor := max(1.2, math.Pow(high/low, spare))
		a.Min, a.Max = low/factor, high*factor
	case a.Log:
		a.Min, a.Max = 1, 10
	case low > high, low == 0 && high == 0:
		a.Min, a.Max = 0, 1
	default:
		pad := spare * (high - low)
		if pad <= 1e-9*math.Abs(high) {
			pad = spare * math.Abs(high)
		}
		a.Min, a.Max = low-pad, high+pad
		if low >= 0 {
			a.Min = max(a.Min, 0)
		}
	}
	return a
}

// applyTo gives gonum's axis the range and the scale, and the look of the theme.
func (a *Axis) applyTo(axis *plot.Axis) {
	axis.Min, axis.Max = a.Min, a.Max
	if a.Log {
		axis.Scale = plot.LogScale{}
	}
	axis.Padding = 0
	axis.LineStyle, axis.Tick.LineStyle = solid(muted, 0.7), solid(muted, 0.7)
	axis.Tick.Length = 3
	axis.Tick.Label = restyled(axis.Tick.Label, tickStyle.Font, muted)
	axis.Label.TextStyle = restyled(axis.Label.TextStyle, sans(10), Ink)
	axis.Label.Padding = 4
}

// gridStyle is that of the lines at the ticks. Categories have none.
func (a *Axis) gridStyle() draw.LineStyle {
	if len(a.Names) > 0 {
		return draw.LineStyle{}
	}
	return solid(faint, 0.6)
}
