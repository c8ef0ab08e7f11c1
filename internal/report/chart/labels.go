package chart

import (
	"slices"

	"gonum.org/v1/plot/vg"
)

// label is small text among the data, and the points around which it may stand, the best first.
type label struct {
	text   string
	places []vg.Point
}

func (f *frame) label(text string, places ...vg.Point) {
	f.labels = append(f.labels, label{text, places})
}

// drawLabels comes after all layers. A label that has no place where it covers nothing is left out.
func (f *frame) drawLabels() {
	for _, l := range f.labels {
		text := smallPen.shorten(l.text, f.Size().X/2)
		half := smallPen.width(text)/2 + 1
		for _, at := range l.places {
			at.X = min(max(at.X, f.Min.X+half), f.Max.X-half)
			r := rectangle(at.X-half, at.Y-4, at.X+half, at.Y+4)
			if f.Contains(r.Min) && f.Contains(r.Max) && !slices.ContainsFunc(f.taken, func(o vg.Rectangle) bool { return overlap(r, o) }) {
				f.taken = append(f.taken, r)
				smallPen.write(f.Canvas, at, centred, text)
				break
			}
		}
	}
}

func overlap(a, b vg.Rectangle) bool {
	return a.Min.X < b.Max.X && b.Min.X < a.Max.X && a.Min.Y < b.Max.Y && b.Min.Y < a.Max.Y
}
