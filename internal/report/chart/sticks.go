package chart

import (
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
)

// Sticks is a spectrum: a line from 0 to each Y. Labels are optional, and the taller peak's wins where two would collide.
type Sticks struct {
	Name   string
	X, Y   []float64
	Labels []string
	Color  Color
}

func (s Sticks) prepare(d *drawing) {
	d.include(s.X, slices.Concat(s.Y, []float64{0}))
	d.header.add(s.Name, Line{Color: s.Color}.plotter())
}

func (s Sticks) draw(d *drawing) {
	for i, x := range s.X {
		stick, visible := d.visiblePart(Rect{X0: x, X1: x, Y1: s.Y[i]})
		if !visible {
			continue
		}
		d.paint(&plotter.Line{XYs: plotter.XYs{{X: x}, {X: x, Y: s.Y[i]}}, LineStyle: solid(s.Color, 1)})
		d.obstacles = append(d.obstacles, stick)
		if s.Labels != nil {
			outward := vg.Length(math.Copysign(1, s.Y[i]))
			sides := []vg.Point{{Y: outward}, {X: -1, Y: outward}, {X: 1, Y: outward}}
			d.labels = append(d.labels, label{text: s.Labels[i], of: stick, sides: sides, priority: math.Abs(s.Y[i])})
		}
	}
}
