package chart

import (
	"slices"

	"gonum.org/v1/plot/vg"
)

// label is small text that stands beside something among the data.
type label struct {
	text string
	of   vg.Rectangle
	// sides are where it may stand, the best first. {0, 1} is just above, and {-1, 0} just to the left.
	sides []vg.Point
	// Labels of a higher priority choose their places first.
	priority float64
}

// drawLabel writes a label on the first side where it covers nothing. If there is none, it is left out.
func (d *drawing) drawLabel(l label) {
	text := shorten(smallStyle, l.text, d.area.Size().X/2)
	half := vg.Point{X: smallStyle.Width(text)/2 + 1, Y: 4}
	distance := l.of.Size().Scale(0.5).Add(half).Add(vg.Point{X: 1, Y: 2})
	for _, side := range l.sides {
		at := centre(l.of).Add(vg.Point{X: side.X * distance.X, Y: side.Y * distance.Y})
		at.X = min(max(at.X, d.area.Min.X+half.X), d.area.Max.X-half.X)
		place := around(at, half)
		covers := slices.ContainsFunc(d.obstacles, func(obstacle vg.Rectangle) bool { return overlap(place, obstacle) })
		if !covers && d.area.Contains(place.Min) && d.area.Contains(place.Max) {
			d.obstacles = append(d.obstacles, place)
			d.area.FillText(smallStyle, at, text)
			return
		}
	}
}

func centre(r vg.Rectangle) vg.Point { return r.Min.Add(r.Max).Scale(0.5) }

func around(centre, halfSize vg.Point) vg.Rectangle {
	return vg.Rectangle{Min: centre.Sub(halfSize), Max: centre.Add(halfSize)}
}

func overlap(a, b vg.Rectangle) bool {
	return a.Min.X < b.Max.X && b.Min.X < a.Max.X && a.Min.Y < b.Max.Y && b.Min.Y < a.Max.Y
}
