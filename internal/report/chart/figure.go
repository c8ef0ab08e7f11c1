// Package chart draws figures in one theme, as SVG, PNG or PDF. A figure is plain
// data: panels, each with two axes and some layers. The same figure always gives
// the same bytes, and a NaN anywhere is a value that is left out.
//
// It draws on gonum/plot's canvases but lays out its own axes, because gonum's
// root package parses twelve fonts whenever the program starts.
package chart

import (
	"io"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Figure is panels that are read together.
type Figure struct {
	// Title and Caption, which says how to read it, are for the page: they are not drawn.
	Title, Caption string
	Panels         []Panel
}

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

// Size is in points, of which an inch has 72.
type Size struct{ Width, Height float64 }

const (
	panelWidth, panelHeight = 340, 250
	rowHeight               = 15
)

// Size is that at which the panel is best read. It grows with the names on the Y axis.
func (p Panel) Size() Size {
	s := Size{panelWidth, panelHeight}
	if p.Wide {
		s.Width *= 2
	}
	if rows := len(p.Y.Names); rows > 0 && !p.Y.Ascending {
		s.Height = max(150, float64(85+rowHeight*rows))
	}
	return s
}

// tiles gives the figure's grid, and the size of the largest panel.
func (f Figure) tiles() (columns, rows int, tile Size) {
	for _, p := range f.Panels {
		tile = Size{max(tile.Width, p.Size().Width), max(tile.Height, p.Size().Height)}
	}
	n := max(1, len(f.Panels))
	switch {
	case tile.Width > panelWidth:
		columns = 1
	case n <= 3:
		columns = n
	default:
		columns = int(math.Ceil(math.Sqrt(float64(n))))
	}
	return columns, (n + columns - 1) / columns, tile
}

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
	columns, rows, tile := f.tiles()
	natural := Size{float64(columns) * tile.Width, float64(rows) * tile.Height}
	switch {
	case out.Size == Size{}:
		out.Size = natural
	case out.Height == 0:
		out.Height = out.Width * natural.Height / natural.Width
	case out.Width == 0:
		out.Width = out.Height * natural.Width / natural.Height
	}
	if out.DPI == 0 {
		out.DPI = DefaultDPI
	}
	canvas, err := newCanvas(out)
	if err != nil {
		return err
	}
	// Text grows and shrinks with the figure, so that no size makes labels collide.
	zoom := min(out.Width/natural.Width, out.Height/natural.Height)
	canvas.Push()
	canvas.Scale(zoom, zoom)
	whole := draw.NewCanvas(canvas, vg.Length(out.Width/zoom), vg.Length(out.Height/zoom))
	whole.SetColor(white)
	whole.Fill(whole.Path())
	for i, p := range f.Panels {
		p.draw(draw.Tiles{Cols: columns, Rows: rows}.At(whole, i%columns, i/columns), zoom*out.pixelsPerPoint())
	}
	canvas.Pop()
	_, err = canvas.WriteTo(w)
	return err
}
