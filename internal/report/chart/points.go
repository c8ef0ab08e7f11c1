package chart

import (
	"cmp"
	"image"
	"image/color"
	"math"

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

// Points is a scatter. Many dots become one image, in which they are smaller and let each other show through.
type Points struct {
	Name  string
	X, Y  []float64
	Color Color
	Shape Shape
	// Radius is in points; 0 suits their number.
	Radius float64
}

// manyPoints are more than a vector file should hold.
const manyPoints = 300

func (p Points) extend(x, y *extent) { x.add(p.X...); y.add(p.Y...) }

func (p Points) keys() []key {
	return []key{{p.Name, func(c draw.Canvas, at vg.Point) { p.mark(c, at, 3) }}}
}

func (p Points) mark(c draw.Canvas, at vg.Point, r vg.Length) {
	switch p.Shape {
	case Cross:
		r *= 0.85
		c.StrokeLine2(solid(p.Color, 1.1), at.X-r, at.Y-r, at.X+r, at.Y+r)
		c.StrokeLine2(solid(p.Color, 1.1), at.X-r, at.Y+r, at.X+r, at.Y-r)
	case Triangle:
		c.FillPolygon(p.Color, []vg.Point{{X: at.X - r, Y: at.Y - 0.8*r}, {X: at.X + r, Y: at.Y - 0.8*r}, {X: at.X, Y: at.Y + r}})
	case Ring:
		c.SetLineStyle(solid(p.Color, 1.2))
		c.Stroke(circle(at, r))
	default:
		c.SetColor(p.Color)
		c.Fill(circle(at, r))
	}
}

// circle is made of curves, because the PDF canvas fills an arc's chord as well.
func circle(centre vg.Point, r vg.Length) (path vg.Path) {
	const handle = 0.5523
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

func (p Points) draw(f *frame) {
	places := make([]vg.Point, 0, len(p.X))
	for i := range p.X {
		if at, ok := f.at(p.X[i], p.Y[i]); ok && f.Contains(at) {
			places = append(places, at)
		}
	}
	if len(places) > manyPoints && p.Shape == Dot {
		p.rasterise(f, places)
		return
	}
	r := vg.Length(cmp.Or(p.Radius, 1.8))
	for _, at := range places {
		p.mark(f.Canvas, at, r)
		f.taken = append(f.taken, rectangle(at.X-r, at.Y-r, at.X+r, at.Y+r))
	}
}

// rasterise stamps soft discs on an image of one colour, whose few levels of opacity compress well.
func (p Points) rasterise(f *frame, places []vg.Point) {
	crowding := math.Sqrt(manyPoints / float64(len(places)))
	radius := f.pixels * cmp.Or(p.Radius, 0.45+1.4*crowding)
	opacity := min(0.8, 0.12+1.5*crowding)
	width, height := int(float64(f.Size().X)*f.pixels)+1, int(float64(f.Size().Y)*f.pixels)+1
	const levels = 16
	palette := make(color.Palette, levels)
	for i := range palette {
		palette[i] = p.Color.withAlpha(uint8(255 * i / (levels - 1)))
	}
	img := image.NewPaletted(image.Rect(0, 0, width, height), palette)
	for i, at := range places { // from points to pixels
		places[i] = vg.Point{X: (at.X - f.Min.X) / f.Size().X * vg.Length(width), Y: (f.Max.Y - at.Y) / f.Size().Y * vg.Length(height)}
	}
	// In bands, since all the shares at once would take four times the image's memory.
	const bandRows = 64
	covered := make([]float32, width*bandRows)
	for top := 0; top < height; top += bandRows {
		clear(covered)
		bottom := min(height, top+bandRows)
		for _, at := range places {
			cx, cy := float64(at.X), float64(at.Y)
			for y := max(top, int(cy-radius-1)); y < min(bottom, int(cy+radius+2)); y++ {
				row := covered[(y-top)*width:]
				for x := max(0, int(cx-radius-1)); x < min(width, int(cx+radius+2)); x++ {
					dx, dy := float64(x)+0.5-cx, float64(y)+0.5-cy
					if inside := radius + 0.5 - math.Sqrt(dx*dx+dy*dy); inside > 0 {
						row[x] += (1 - row[x]) * float32(opacity*min(inside, 1))
					}
				}
			}
		}
		for i, share := range covered[:(bottom-top)*width] {
			img.Pix[top*width+i] = uint8(share*(levels-1) + 0.5)
		}
	}
	f.DrawImage(f.Rectangle, img)
}
