package chart

import (
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
)

// Rect is a rectangle in data.
type Rect struct{ X0, Y0, X1, Y1 float64 }

// visiblePart returns what the data area holds of a rectangle.
func (d *drawing) visiblePart(r Rect) (part vg.Rectangle, visible bool) {
	if !d.x.canShow(r.X0) || !d.x.canShow(r.X1) || !d.y.canShow(r.Y0) || !d.y.canShow(r.Y1) {
		return part, false
	}
	a, b := d.position(r.X0, r.Y0), d.position(r.X1, r.Y1)
	part.Min = vg.Point{X: max(min(a.X, b.X), d.area.Min.X), Y: max(min(a.Y, b.Y), d.area.Min.Y)}
	part.Max = vg.Point{X: min(max(a.X, b.X), d.area.Max.X), Y: min(max(a.Y, b.Y), d.area.Max.Y)}
	return part, part.Min.X <= part.Max.X && part.Min.Y <= part.Max.Y
}

// Rects are filled rectangles, such as the covered stretches of proteins. None is drawn too narrow to see.
type Rects struct {
	Name  string
	Rects []Rect
	Color Color
	// Outlined draws a line around a pale fill.
	Outlined bool
	// Labels are optional. They stand beside the rectangles, where there is room.
	Labels []string
}

// plotter returns one with the rectangles' style and no shapes.
func (r Rects) plotter() *plotter.Polygon {
	if r.Outlined {
		return outlined(r.Color, 0.14)
	}
	return &plotter.Polygon{Color: r.Color}
}

func (r Rects) prepare(d *drawing) {
	for _, rect := range r.Rects {
		d.include([]float64{rect.X0, rect.X1}, []float64{rect.Y0, rect.Y1})
	}
	d.header.add(r.Name, r.plotter())
}

func (r Rects) draw(d *drawing) {
	narrowest := float64(0.4 / d.cellSize().X)
	sides := []vg.Point{{Y: 1}, {Y: -1}, {X: -1}, {X: 1}, {Y: 1.4}, {Y: -1.4}, {Y: 1.8}, {Y: -1.8}}
	shapes := r.plotter()
	for i, rect := range r.Rects {
		part, visible := d.visiblePart(rect)
		if !visible {
			continue
		}
		left, right := rect.X0, max(rect.X1, rect.X0+narrowest)
		corners := plotter.XYs{{X: left, Y: rect.Y0}, {X: right, Y: rect.Y0}, {X: right, Y: rect.Y1}, {X: left, Y: rect.Y1}}
		shapes.XYs = append(shapes.XYs, corners)
		if r.Labels != nil {
			d.obstacles = append(d.obstacles, part)
			d.labels = append(d.labels, label{text: r.Labels[i], of: part, sides: sides})
		}
	}
	d.paint(shapes)
}

// BoxProbabilities are those of a box plot's quantiles: a whisker's end, three quartiles, and the other end.
var BoxProbabilities = [5]float64{0.05, 0.25, 0.5, 0.75, 0.95}

// BoxPlots has a horizontal box for each of the Y axis's Names.
type BoxPlots struct {
	Name string
	// Quantiles are, for each, those at BoxProbabilities.
	Quantiles [][5]float64
	Color     Color
	// Offset moves the boxes within their rows, and Thickness is their share of a row.
	Offset, Thickness float64
}

func (b BoxPlots) prepare(d *drawing) {
	for _, quantiles := range b.Quantiles {
		d.include(quantiles[:], nil)
	}
	d.header.add(b.Name, outlined(b.Color, paleTint))
}

func (b BoxPlots) draw(d *drawing) {
	thickness := vg.Length(b.Thickness) * d.cellSize().Y
	box := &plotter.BoxPlot{
		Horizontal: true, Width: thickness, CapWidth: thickness / 2, FillColor: b.Color.Tint(paleTint),
		BoxStyle: solid(b.Color, 0.8), WhiskerStyle: solid(b.Color, 0.8), MedianStyle: solid(b.Color, 1.6),
	}
	for row, q := range b.Quantiles {
		if d.x.canShow(q[0]) && d.x.canShow(q[4]) {
			box.Location = float64(row) + b.Offset
			box.AdjLow, box.Quartile1, box.Median, box.Quartile3, box.AdjHigh = q[0], q[1], q[2], q[3], q[4]
			d.paint(box)
		}
	}
}
