// Package sweepplot draws how the result of a grid search depends on the options of plugins.
package sweepplot

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/report/chart"
	"github.com/pepfleet/pepfleet/internal/sweep"
)

// Measure is a quantity that is known at every point of a sweep, for one or more series.
type Measure struct {
	Title string
	Y     chart.Axis
	// Series has the chosen one first.
	Series []Series
}

// Series is one line in each panel of its measure.
type Series struct {
	Name string
	At   func(point int) float64
}

// mostDots is how many values an axis may have before their dots would hide the line.
const mostDots = 40

// Panels has a panel for each axis and each measure that has a value. The other axes are held at the chosen point.
func Panels(s sweep.Sweep, chosen int, measures ...Measure) (panels []chart.Panel) {
	for axis := range s {
		for _, m := range measures {
			if panel, hasValues := along(s, chosen, axis, m); hasValues {
				panels = append(panels, panel)
			}
		}
	}
	return panels
}

func along(s sweep.Sweep, chosen, axis int, m Measure) (panel chart.Panel, hasValues bool) {
	panel = chart.Panel{Title: m.Title, X: chart.Axis{Label: s[axis].Name()}, Y: m.Y}
	if others := slices.Delete(s.Describe(chosen), axis, axis+1); len(others) > 0 {
		panel.Note = "at " + strings.Join(others, ", ")
	}
	positions := s[axis].Numbers()
	if positions == nil {
		panel.X.Names = s[axis].Values
		for i := range panel.X.Names {
			positions = append(positions, float64(i))
		}
	}
	position := func(point int) float64 { return positions[s.Index(point, axis)] }
	// Numbers may have been given in any order.
	points := s.Along(chosen, axis)
	slices.SortStableFunc(points, func(a, b int) int { return cmp.Compare(position(a), position(b)) })

	var values []float64
	for i, series := range m.Series {
		line := chart.Line{
			Name: series.Name, X: lists.Map(points, position), Y: lists.Map(points, series.At),
			Color: chart.Palette(i), Dots: len(points) <= mostDots, Dashed: panel.X.Names != nil,
		}
		values = append(values, line.Y...)
		panel.Layers = append(panel.Layers, line)
	}
	panel.Layers = append(panel.Layers, chart.Points{
		Name: "Chosen", X: []float64{position(chosen)}, Y: []float64{m.Series[0].At(chosen)},
		Color: chart.Ink, Shape: chart.Ring, Radius: 6,
	})
	values = slices.DeleteFunc(values, math.IsNaN)
	if len(values) == 0 {
		return panel, false
	}
	// An axis that is fitted to a single share would reach beyond 100%.
	if m.Y.Percent && slices.Min(values) == slices.Max(values) {
		panel.Y.Max = 1
	}
	return panel, true
}
