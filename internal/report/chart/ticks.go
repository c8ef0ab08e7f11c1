package chart

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// labelAxes gives the axes as many ticks as fit a plot of a size, and shortens every text that is too long.
// It stands in for plot.DefaultTicks, which aims at three ticks on an axis of any length.
func (d *drawing) labelAxes(size vg.Point) {
	const (
		// Each axis takes about this much room for its label and tick marks.
		xAxisHeight, yAxisWidth = 30, 24
		// Ticks at numbers are at least this far apart.
		xSpacing, ySpacing = 36, 24
		// Names that are no wider than this are numbers, of which some can be left out.
		widestNumber = 27
	)
	// Gonum's alignments leave labels touching the X axis's ticks, and a little above the Y axis's.
	d.plot.X.Tick.Label.YAlign, d.plot.Y.Tick.Label.YAlign = -1.2, -0.58
	yTicks := shortenTicks(d.y.ticks(int(size.Y/ySpacing)), 0.42*size.X)
	width, height := size.X-yAxisWidth-widest(yTicks), size.Y-xAxisHeight
	xTicks := shortenTicks(d.x.ticks(int(width/xSpacing)), 0.45*width)
	labelWidth := widest(xTicks)
	switch {
	case (labelWidth+5)*vg.Length(len(xTicks)) <= width:
		// They fit as they are.
	case len(d.x.Names) == 0:
		xTicks = shortenTicks(d.x.ticks(int(width/(labelWidth+13))), 0.45*width)
	case labelWidth < widestNumber:
		xTicks = thin(xTicks, labelWidth+5, width)
	default:
		// Slanted names reach down and to the left, under the Y axis's labels.
		xTicks = shortenTicks(thin(xTicks, lineHeight, width), min(0.4*size.Y, 1.4*(size.X-width-margin)))
		slanted := &d.plot.X.Tick.Label
		slanted.Rotation = math.Pi / 4
		slanted.XAlign, slanted.YAlign = draw.XRight, -0.9
		height -= widest(xTicks) / math.Sqrt2
	}
	if len(d.x.Names) == 0 && d.y.Label == "" {
		// Gonum counts on the Y axis being wide enough for the half of the first number that reaches to the left.
		d.plot.Y.Padding = max(0, widest(xTicks)/2-widest(yTicks)-margin)
	}
	d.plot.X.Tick.Marker = xTicks
	d.plot.Y.Tick.Marker = thin(yTicks, tickStyle.Font.Size, height)
	d.plot.X.Label.Text = shorten(d.plot.X.Label.TextStyle, d.x.Label, width)
	d.plot.Y.Label.Text = shorten(d.plot.Y.Label.TextStyle, d.y.Label, height)
}

// ticks returns one for each name, or else at most about n at round numbers.
func (a *Axis) ticks(n int) (ticks plot.ConstantTicks) {
	const slack = 1e-9 // keeps a tick at the very end of the axis from being rounded away
	n = max(n, 2)
	switch {
	case len(a.Names) > 0:
		for i, name := range a.Names {
			ticks = append(ticks, plot.Tick{Value: float64(i), Label: name})
		}
	case a.Log && a.Max/a.Min >= 8:
		return a.logTicks(n)
	default:
		step := roundStep((a.Max - a.Min) / float64(n))
		if a.Whole && a.Max-a.Min >= 1 {
			step = max(step, 1)
		}
		first := math.Ceil(a.Min/step - slack)
		for i := range int(math.Floor(a.Max/step+slack)-first) + 1 {
			// Gonum leaves no room for the label of a tick that rounding has put beyond the end.
			value := min(max((first+float64(i))*step, a.Min), a.Max)
			ticks = append(ticks, plot.Tick{Value: value, Label: a.format(value, step)})
		}
	}
	return ticks
}

// logTicks returns at most about n, at powers of ten and, if there is room, at multiples of them.
func (a *Axis) logTicks(n int) (ticks plot.ConstantTicks) {
	perDecade := float64(n) / (math.Log10(a.Max) - math.Log10(a.Min))
	multiples := []float64{1}
	if perDecade >= 3.3 {
		multiples = []float64{1, 2, 5}
	} else if perDecade >= 2 {
		multiples = []float64{1, 3}
	}
	for power := math.Floor(math.Log10(a.Min)); power <= math.Log10(a.Max)+1e-9; power += math.Ceil(1 / perDecade) {
		for _, multiple := range multiples {
			value := multiple * math.Pow10(int(power))
			label := a.format(value, value)
			if a.Max >= 1e6 || a.Min < 1e-4 {
				label = fmt.Sprintf("%ge%s", multiple, Number(power, 0))
			}
			if a.Min <= value && value <= a.Max {
				ticks = append(ticks, plot.Tick{Value: value, Label: label})
			}
		}
	}
	return ticks
}

// roundStep returns the least of 1, 2 or 5 times a power of ten that is at least step.
func roundStep(step float64) float64 {
	unit := math.Pow10(int(math.Floor(math.Log10(step))))
	for _, multiple := range []float64{1, 2, 5} {
		if multiple*unit >= step*(1-1e-9) {
			return multiple * unit
		}
	}
	return 10 * unit
}

// format writes a value with the decimals that tell it from one a step away.
func (a *Axis) format(v, step float64) string {
	if a.Mirrored {
		v = math.Abs(v)
	}
	decimals := int(math.Ceil(-math.Log10(step) - 1e-9))
	if a.Percent {
		return Number(100*v, max(0, decimals-2)) + "%"
	}
	return Number(v, max(0, decimals))
}

const minus = "−"

// Number writes a value for people, with commas between thousands. It is empty if the value is missing.
func Number(v float64, decimals int) string {
	if !finite(v) {
		return ""
	}
	digits := strconv.FormatFloat(math.Abs(v), 'f', decimals, 64)
	whole, _, _ := strings.Cut(digits, ".")
	for i := len(whole) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	if v < 0 && strings.Trim(digits, "0.") != "" {
		return minus + digits
	}
	return digits
}

func widest(ticks plot.ConstantTicks) (width vg.Length) {
	for _, tick := range ticks {
		width = max(width, tickStyle.Width(tick.Label))
	}
	return width
}

func shortenTicks(ticks plot.ConstantTicks, room vg.Length) plot.ConstantTicks {
	for i, tick := range ticks {
		ticks[i].Label = shorten(tickStyle, tick.Label, room)
	}
	return ticks
}

// thin keeps every n-th tick, so that each has the room it needs along a length.
// It keeps the roundest number among them: the last with the fewest digits before any final zeros.
func thin(ticks plot.ConstantTicks, need, length vg.Length) (kept plot.ConstantTicks) {
	crowding := float64(need * vg.Length(len(ticks)) / max(length, 1))
	if crowding <= 1 {
		return ticks
	}
	roundest := 0
	for i, tick := range ticks {
		if len(strings.TrimRight(tick.Label, "0")) <= len(strings.TrimRight(ticks[roundest].Label, "0")) {
			roundest = i
		}
	}
	every := int(roundStep(1.3 * crowding))
	for i := roundest % every; i < len(ticks); i += every {
		kept = append(kept, ticks[i])
	}
	return kept
}
