package chart

import (
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot/vg"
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
	// Whole allows ticks at whole numbers only.
	Whole bool
	// Mirrored shows no signs, for two things drawn on either side of 0.
	Mirrored bool
}

// extent is the range of some data.
type extent struct {
	low, high float64
	// leastPositive is where a logarithmic axis begins.
	leastPositive float64
}

func emptyExtent() extent { return extent{math.Inf(1), math.Inf(-1), math.Inf(1)} }

func (e *extent) add(values ...float64) {
	for _, v := range values {
		if finite(v) {
			e.low, e.high = min(e.low, v), max(e.high, v)
			if v > 0 {
				e.leastPositive = min(e.leastPositive, v)
			}
		}
	}
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// scale is an axis whose range is settled.
type scale struct{ Axis }

func (a Axis) fit(data extent) scale {
	const margin = 0.04
	switch {
	case len(a.Names) > 0:
		a.Min, a.Max = -0.5, float64(len(a.Names))-0.5
	case a.Min < a.Max && finite(a.Max-a.Min) && (a.Min > 0 || !a.Log):
	case a.Log && data.high > 0:
		pad := max(1.2, math.Pow(data.high/data.leastPositive, margin))
		a.Min, a.Max = data.leastPositive/pad, data.high*pad
	case a.Log:
		a.Min, a.Max = 1, 10
	case data.low > data.high, data.low == 0 && data.high == 0:
		a.Min, a.Max = 0, 1
	default:
		pad := margin * (data.high - data.low)
		if pad <= 1e-9*math.Abs(data.high) {
			pad = margin * math.Abs(data.high)
		}
		if a.Min, a.Max = data.low-pad, data.high+pad; data.low >= 0 {
			a.Min = max(a.Min, 0)
		}
	}
	return scale{a}
}

// share is how far along the axis a value lies.
func (s *scale) share(v float64) float64 {
	if s.Log {
		return math.Log(v/s.Min) / math.Log(s.Max/s.Min)
	}
	return (v - s.Min) / (s.Max - s.Min)
}

type tick struct {
	at    float64
	label string
}

// ticks returns at most about n, at round numbers.
func (s *scale) ticks(n int) (ticks []tick) {
	for i, name := range s.Names {
		ticks = append(ticks, tick{float64(i), name})
	}
	if ticks != nil {
		return ticks
	}
	if s.Log && s.Max/s.Min >= 8 {
		return s.logTicks(n)
	}
	step := roundStep((s.Max - s.Min) / float64(max(n, 2)))
	if s.Whole {
		step = max(step, 1)
	}
	const slack = 1e-9
	first := math.Ceil(s.Min/step - slack)
	for i := range int(math.Floor(s.Max/step+slack)-first) + 1 {
		at := (first + float64(i)) * step
		ticks = append(ticks, tick{at, s.format(at, step)})
	}
	return ticks
}

func (s *scale) logTicks(n int) (ticks []tick) {
	decades, multiples := math.Log10(s.Max/s.Min), []float64{1}
	if perDecade := float64(n) / decades; perDecade >= 3.3 {
		multiples = []float64{1, 2, 5}
	} else if perDecade >= 2 {
		multiples = []float64{1, 3}
	}
	for power := math.Floor(math.Log10(s.Min)); power <= math.Log10(s.Max)+1e-9; power += math.Ceil(decades / float64(max(n, 2))) {
		for _, multiple := range multiples {
			at := multiple * math.Pow10(int(power))
			label := s.format(at, at)
			if at >= 1e6 || at < 1e-4 {
				label = strings.ReplaceAll(Number(multiple, 0)+"e"+Number(power, 0), ",", "")
			}
			if at >= s.Min && at <= s.Max {
				ticks = append(ticks, tick{at, label})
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

// format gives a value with the decimals that tell it from one a step away.
func (a Axis) format(v, step float64) string {
	unit := ""
	if a.Percent {
		v, step, unit = 100*v, 100*step, "%"
	}
	if a.Mirrored {
		v = math.Abs(v)
	}
	return Number(v, max(0, int(math.Ceil(-math.Log10(step)-1e-9)))) + unit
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

func widest(p pen, ticks []tick) (width vg.Length) {
	for _, t := range ticks {
		width = max(width, p.width(t.label))
	}
	return width
}

// thin keeps every n-th tick, so that each has the room it needs along a length.
// It begins where that gives the fewest digits before any final zeros: the roundest numbers.
func thin(ticks []tick, need, length vg.Length) (kept []tick) {
	crowding := float64(need * vg.Length(len(ticks)) / max(length, 1))
	if crowding <= 1 {
		return ticks
	}
	every, least := int(roundStep(1.3*crowding)), math.Inf(1)
	for first := range min(every, len(ticks)) {
		var some []tick
		letters := 0
		for i := first; i < len(ticks); i += every {
			some, letters = append(some, ticks[i]), letters+len(strings.TrimRight(ticks[i].label, "0"))
		}
		if mean := float64(letters) / float64(len(some)); mean < least {
			kept, least = some, mean
		}
	}
	return kept
}
