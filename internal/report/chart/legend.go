package chart

import (
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// key is an entry of the legend. Its sample is drawn around a point.
type key struct {
	name   string
	sample func(c draw.Canvas, at vg.Point)
}

const sampleRadius = 6

func swatch(name string, color Color) []key {
	return []key{{name, func(c draw.Canvas, at vg.Point) { fill(c, color, rectangle(at.X-4.5, at.Y-4, at.X+4.5, at.Y+4)) }}}
}

func dash(name string, style draw.LineStyle) []key {
	return []key{{name, func(c draw.Canvas, at vg.Point) {
		c.StrokeLine2(style, at.X-sampleRadius, at.Y, at.X+sampleRadius, at.Y)
	}}}
}

// drawLegend sets the keys and the note in lines from the top, and returns their height.
func (p Panel) drawLegend(c draw.Canvas) (height vg.Length) {
	const gap = 10
	x := c.Max.X
	place := func(width vg.Length) vg.Point {
		if x+width > c.Max.X {
			x, height = c.Min.X, height+lineHeight
		}
		x += width + gap
		return vg.Point{X: x - width - gap, Y: c.Max.Y - height + lineHeight/2 + 1}
	}
	const indent = 2*sampleRadius + 3
	listed := map[string]bool{"": true}
	for _, layer := range p.Layers {
		for _, k := range layer.keys() {
			if !listed[k.name] && height < c.Size().Y/2 {
				listed[k.name] = true
				name := keyPen.shorten(k.name, c.Size().X-indent)
				at := place(indent + keyPen.width(name))
				k.sample(c, at.Add(vg.Point{X: sampleRadius}))
				keyPen.write(c, at.Add(vg.Point{X: indent}), flushLeft, name)
			}
		}
	}
	if note := tickPen.shorten(p.Note, c.Size().X); note != "" {
		tickPen.write(c, place(tickPen.width(note)), flushLeft, note)
	}
	return height
}
