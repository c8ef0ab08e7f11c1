package chart

import (
	"math"

	"gonum.org/v1/plot/vg"
)

// Series is one value for each category.
type Series struct {
	Name   string
	Values []float64
	Color  Color
}

// Bars has a bar for each category of the X axis's Names, or of the Y axis's if
// Horizontal. Several series stand side by side unless they are Stacked.
type Bars struct {
	Series              []Series
	Horizontal, Stacked bool
	// Labelled writes each bar's value at its end, where there is room.
	Labelled bool
}

// bar is in data: across is along the categories.
type bar struct {
	across, thickness, from, to float64
	color                       Color
	outermost                   bool
}

func (b Bars) bars() (bars []bar) {
	const thickness = 0.72
	totals := map[int]float64{}
	for s, series := range b.Series {
		for i, v := range series.Values {
			if !finite(v) {
				v = 0
				if !b.Stacked {
					continue
				}
			}
			if b.Stacked {
				bars = append(bars, bar{float64(i), thickness, totals[i], totals[i] + v, series.Color, s == len(b.Series)-1})
				totals[i] += v
			} else {
				each := thickness / float64(len(b.Series))
				bars = append(bars, bar{float64(i) - thickness/2 + each*(float64(s)+0.5), each, 0, v, series.Color, true})
			}
		}
	}
	return bars
}

func (b Bars) keys() (keys []key) {
	for _, s := range b.Series {
		keys = append(keys, swatch(s.Name, s.Color)...)
	}
	return keys
}

func (b Bars) extend(x, y *extent) {
	headroom := 1.0
	if b.Horizontal {
		x, y = y, x
	}
	if b.Labelled && b.Horizontal {
		headroom = 1.15
	} else if b.Labelled {
		headroom = 1.05
	}
	for _, bar := range b.bars() {
		x.add(bar.across-0.5, bar.across+0.5)
		y.add(bar.from, bar.to*headroom)
	}
}

func (b Bars) draw(f *frame) {
	for _, bar := range b.bars() {
		r, visible := f.box(bar.across-bar.thickness/2, bar.from, bar.across+bar.thickness/2, bar.to)
		axis := f.y
		if b.Horizontal {
			r, visible = f.box(bar.from, bar.across-bar.thickness/2, bar.to, bar.across+bar.thickness/2)
			axis = f.x
		}
		if !visible {
			continue
		}
		if fill(f.Canvas, bar.color, r); !b.Labelled || !bar.outermost {
			continue
		}
		step := 1.0
		if axis.Percent || bar.to != math.Round(bar.to) {
			step = roundStep(axis.Max-axis.Min) / 1000
		}
		text := axis.format(bar.to, step)
		if b.Horizontal && r.Size().Y >= smallPen.size-1 {
			smallPen.write(f.Canvas, vg.Point{X: min(r.Max.X+3, f.Max.X+10+margin-smallPen.width(text)), Y: (r.Min.Y + r.Max.Y) / 2}, flushLeft, text)
		} else if !b.Horizontal && smallPen.width(text) < r.Size().X+2 {
			smallPen.write(f.Canvas, vg.Point{X: (r.Min.X + r.Max.X) / 2, Y: r.Max.Y + 5.5}, centred, text)
		}
	}
}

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

const histogramTint = 0.35

func (h Histogram) keys() []key {
	if h.Hollow {
		return dash(h.Name, solid(h.Color, 1.4))
	}
	return boxKey(h.Name, h.Color, histogramTint)
}

func (h Histogram) extend(x, y *extent) {
	x.add(h.From, h.From+h.Width*float64(len(h.Counts)))
	y.add(h.Counts...)
	y.add(0)
}

func (h Histogram) draw(f *frame) {
	if len(h.Counts) == 0 || !finite(h.From+h.Width) {
		return
	}
	steps := []vg.Point{{X: f.atX(h.From), Y: f.Min.Y}}
	for i, count := range h.Counts {
		y := f.Min.Y
		if count > 0 {
			y = max(y, f.atY(count))
		}
		steps = append(steps, vg.Point{X: steps[len(steps)-1].X, Y: y}, vg.Point{X: f.atX(h.From + h.Width*float64(i+1)), Y: y})
	}
	steps = append(steps, vg.Point{X: steps[len(steps)-1].X, Y: f.Min.Y})
	width := vg.Length(1.4)
	if !h.Hollow {
		f.FillPolygon(h.Color.Tint(histogramTint), f.ClipPolygonXY(steps))
		width = 1
	}
	f.StrokeLines(solid(h.Color, width), f.ClipLinesXY(steps)...)
}
