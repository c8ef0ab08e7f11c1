// Package chart draws figures with gonum/plot, in one theme, as SVG, PNG or PDF. A figure is plain
// data: panels, each with two axes and some layers. The same figure always gives the same bytes,
// and a NaN anywhere is a value that is left out.
//
// Each panel becomes a plot.Plot, and each layer is drawn by gonum's plotters. Written here is what
// gonum lacks: ticks that suit the room they have, a legend above the data, dense layers as images,
// and labels that avoid each other.
package chart

import (
	"cmp"
	"io"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Figure is panels that are read together.
type Figure struct {
	// Title and Caption, which says how to read it, are for the page: they are not drawn.
	Title, Caption string
	Panels         []Panel
}

// Size is in points, of which an inch has 72.
type Size struct{ Width, Height float64 }

// Output says how a figure is saved. A width, height or DPI of 0 is chosen to suit.
type Output struct {
	Format Format
	Size
	// DPI is the resolution of a PNG, and of dense layers in the other formats.
	DPI int
}

// DefaultDPI is what journals ask for.
const DefaultDPI = 300

// Write draws the figure.
func (f Figure) Write(w io.Writer, out Output) error {
	tiles, natural := f.layout()
	if out.Size == (Size{}) {
		out.Size = natural
	}
	out.Width = cmp.Or(out.Width, out.Height*natural.Width/natural.Height)
	out.Height = cmp.Or(out.Height, out.Width*natural.Height/natural.Width)
	out.DPI = cmp.Or(out.DPI, DefaultDPI)
	// Text grows and shrinks with the figure, so that no size makes labels collide.
	zoom := min(out.Width/natural.Width, out.Height/natural.Height)
	file, canvas, err := newCanvas(out, zoom)
	if err != nil {
		return err
	}
	f.draw(canvas, tiles, zoom*out.pixelsPerPoint())
	_, err = file.WriteTo(w)
	return err
}

// layout returns the grid of panels, and the size at which each cell of it holds the largest panel.
func (f Figure) layout() (draw.Tiles, Size) {
	cell := Size{Width: panelWidth, Height: 1}
	for _, panel := range f.Panels {
		cell = Size{max(cell.Width, panel.Size().Width), max(cell.Height, panel.Size().Height)}
	}
	panels := max(1, len(f.Panels))
	columns := panels
	if cell.Width > panelWidth {
		columns = 1
	} else if panels > 3 {
		columns = int(math.Ceil(math.Sqrt(float64(panels))))
	}
	tiles := draw.Tiles{
		Cols: columns, Rows: (panels + columns - 1) / columns,
		PadLeft: margin, PadRight: margin, PadTop: margin, PadBottom: margin, PadX: 2 * margin, PadY: 2 * margin,
	}
	return tiles, Size{float64(tiles.Cols) * cell.Width, float64(tiles.Rows) * cell.Height}
}

// draw puts each panel in its tile, so that the axes of neighbours line up.
func (f Figure) draw(c draw.Canvas, tiles draw.Tiles, pixelsPerPoint float64) {
	c.SetColor(white)
	c.Fill(c.Path())
	drawings := make([]*drawing, len(f.Panels))
	var above, beside vg.Length
	for i, panel := range f.Panels {
		drawings[i] = newDrawing(panel, tiles.At(c, 0, 0).Size().X, pixelsPerPoint)
		above = max(above, drawings[i].header.height+headerGap)
		beside = max(beside, drawings[i].colorBarWidth)
	}
	// The plots get what the headers and colour bars leave of the tiles.
	inner := tiles
	inner.PadTop, inner.PadY = margin+above, 2*margin+above
	inner.PadRight, inner.PadX = margin+beside, 2*margin+beside
	plots := make([]*plot.Plot, tiles.Cols*tiles.Rows)
	for i, d := range drawings {
		d.labelAxes(inner.At(c, 0, 0).Size())
		plots[i] = d.plot
	}
	aligned := plot.Align(slices.Collect(slices.Chunk(plots, tiles.Cols)), inner, c)
	for i, d := range drawings {
		column, row := i%tiles.Cols, i/tiles.Cols
		d.header.draw(tiles.At(c, column, row))
		d.plot.Draw(aligned[row][column])
	}
}
