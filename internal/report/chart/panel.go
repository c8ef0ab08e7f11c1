package chart

import (
	"cmp"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Panel is one pair of axes. Its legend lists the layers that have a name, above the data.
type Panel struct {
	Title  string
	X, Y   Axis
	Layers []Layer
	// Note is small print above the data, such as how many points are out of view.
	Note string
	// Wide panels take the width of two.
	Wide bool
}

// Layer is something drawn in a panel: one of this package's types. Later layers cover earlier ones.
type Layer interface {
	// prepare widens the axes to hold the layer, and enters it in the legend.
	prepare(d *drawing)
	// draw is called when the ranges of the axes and the data area are known.
	draw(d *drawing)
}

// These lengths are in points.
const (
	panelWidth, panelHeight = 340, 250
	rowHeight               = 15
	lineHeight              = 13
	margin                  = 7
)

// Size is that at which the panel is best read. It grows with the names on the Y axis.
func (p Panel) Size() Size {
	size := Size{panelWidth, panelHeight}
	if p.Wide {
		size.Width *= 2
	}
	if p.Y.runsDown() {
		size.Height = max(150, float64(85+rowHeight*len(p.Y.Names)))
	}
	return size
}

// drawing is a panel while it is being drawn.
type drawing struct {
	plot   *plot.Plot
	layers []Layer
	// x and y have their final ranges once the layers are prepared.
	x, y Axis
	// empty says that no layer has a value to show.
	empty bool

	header        header
	colorBarWidth vg.Length
	// area is the part of the canvas inside the axes.
	area draw.Canvas
	// pixelsPerPoint is the resolution of the layers that are drawn as images.
	pixelsPerPoint float64

	// labels wait until all layers are drawn, and may then cover none of the obstacles.
	labels    []label
	obstacles []vg.Rectangle
}

func newDrawing(panel Panel, width vg.Length, pixelsPerPoint float64) *drawing {
	d := &drawing{
		plot: plot.New(), layers: panel.Layers, x: panel.X, y: panel.Y,
		header: newHeader(panel.Title, width), pixelsPerPoint: pixelsPerPoint,
	}
	d.plot.BackgroundColor = nil
	d.plot.Add(&plotter.Grid{Vertical: d.x.gridStyle(), Horizontal: d.y.gridStyle()}, d)
	for _, layer := range d.layers {
		layer.prepare(d)
	}
	d.header.addNote(panel.Note)
	d.empty = d.plot.X.Min > d.plot.X.Max && d.plot.Y.Min > d.plot.Y.Max
	d.x = d.x.fitted(d.plot.X.Min, d.plot.X.Max)
	d.y = d.y.fitted(d.plot.Y.Min, d.plot.Y.Max)
	d.x.applyTo(&d.plot.X)
	d.y.applyTo(&d.plot.Y)
	if d.y.runsDown() {
		d.plot.Y.Scale = plot.InvertedScale{Normalizer: plot.LinearScale{}}
	}
	return d
}

// Plot makes the layers one plot.Plotter. Their own plotters are not added to the plot, because the
// sizes of some depend on the data area, and because gonum would measure each of their points many times.
func (d *drawing) Plot(area draw.Canvas, _ *plot.Plot) {
	d.area = area
	for _, layer := range d.layers {
		layer.draw(d)
	}
	slices.SortStableFunc(d.labels, func(a, b label) int { return cmp.Compare(b.priority, a.priority) })
	for _, l := range d.labels {
		d.drawLabel(l)
	}
	if d.empty {
		area.FillText(textStyle(9, muted, draw.XCenter), area.Center(), "No data")
	}
}

// paint draws one of gonum's plotters in the data area.
func (d *drawing) paint(p plot.Plotter) { p.Plot(d.area, d.plot) }

// include widens the axes to hold the values.
func (d *drawing) include(x, y []float64) {
	d.x.widen(&d.plot.X, x)
	d.y.widen(&d.plot.Y, y)
}

// points pairs the values, and leaves out each pair of which an axis cannot show its half.
func (d *drawing) points(x, y []float64) plotter.XYs {
	points := make(plotter.XYs, 0, len(x))
	for i := range x {
		if d.x.canShow(x[i]) && d.y.canShow(y[i]) {
			points = append(points, plotter.XY{X: x[i], Y: y[i]})
		}
	}
	return points
}

// position is where a pair of values lies on the canvas.
func (d *drawing) position(x, y float64) vg.Point {
	across := d.plot.X.Scale.Normalize(d.x.Min, d.x.Max, x)
	up := d.plot.Y.Scale.Normalize(d.y.Min, d.y.Max, y)
	return vg.Point{X: d.area.X(across), Y: d.area.Y(up)}
}

// cellSize is the room that one category has along each axis.
func (d *drawing) cellSize() vg.Point {
	return vg.Point{X: d.area.Size().X / vg.Length(d.x.Max-d.x.Min), Y: d.area.Size().Y / vg.Length(d.y.Max-d.y.Min)}
}

// imageSize is the size in pixels of an image that fills the data area.
func (d *drawing) imageSize() (width, height int) {
	return int(float64(d.area.Size().X)*d.pixelsPerPoint) + 1, int(float64(d.area.Size().Y)*d.pixelsPerPoint) + 1
}
