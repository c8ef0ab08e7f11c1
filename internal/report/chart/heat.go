package chart

import (
	"image"
	"image/color"
	"math"
	"slices"
	"strings"
	"sync"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/palette"
	"gonum.org/v1/plot/palette/moreland"
	"gonum.org/v1/plot/plotter"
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

const (
	heatColors    = 128
	colorBarTicks = 5
)

// viridis maps 0 to 1 on colours of steadily rising lightness.
func viridis() palette.ColorMap {
	colors, err := moreland.NewLuminance([]color.Color{
		Color(0x440154), Color(0x472d7b), Color(0x3b528b), Color(0x2c728e), Color(0x21918c),
		Color(0x28ae80), Color(0x5ec962), Color(0xaddc30), Color(0xfde725),
	})
	if err != nil {
		panic(err) // it refuses only colours whose lightness does not rise
	}
	colors.SetMax(1)
	return colors
}

var heatPalette = sync.OnceValue(func() palette.Palette { return viridis().Palette(heatColors) })

// heatGrid is a Heat whose scale has its final range. It is a plotter.GridXYZ.
type heatGrid struct{ Heat }

func (h Heat) grid() *heatGrid {
	values := plot.Axis{Min: math.Inf(1), Max: math.Inf(-1)}
	h.Scale.widen(&values, slices.Concat(h.Values...))
	if h.Scale.Min == h.Scale.Max {
		h.Scale.Min, h.Scale.Max = values.Min, values.Max
	}
	if h.Scale.Min == h.Scale.Max && h.Scale.Percent { // a range around the only value could pass 100%
		h.Scale.Min, h.Scale.Max = 0, 1
	}
	h.Scale = h.Scale.fitted(values.Min, values.Max)
	return &heatGrid{h}
}

func (g *heatGrid) Dims() (columns, rows int) { return len(g.Values[0]), len(g.Values) }
func (g *heatGrid) X(column int) float64      { return float64(column) }
func (g *heatGrid) Y(row int) float64         { return float64(row) }
func (g *heatGrid) Z(column, row int) float64 { return g.share(g.Values[row][column]) }

// share is how far along the colour bar a value lies, from 0 to 1.
func (g *heatGrid) share(v float64) float64 {
	return min(max((v-g.Scale.Min)/(g.Scale.Max-g.Scale.Min), 0), 1)
}

func (h Heat) prepare(d *drawing) {
	d.include([]float64{0}, nil) // the names give the ranges, so this only says that there are data
	d.header.add(h.MarkName, &plotter.Polygon{Color: white, LineStyle: solid(Vermilion, 1.4)})
	d.colorBarWidth = 34 + widest(h.grid().Scale.ticks(colorBarTicks))
}

func (h Heat) draw(d *drawing) {
	if len(h.Values) == 0 || len(h.Values[0]) == 0 {
		return
	}
	grid := h.grid()
	cell := d.cellSize()
	if cell.X < 8 || cell.Y < 6 {
		grid.drawAsImage(d)
	} else {
		d.paint(&plotter.HeatMap{GridXYZ: grid, Palette: heatPalette(), Max: 1, NaN: faint})
		grid.separateCells(d)
		grid.writeValues(d)
	}
	for _, mark := range h.Marked {
		frame := around(d.position(float64(mark[0]), float64(mark[1])), vg.Point{X: max(cell.X, 7) / 2, Y: max(cell.Y, 7) / 2})
		for _, style := range []draw.LineStyle{solid(white, 3.2), solid(Vermilion, 1.8)} {
			d.area.SetLineStyle(style)
			d.area.Stroke(frame.Path())
		}
	}
	grid.drawColorBar(d)
}

// separateCells draws thin white lines between the cells.
func (g *heatGrid) separateCells(d *drawing) {
	for i := 0.5; i < max(d.x.Max, d.y.Max); i++ {
		Line{X: []float64{i, i}, Y: []float64{d.y.Min, d.y.Max}, Color: white, Width: 0.5}.draw(d)
		Line{X: []float64{d.x.Min, d.x.Max}, Y: []float64{i, i}, Color: white, Width: 0.5}.draw(d)
	}
}

// writeValues puts each value in its cell, if all of them fit. The colour bar has the per cent sign.
func (g *heatGrid) writeValues(d *drawing) {
	step := roundStep(g.Scale.Max-g.Scale.Min) / 100
	if g.Scale.Percent {
		step = min(step, 0.001)
	}
	format := func(v float64) string { return strings.TrimSuffix(g.Scale.format(v, step), "%") }
	style := textStyle(7, Ink, draw.XCenter)
	if d.cellSize().Y < 8 || d.cellSize().X < 1.5+max(style.Width(format(g.Scale.Min)), style.Width(format(g.Scale.Max))) {
		return
	}
	for row, values := range g.Values {
		for column, v := range values {
			style.Color = Ink
			if g.share(v) < 0.55 {
				style.Color = white
			}
			d.area.FillText(style, d.position(float64(column), float64(row)), format(v))
		}
	}
}

// drawAsImage draws cells that are too many for a vector file. The image of a plotter.HeatMap
// has one pixel for each cell, which viewers blur.
func (g *heatGrid) drawAsImage(d *drawing) {
	width, height := d.imageSize()
	columns, rows := g.Dims()
	img := image.NewPaletted(image.Rect(0, 0, width, height), append(color.Palette{faint}, heatPalette().Colors()...))
	for y := range height {
		row := y * rows / height
		if d.y.Ascending {
			row = rows - 1 - row
		}
		for x := range width {
			if share := g.Z(x*columns/width, row); finite(share) {
				img.Pix[y*width+x] = 1 + uint8(share*(heatColors-1)+0.5)
			}
		}
	}
	d.area.DrawImage(d.area.Rectangle, img)
}

// drawColorBar draws to the right of the data area. Gonum has no axis for that side, so it writes the ticks itself.
func (g *heatGrid) drawColorBar(d *drawing) {
	const gap, width = 7, 8
	strip := draw.Crop(d.area, d.area.Size().X+gap, gap+width, 0, 0)
	bar := &plotter.ColorBar{ColorMap: viridis(), Vertical: true, Colors: 64}
	axes := plot.New()
	axes.Add(bar)
	bar.Plot(strip, axes)
	for _, tick := range g.Scale.ticks(colorBarTicks) {
		strip.FillText(tickStyle, vg.Point{X: strip.Max.X + 3, Y: strip.Y(g.share(tick.Value))}, tick.Label)
	}
	style := textStyle(9, Ink, draw.XCenter)
	style.Rotation = math.Pi / 2
	at := vg.Point{X: d.area.Max.X + d.colorBarWidth - 5, Y: strip.Center().Y}
	strip.FillText(style, at, shorten(style, g.Scale.Label, strip.Size().Y+2*lineHeight))
}
