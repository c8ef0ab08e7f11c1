package chart

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Series is one value for each category.
type Series struct {
	Name   string
	Values []float64
	Color  Color
}

// Bars has a bar for each category of the axis that has Names. The series are stacked, from 0 on a linear axis.
type Bars struct {
	Series []Series
	// Labelled writes each bar's total at its end.
	Labelled bool
}

// heights returns one for each of n categories. A missing value adds nothing to its bar.
func (s Series) heights(n int) plotter.Values {
	heights := make(plotter.Values, n)
	for i, v := range s.Values {
		if finite(v) {
			heights[i] = v
		}
	}
	return heights
}

func (b Bars) prepare(d *drawing) {
	totals := make([]float64, len(d.x.Names)+len(d.y.Names))
	if len(totals) == 0 {
		return
	}
	for _, series := range b.Series {
		floats.Add(totals, series.heights(len(totals)))
		d.header.add(series.Name, &plotter.BarChart{Color: series.Color})
	}
	// The bars end at x and y. The names give the range of their own axis, and the other must also hold 0.
	categories := floats.Span(make([]float64, len(totals)+1), 0, float64(len(totals)))[:len(totals)]
	x, y := categories, totals
	if len(d.y.Names) > 0 {
		x, y = y, x
	}
	d.include(slices.Concat(x, []float64{0}), slices.Concat(y, []float64{0}))
	if b.Labelled {
		// As a plotter of the plot, the labels get room beyond the end of the axis.
		d.plot.Add(barLabels(d, d.points(x, y), totals))
	}
}

// barLabels writes the totals just beyond the ends of the bars.
func barLabels(d *drawing, ends plotter.XYs, totals []float64) *plotter.Labels {
	labels := &plotter.Labels{XYs: ends, Offset: vg.Point{Y: 5.5}}
	style := smallStyle
	if len(d.y.Names) > 0 {
		labels.Offset = vg.Point{X: 3}
		style.XAlign = draw.XLeft
	}
	numbers := Axis{Percent: d.x.Percent || d.y.Percent}
	step := 1.0
	if numbers.Percent {
		step = roundStep(cmp.Or(slices.Max(totals), 1)) / 1000
	}
	for _, total := range totals {
		labels.Labels = append(labels.Labels, numbers.format(total, step))
		labels.TextStyle = append(labels.TextStyle, style)
	}
	return labels
}

func (b Bars) draw(d *drawing) {
	const thickness = 0.72
	room := d.cellSize().X
	if len(d.y.Names) > 0 {
		room = d.cellSize().Y
	}
	below := &plotter.BarChart{}
	for _, series := range b.Series {
		bars := &plotter.BarChart{
			Values: series.heights(len(d.x.Names) + len(d.y.Names)),
			Color:  series.Color, Width: thickness * room, Horizontal: len(d.y.Names) > 0,
		}
		bars.StackOn(below)
		d.paint(bars)
		below = bars
	}
}
