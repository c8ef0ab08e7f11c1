package chart

import (
	"image"
	"image/color"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Heat colours a cell for each pair of the axes' Names. A missing value is grey.
type Heat struct {
	// Values has a row for each of the Y axis's Names.
	Values [][]float64
	// Scale is the colour bar. Values beyond its range get the colour of its end.
	Scale Axis
	// Marked cells, as column and row, get a frame, which the legend calls MarkName.
	Marked   [][2]int
	MarkName string
}

func (h Heat) shades() scale {
	values := emptyExtent()
	for _, row := range h.Values {
		values.add(row...)
	}
	if h.Scale.Min == h.Scale.Max && values.low < values.high {
		h.Scale.Min, h.Scale.Max = values.low, values.high
	}
	return h.Scale.fit(values)
}

func (h Heat) extend(x, y *extent) {
	if len(h.Values) > 0 {
		x.add(-0.5, float64(len(h.Values[0]))-0.5)
		y.add(-0.5, float64(len(h.Values))-0.5)
	}
}

func (h Heat) keys() []key {
	return []key{{h.MarkName, func(c draw.Canvas, at vg.Point) { drawMark(c, rectangle(at.X-4.5, at.Y-3.5, at.X+4.5, at.Y+3.5)) }}}
}

func drawMark(c draw.Canvas, r vg.Rectangle) {
	for _, style := range []draw.LineStyle{solid(white, 3.2), solid(Vermilion, 1.8)} {
		c.StrokeLines(style, append(outline(r), outline(r)[1])) // past its start, which closes that corner
	}
}

func (h Heat) draw(f *frame) {
	if len(h.Values) == 0 || len(h.Values[0]) == 0 {
		return
	}
	cell := func(column, row int) vg.Rectangle {
		r, _ := f.box(float64(column)-0.5, float64(row)-0.5, float64(column)+0.5, float64(row)+0.5)
		return r
	}
	if size := cell(0, 0).Size(); size.X < 8 || size.Y < 6 {
		h.rasterise(f)
	} else {
		h.drawCells(f, cell)
	}
	for _, mark := range h.Marked {
		r := cell(mark[0], mark[1])
		grow := vg.Point{X: max(0, 7-r.Size().X) / 2, Y: max(0, 7-r.Size().Y) / 2}
		drawMark(f.Canvas, vg.Rectangle{Min: r.Min.Sub(grow), Max: r.Max.Add(grow)})
	}
}

// drawCells also writes the values, if all of them fit.
func (h Heat) drawCells(f *frame, cell func(column, row int) vg.Rectangle) {
	shades, size, digits := h.shades(), cell(0, 0).Size(), pen{7, Ink, false}
	step := roundStep(shades.Max-shades.Min) / 100
	if shades.Percent {
		step = min(step, 0.001)
	} else if shades.Whole {
		step = 1
	}
	format := func(v float64) string {
		if shades.Percent { // the colour bar has the sign
			return Axis{}.format(100*v, 100*step)
		}
		return shades.format(v, step)
	}
	written := size.Y >= digits.size+1 && max(digits.width(format(shades.Max)), digits.width(format(shades.Min))) < size.X-1.5
	for row, values := range h.Values {
		for column, v := range values {
			r := cell(column, row)
			r.Min, r.Max = r.Min.Add(vg.Point{X: 0.25, Y: 0.25}), r.Max.Sub(vg.Point{X: 0.25, Y: 0.25})
			if !finite(shades.share(v)) {
				fill(f.Canvas, faint, r)
				continue
			}
			fill(f.Canvas, viridis(shades.share(v)), r)
			if digits.color = Ink; shades.share(v) < 0.55 {
				digits.color = white
			}
			if written {
				digits.write(f.Canvas, r.Min.Add(r.Max).Scale(0.5), centred, format(v))
			}
		}
	}
}

func (h Heat) rasterise(f *frame) {
	const levels = 128
	shades, palette := h.shades(), color.Palette{faint}
	for i := range levels {
		palette = append(palette, viridis(float64(i)/(levels-1)))
	}
	width, height := int(float64(f.Size().X)*f.pixels)+1, int(float64(f.Size().Y)*f.pixels)+1
	img := image.NewPaletted(image.Rect(0, 0, width, height), palette)
	for y := range height {
		row := y * len(h.Values) / height
		if f.y.Ascending {
			row = len(h.Values) - 1 - row
		}
		for x := range width {
			if share := shades.share(h.Values[row][x*len(h.Values[row])/width]); finite(share) {
				img.Pix[y*width+x] = 1 + uint8(min(max(share, 0), 1)*(levels-1)+0.5)
			}
		}
	}
	f.DrawImage(f.Rectangle, img)
}
