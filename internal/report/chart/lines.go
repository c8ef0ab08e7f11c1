package chart

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Line joins points in order. It breaks at a missing one.
type Line struct {
	Name   string
	X, Y   []float64
	Color  Color
	Dashed bool
	// Steps holds each Y until the next X.
	Steps bool
	// Dots marks each point.
	Dots bool
	// Width is in points; 0 is the usual.
	Width float64
}

func (l Line) style() draw.LineStyle {
	return stroke(l.Color, vg.Length(cmp.Or(l.Width, 1.6)), l.Dashed)
}
func (l Line) keys() []key         { return dash(l.Name, l.style()) }
func (l Line) extend(x, y *extent) { x.add(l.X...); y.add(l.Y...) }

func (l Line) draw(f *frame) {
	const unseen = 0.3 // points closer than this are merged, which keeps files small
	var run []vg.Point
	flush := func() {
		if len(run) > 1 {
			f.StrokeLines(l.style(), f.ClipLinesXY(run)...)
		}
		run = nil
	}
	for i := range l.X {
		p, ok := f.at(l.X[i], l.Y[i])
		if !ok {
			flush()
			continue
		}
		if len(run) > 0 {
			last := run[len(run)-1]
			if math.Hypot(float64(p.X-last.X), float64(p.Y-last.Y)) < unseen {
				continue
			}
			if l.Steps {
				run = append(run, vg.Point{X: p.X, Y: last.Y})
			}
		}
		run = append(run, p)
	}
	if flush(); l.Dots {
		Points{X: l.X, Y: l.Y, Color: l.Color, Radius: 2}.draw(f)
	}
}

// Band fills the area between two lines. Give it a tint, and draw it first.
type Band struct {
	Name         string
	X, Low, High []float64
	Color        Color
}

func (b Band) keys() []key         { return swatch(b.Name, b.Color) }
func (b Band) extend(x, y *extent) { x.add(b.X...); y.add(b.Low...); y.add(b.High...) }

func (b Band) draw(f *frame) {
	var lower, upper []vg.Point
	for i, x := range b.X {
		low, lowOK := f.at(x, b.Low[i])
		if high, ok := f.at(x, b.High[i]); ok && lowOK {
			lower, upper = append(lower, low), append(upper, high)
		}
	}
	slices.Reverse(upper)
	f.FillPolygon(b.Color, f.ClipPolygonXY(append(lower, upper...)))
}

// Rule is a dashed line across the panel, such as a threshold. It stands at an X unless it is Horizontal.
type Rule struct {
	Name       string
	At         float64
	Horizontal bool
	Color      Color
}

func (r Rule) keys() []key { return dash(r.Name, stroke(r.Color, 1, true)) }

func (r Rule) extend(x, y *extent) {
	if r.Horizontal {
		x = y
	}
	x.add(r.At)
}

func (r Rule) draw(f *frame) {
	if x := f.atX(r.At); !r.Horizontal && f.ContainsX(x) {
		f.StrokeLine2(stroke(r.Color, 1, true), x, f.Min.Y, x, f.Max.Y)
	} else if y := f.atY(r.At); r.Horizontal && f.ContainsY(y) {
		f.StrokeLine2(stroke(r.Color, 1, true), f.Min.X, y, f.Max.X, y)
	}
}

// Sticks is a spectrum: a line from 0 to each Y. Labels are optional, and the taller peak's wins where two would collide.
type Sticks struct {
	Name   string
	X, Y   []float64
	Labels []string
	Color  Color
}

func (s Sticks) keys() []key         { return dash(s.Name, solid(s.Color, 1.6)) }
func (s Sticks) extend(x, y *extent) { x.add(s.X...); y.add(s.Y...); y.add(0) }

func (s Sticks) draw(f *frame) {
	var order []int
	for i := range s.X {
		if r, ok := f.box(s.X[i], 0, s.X[i], s.Y[i]); ok {
			f.StrokeLine2(solid(s.Color, 1), r.Min.X, r.Min.Y, r.Max.X, r.Max.Y)
			order, f.taken = append(order, i), append(f.taken, r)
		}
	}
	if s.Labels == nil {
		return
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(math.Abs(s.Y[b]), math.Abs(s.Y[a])) })
	for _, i := range order {
		top, _ := f.at(s.X[i], s.Y[i])
		rise, aside := vg.Length(math.Copysign(6, s.Y[i])), smallPen.width(s.Labels[i])/2+1.5
		f.label(s.Labels[i], top.Add(vg.Point{Y: rise}), top.Add(vg.Point{X: -aside, Y: rise}), top.Add(vg.Point{X: aside, Y: rise}))
	}
}
