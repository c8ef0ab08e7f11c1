package chart

import (
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Layer is something drawn in a panel: one of this package's types. Later layers cover earlier ones.
type Layer interface {
	extend(x, y *extent)
	keys() []key
	draw(f *frame)
}

// shaded is a layer whose colours stand for numbers, so it needs a colour bar.
type shaded interface{ shades() scale }

// frame is the area inside the axes.
type frame struct {
	draw.Canvas
	x, y scale
	// pixels is how many a raster has in a point.
	pixels float64
	// taken are the places that a label may not cover.
	taken  []vg.Rectangle
	labels []label
}

func (f *frame) atX(x float64) vg.Length { return f.X(f.x.share(x)) }

func (f *frame) atY(y float64) vg.Length {
	if len(f.y.Names) > 0 && !f.y.Ascending {
		return f.Y(1 - f.y.share(y))
	}
	return f.Y(f.y.share(y))
}

func (f *frame) at(x, y float64) (p vg.Point, ok bool) {
	p = vg.Point{X: f.atX(x), Y: f.atY(y)}
	return p, finite(float64(p.X)) && finite(float64(p.Y))
}

// box returns the visible part of a rectangle of data.
func (f *frame) box(x0, y0, x1, y1 float64) (r vg.Rectangle, visible bool) {
	r = rectangle(f.atX(x0), f.atY(y0), f.atX(x1), f.atY(y1))
	r.Min, r.Max = vg.Point{X: max(r.Min.X, f.Min.X), Y: max(r.Min.Y, f.Min.Y)}, vg.Point{X: min(r.Max.X, f.Max.X), Y: min(r.Max.Y, f.Max.Y)}
	return r, r.Min.X <= r.Max.X && r.Min.Y <= r.Max.Y
}

const (
	margin     = 7
	lineHeight = 13
	tickLength = 3
	barGap     = 7
	barWidth   = 8
	barTicks   = 5
)

func (p Panel) draw(c draw.Canvas, pixels float64) {
	c = draw.Crop(c, margin, -margin, margin, -margin)
	if p.Title != "" {
		titlePen.write(c, vg.Point{X: c.Min.X, Y: c.Max.Y - 5}, flushLeft, titlePen.shorten(p.Title, c.Size().X))
		if titlePen.width(p.Title)+tickPen.width(p.Note)+2*margin < c.Size().X {
			tickPen.write(c, vg.Point{X: c.Max.X, Y: c.Max.Y - 5.7}, flushRight, p.Note)
			p.Note = ""
		}
		c.Max.Y -= lineHeight + 3
	}
	xs, ys := emptyExtent(), emptyExtent()
	var shades shaded
	for _, layer := range p.Layers {
		if layer.extend(&xs, &ys); shades == nil {
			shades, _ = layer.(shaded)
		}
	}
	c.Max.Y -= p.drawLegend(c) + 4
	f := &frame{Canvas: c, x: p.X.fit(xs), y: p.Y.fit(ys), pixels: pixels}
	if f.Max.X -= 10; shades != nil {
		bar := shades.shades()
		f.Max.X -= barGap + barWidth + widest(tickPen, bar.ticks(barTicks)) + margin + 2
	}
	axes := f.makeRoomForAxes()
	if shades == nil {
		axes.drawGrid(f)
	}
	for _, layer := range p.Layers {
		layer.draw(f)
	}
	f.drawLabels()
	axes.draw(f, c)
	if shades != nil {
		drawColorBar(f, shades.shades(), c.Max.X)
	}
	if xs.low > xs.high && ys.low > ys.high {
		tickPen.write(c, f.Center(), centred, "No data")
	}
}

// axes are the ticks that fit.
type axes struct {
	x, y    []tick
	slanted bool
}

func (f *frame) makeRoomForAxes() (a axes) {
	size := f.Size()
	a.y = f.y.ticks(int(size.Y / 24))
	for i := range a.y {
		a.y[i].label = tickPen.shorten(a.y[i].label, 0.42*size.X)
	}
	if f.Min.X += widest(tickPen, a.y) + 2*tickLength; f.y.Label != "" {
		f.Min.X += lineHeight + 3
	}
	if f.Min.Y += lineHeight + tickLength; f.x.Label != "" {
		f.Min.Y += lineHeight + 1
	}
	width := f.Size().X
	a.x = f.x.ticks(int(width / 36))
	need := widest(tickPen, a.x) + 5
	switch {
	case need*vg.Length(len(a.x)) <= width:
	case len(f.x.Names) == 0:
		a.x = f.x.ticks(int(width / (need + 8)))
	case need < 32: // numbers, of which some can go
		a.x = thin(a.x, need, width)
	default:
		a.slanted, a.x = true, thin(a.x, lineHeight, width)
		for i := range a.x {
			a.x[i].label = tickPen.shorten(a.x[i].label, min(0.4*size.Y, 1.4*(f.atX(a.x[i].at)-f.Min.X+size.X-width)))
		}
		f.Min.Y += widest(tickPen, a.x)/math.Sqrt2 - 4
	}
	a.y = thin(a.y, tickPen.size, f.Size().Y)
	return a
}

func (a axes) drawGrid(f *frame) {
	for _, t := range a.x {
		if len(f.x.Names) == 0 {
			f.StrokeLine2(solid(faint, 0.6), f.atX(t.at), f.Min.Y, f.atX(t.at), f.Max.Y)
		}
	}
	for _, t := range a.y {
		if len(f.y.Names) == 0 {
			f.StrokeLine2(solid(faint, 0.6), f.Min.X, f.atY(t.at), f.Max.X, f.atY(t.at))
		}
	}
}

func (a axes) draw(f *frame, whole draw.Canvas) {
	line := solid(muted, 0.7)
	f.StrokeLines(line, []vg.Point{{X: f.Min.X, Y: f.Max.Y}, f.Min, {X: f.Max.X, Y: f.Min.Y}})
	free := whole.Min.X - margin
	for _, t := range a.x {
		x := f.atX(t.at)
		f.StrokeLine2(line, x, f.Min.Y, x, f.Min.Y-tickLength)
		if a.slanted {
			tickPen.writeTurned(whole, vg.Point{X: x, Y: f.Min.Y - 2*tickLength}, math.Pi/4, flushRight, t.label)
			continue
		}
		half := tickPen.width(t.label) / 2
		if x = min(max(x, whole.Min.X+half-margin+1), whole.Max.X-half+margin-1); x-half >= free {
			tickPen.write(whole, vg.Point{X: x, Y: f.Min.Y - 10}, centred, t.label)
			free = x + half + 2
		}
	}
	for _, t := range a.y {
		y := f.atY(t.at)
		f.StrokeLine2(line, f.Min.X, y, f.Min.X-tickLength, y)
		tickPen.write(whole, vg.Point{X: f.Min.X - 2*tickLength, Y: y}, flushRight, t.label)
	}
	label := labelPen.shorten(f.x.Label, whole.Size().X)
	half := labelPen.width(label) / 2
	labelPen.write(whole, vg.Point{X: min(max(f.Center().X, whole.Min.X+half), whole.Max.X-half), Y: whole.Min.Y + 5}, centred, label)
	label = labelPen.shorten(f.y.Label, whole.Size().Y)
	labelPen.writeTurned(whole, vg.Point{X: whole.Min.X + 5, Y: min(f.Center().Y, whole.Max.Y-labelPen.width(label)/2)}, math.Pi/2, centred, label)
}

func drawColorBar(f *frame, shades scale, right vg.Length) {
	const steps = 40
	left := f.Max.X + barGap
	for i := range steps {
		// Each covers the next ones' place too, which leaves no seams.
		fill(f.Canvas, viridis((float64(i)+0.5)/steps), rectangle(left, f.Y(float64(i)/steps), left+barWidth, f.Max.Y))
	}
	for _, t := range shades.ticks(barTicks) {
		tickPen.write(f.Canvas, vg.Point{X: left + barWidth + 3, Y: f.Y(shades.share(t.at))}, flushLeft, t.label)
	}
	keyPen.writeTurned(f.Canvas, vg.Point{X: right - 5, Y: f.Center().Y}, math.Pi/2, centred, keyPen.shorten(shades.Label, f.Size().Y+2*lineHeight))
}
