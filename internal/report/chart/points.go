package chart

import (
	"cmp"
	"image"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Shape is that of a point.
type Shape int

// The shapes.
const (
	Dot Shape = iota
	Ring
	Cross
	Triangle
)

// DrawGlyph makes it a draw.GlyphDrawer. Gonum's own rings and crosses are too thin to see on top of other layers.
func (s Shape) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	line := draw.LineStyle{Color: style.Color, Width: 1.2}
	switch s {
	case Dot:
		c.Fill(circle(at, style.Radius))
	case Ring:
		c.SetLineStyle(line)
		c.Stroke(circle(at, style.Radius))
	case Cross:
		r := 0.85 * style.Radius
		c.StrokeLine2(line, at.X-r, at.Y-r, at.X+r, at.Y+r)
		c.StrokeLine2(line, at.X-r, at.Y+r, at.X+r, at.Y-r)
	case Triangle:
		draw.PyramidGlyph{}.DrawGlyph(c, style, at)
	}
}

// circle is made of curves, because the PDF canvas fills an arc's chord as well.
func circle(centre vg.Point, r vg.Length) (path vg.Path) {
	const handle = 0.5523 // the distance of a control point, in radii, at which a curve is nearest to a quarter circle
	from := vg.Point{X: r}
	path.Move(centre.Add(from))
	for range 4 {
		to := vg.Point{X: -from.Y, Y: from.X}
		path.CubeTo(centre.Add(from).Add(to.Scale(handle)), centre.Add(to).Add(from.Scale(handle)), centre.Add(to))
		from = to
	}
	path.Close()
	return path
}

// Points is a scatter. Many dots become one image, in which they are smaller and let each other show through.
type Points struct {
	Name  string
	X, Y  []float64
	Color Color
	Shape Shape
	// Radius is in points; 0 suits their number.
	Radius float64
}

// Add appends a point.
func (p *Points) Add(x, y float64) { p.X, p.Y = append(p.X, x), append(p.Y, y) }

// manyPoints are more than a vector file should hold.
const manyPoints = 300

func (p Points) prepare(d *drawing) {
	d.include(p.X, p.Y)
	d.header.add(p.Name, &plotter.Scatter{GlyphStyle: draw.GlyphStyle{Color: p.Color, Shape: p.Shape, Radius: 3}})
}

func (p Points) draw(d *drawing) {
	visible := slices.DeleteFunc(d.points(p.X, p.Y), func(xy plotter.XY) bool {
		return xy.X < d.x.Min || xy.X > d.x.Max || xy.Y < d.y.Min || xy.Y > d.y.Max
	})
	if len(visible) > manyPoints && p.Shape == Dot {
		p.drawAsImage(d, visible)
		return
	}
	radius := vg.Length(cmp.Or(p.Radius, 1.8))
	d.paint(&plotter.Scatter{XYs: visible, GlyphStyle: draw.GlyphStyle{Color: p.Color, Shape: p.Shape, Radius: radius}})
	for _, xy := range visible {
		d.obstacles = append(d.obstacles, around(d.position(xy.X, xy.Y), vg.Point{X: radius, Y: radius}))
	}
}

// drawAsImage stamps soft discs on an image of one colour, whose few levels of opacity compress well.
// It overwrites the points with their positions in pixels.
func (p Points) drawAsImage(d *drawing, points plotter.XYs) {
	const levels = 16
	width, height := d.imageSize()
	for i, xy := range points {
		points[i] = plotter.XY{X: d.plot.X.Norm(xy.X) * float64(width), Y: (1 - d.plot.Y.Norm(xy.Y)) * float64(height)}
	}
	img := image.NewPaletted(image.Rect(0, 0, width, height), make(color.Palette, levels))
	for i := range img.Palette {
		img.Palette[i] = p.Color.withAlpha(uint8(255 * i / (levels - 1)))
	}
	sparseness := math.Sqrt(manyPoints / float64(len(points)))
	radius := d.pixelsPerPoint * cmp.Or(p.Radius, 0.45+1.4*sparseness)
	opacity := min(0.8, 0.12+1.5*sparseness)
	// The image is made in bands, since the coverage of all pixels at once would take four times its memory.
	const bandRows = 64
	coverage := make([]float32, width*bandRows)
	for top := 0; top < height; top += bandRows {
		clear(coverage)
		band := image.Rect(0, top, width, min(height, top+bandRows))
		stampDiscs(coverage, band, points, radius, opacity)
		for i, share := range coverage[:band.Dy()*width] {
			img.Pix[top*width+i] = uint8(share*(levels-1) + 0.5)
		}
	}
	d.area.DrawImage(d.area.Rectangle, img)
}

// stampDiscs adds a disc at each centre to coverage, which says how much of each pixel of the band is covered.
func stampDiscs(coverage []float32, band image.Rectangle, centres plotter.XYs, radius, opacity float64) {
	for _, c := range centres {
		for y := max(band.Min.Y, int(c.Y-radius-1)); y < min(band.Max.Y, int(c.Y+radius+2)); y++ {
			row := coverage[(y-band.Min.Y)*band.Max.X:]
			for x := max(0, int(c.X-radius-1)); x < min(band.Max.X, int(c.X+radius+2)); x++ {
				dx, dy := float64(x)+0.5-c.X, float64(y)+0.5-c.Y
				inside := radius + 0.5 - math.Sqrt(dx*dx+dy*dy)
				if inside > 0 {
					row[x] += (1 - row[x]) * float32(opacity*min(inside, 1))
				}
			}
		}
	}
}
