package chart

import (
	"slices"

	"gonum.org/v1/plot/plotter"
)

// Histogram has Counts in bins of equal Width, the first of which begins at From.
type Histogram struct {
	Name        string
	From, Width float64
	Counts      []float64
	Color       Color
	// Hollow draws only the outline, which lets an earlier histogram show.
	Hollow bool
}

// Bin counts the values from low to high in n bins, and leaves out the others.
func Bin(values []float64, low, high float64, n int) Histogram {
	if !(high > low) {
		low, high = low-0.5, low+0.5
	}
	h := Histogram{From: low, Width: (high - low) / float64(n), Counts: make([]float64, n), Color: Blue}
	for _, v := range values {
		if v >= low && v <= high {
			h.Counts[min(n-1, int((v-low)/h.Width))]++
		}
	}
	return h
}

// edge is where a bin begins.
func (h Histogram) edge(bin int) float64 { return h.From + h.Width*float64(bin) }

func (h Histogram) prepare(d *drawing) {
	d.include([]float64{h.From, h.edge(len(h.Counts))}, slices.Concat(h.Counts, []float64{0}))
	if h.Hollow {
		d.header.add(h.Name, Line{Color: h.Color}.plotter())
	} else {
		d.header.add(h.Name, outlined(h.Color, paleTint))
	}
}

// draw makes one outline of all bins. plotter.Histogram outlines each, which would hide a histogram behind a hollow one.
func (h Histogram) draw(d *drawing) {
	var x, y []float64
	for bin, count := range h.Counts {
		x = append(x, h.edge(bin), h.edge(bin+1))
		y = append(y, max(count, d.y.Min), max(count, d.y.Min))
	}
	bottom := []float64{d.y.Min}
	corners := d.points(slices.Concat([]float64{h.From}, x, []float64{h.edge(len(h.Counts))}), slices.Concat(bottom, y, bottom))
	if h.Hollow {
		d.paint(&plotter.Line{XYs: corners, LineStyle: solid(h.Color, 1.4)})
	} else {
		d.paint(&plotter.Line{XYs: corners, LineStyle: solid(h.Color, 1), FillColor: h.Color.Tint(paleTint)})
	}
}
