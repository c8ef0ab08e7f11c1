package chart

import (
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Rect is a rectangle in data.
type Rect struct{ X0, Y0, X1, Y1 float64 }

// Rects are filled rectangles, such as the covered stretches of proteins. None is drawn too thin to see.
type Rects struct {
	Name  string
	Rects []Rect
	Color Color
	// Outlined draws a line around a pale fill.
	Outlined bool
	// Labels are optional. They stand beside outlined rectangles, where there is room.
	Labels []string
}

const outlinedTint = 0.14

func boxKey(name string, color Color, tint float64) []key {
	return []key{{name, func(c draw.Canvas, at vg.Point) {
		r := rectangle(at.X-4.5, at.Y-3.5, at.X+4.5, at.Y+3.5)
		fill(c, color.Tint(tint), r)
		c.StrokeLines(solid(color, 0.8), outline(r))
	}}}
}

func (r Rects) keys() []key {
	if r.Outlined {
		return boxKey(r.Name, r.Color, outlinedTint)
	}
	return swatch(r.Name, r.Color)
}

func (r Rects) extend(x, y *extent) {
	for _, rect := range r.Rects {
		x.add(rect.X0, rect.X1)
		y.add(rect.Y0, rect.Y1)
	}
}

func (r Rects) draw(f *frame) {
	const thinnest = 0.4
	var path vg.Path
	for _, rect := range r.Rects {
		if box, ok := f.box(rect.X0, rect.Y0, rect.X1, rect.Y1); ok {
			box.Max = vg.Point{X: max(box.Max.X, box.Min.X+thinnest), Y: max(box.Max.Y, box.Min.Y+thinnest)}
			if path = append(path, box.Path()...); r.Labels != nil {
				f.taken = append(f.taken, box)
			}
		}
	}
	if path == nil {
		return
	}
	if !r.Outlined {
		f.SetColor(r.Color)
		f.Fill(path)
		return
	}
	f.SetColor(r.Color.Tint(outlinedTint))
	f.Fill(path)
	f.SetLineStyle(solid(r.Color, 0.8))
	f.Stroke(path)
	for i, text := range r.Labels {
		rect := r.Rects[i]
		if box, visible := f.box(rect.X0, rect.Y0, rect.X1, rect.Y1); visible {
			middle, aside := box.Min.Add(box.Max).Scale(0.5), smallPen.width(text)/2+4
			f.label(text, vg.Point{X: middle.X, Y: box.Max.Y + 6}, vg.Point{X: middle.X, Y: box.Min.Y - 6},
				vg.Point{X: box.Min.X - aside, Y: middle.Y}, vg.Point{X: box.Max.X + aside, Y: middle.Y},
				vg.Point{X: middle.X, Y: box.Max.Y + 11}, vg.Point{X: middle.X, Y: box.Min.Y - 11})
		}
	}
}

// Spreads is a horizontal box plot for each of the Y axis's Names.
type Spreads struct {
	Name string
	// Quantiles are, for each, the whisker's end, three quartiles, and the other end.
	Quantiles [][5]float64
	Color     Color
	// Offset moves the boxes within their rows, and Thickness is their share of a row.
	Offset, Thickness float64
}

func (s Spreads) keys() []key { return boxKey(s.Name, s.Color, histogramTint) }

func (s Spreads) extend(x, _ *extent) {
	for _, q := range s.Quantiles {
		x.add(q[:]...)
	}
}

func (s Spreads) draw(f *frame) {
	for i, q := range s.Quantiles {
		y := float64(i) + s.Offset
		if box, ok := f.box(q[1], y-s.Thickness/2, q[3], y+s.Thickness/2); ok {
			Line{X: []float64{q[0], q[4]}, Y: []float64{y, y}, Color: s.Color, Width: 0.8}.draw(f)
			fill(f.Canvas, s.Color.Tint(histogramTint), box)
			f.StrokeLines(solid(s.Color, 0.8), outline(box))
			f.StrokeLine2(solid(s.Color, 1.6), f.atX(q[2]), box.Min.Y, f.atX(q[2]), box.Max.Y)
		}
	}
}
