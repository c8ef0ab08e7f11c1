package chart

import (
	"cmp"
	"slices"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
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

// plotter returns one with the line's style and no points.
func (l Line) plotter() *plotter.Line {
	line := &plotter.Line{LineStyle: solid(l.Color, vg.Length(cmp.Or(l.Width, 1.6)))}
	if l.Dashed {
		line.Dashes = []vg.Length{4, 2.5}
	}
	return line
}

func (l Line) prepare(d *drawing) {
	d.include(l.X, l.Y)
	d.header.add(l.Name, l.plotter())
}

func (l Line) draw(d *drawing) {
	const unseen = 0.3 // points closer than this are merged, which keeps files small
	line := l.plotter()
	var last vg.Point
	for i, x := range l.X {
		if !d.x.canShow(x) || !d.y.canShow(l.Y[i]) {
			d.paint(line)
			line.XYs = nil
			continue
		}
		at := d.position(x, l.Y[i])
		if line.Len() > 0 && at.Sub(last).Dot(at.Sub(last)) < unseen*unseen {
			continue
		}
		if line.Len() > 0 && l.Steps {
			// plotter.PostStep would clip the line first, and so step to a wrong height at the edge of the plot.
			line.XYs = append(line.XYs, plotter.XY{X: x, Y: line.XYs[line.Len()-1].Y})
		}
		line.XYs = append(line.XYs, plotter.XY{X: x, Y: l.Y[i]})
		last = at
	}
	d.paint(line)
	if l.Dots {
		Points{X: l.X, Y: l.Y, Color: l.Color, Radius: 2}.draw(d)
	}
}

// Band fills the area between two lines. Give it a tint, and draw it first.
type Band struct {
	Name         string
	X, Low, High []float64
	Color        Color
}

func (b Band) prepare(d *drawing) {
	d.include(b.X, slices.Concat(b.Low, b.High))
	d.header.add(b.Name, &plotter.Polygon{Color: b.Color})
}

func (b Band) draw(d *drawing) {
	upper := d.points(b.X, b.High)
	slices.Reverse(upper)
	d.paint(&plotter.Polygon{XYs: []plotter.XYs{append(d.points(b.X, b.Low), upper...)}, Color: b.Color})
}

// Rule is a dashed line across the panel, such as a threshold. It stands at an X unless it is Horizontal.
type Rule struct {
	Name       string
	At         float64
	Horizontal bool
	Color      Color
}

// line returns the rule as a line from one value of the other axis to another.
func (r Rule) line(from, to float64) Line {
	line := Line{Name: r.Name, X: []float64{r.At, r.At}, Y: []float64{from, to}, Color: r.Color, Width: 1, Dashed: true}
	if r.Horizontal {
		line.X, line.Y = line.Y, line.X
	}
	return line
}

// prepare leaves the other axis as it is.
func (r Rule) prepare(d *drawing) { r.line(missing, missing).prepare(d) }

func (r Rule) draw(d *drawing) {
	if r.Horizontal {
		r.line(d.x.Min, d.x.Max).draw(d)
	} else {
		r.line(d.y.Min, d.y.Max).draw(d)
	}
}
