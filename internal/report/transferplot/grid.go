package transferplot

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/report/chart"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// Dimension is one of the grid's tolerances.
type Dimension string

// The dimensions.
const (
	ByMobility Dimension = "imdiff"
	ByTime     Dimension = "nsd"
	ByMass     Dimension = "ppm"
)

// measure is something that is known of every cell.
type measure struct {
	name, title, label string
	of                 func(transfer.Cell) float64
}

// measures are in order of preference. The first needs anchors, and the second does not.
var measures = []measure{
	{"model", "Anchors found rightly", "Share of anchors", func(c transfer.Cell) float64 { return c.Model }},
	{"total", "Peptides with one candidate", "Share of peptides", func(c transfer.Cell) float64 { return c.Total }},
	{"details", "Right among anchors with one candidate", "Share that is right", func(c transfer.Cell) float64 { return c.Details }},
	{"false-rate", "Estimated false transfers", "Share of transfers", func(c transfer.Cell) float64 { return c.FalseRate }},
}

// gridAxis is a dimension with its values.
type gridAxis struct {
	// format writes one of the values with its unit.
	label, format string
	values        []float64
	// chosen is the index of the chosen value.
	chosen int
	// stride is how far apart neighbours are among the cells.
	stride int
}

func (a gridAxis) chartAxis() chart.Axis {
	return chart.Axis{Label: a.label, Ascending: true, Names: lists.Map(a.values, func(v float64) string { return fmt.Sprintf("%.4g", v) })}
}

// gridView looks at the grid of the chosen span and point as a stack of planes along x and y, one for each value of z.
type gridView struct {
	search *transfer.Search
	// first is the index of the span's first cell.
	first   int
	x, y, z gridAxis
}

// newGridView stacks the planes along a dimension, which is mobility if none is given.
func newGridView(s *transfer.Search, choice transfer.Choice, by Dimension) gridView {
	mobility := gridAxis{
		label: "Mobility tolerance", format: "mobility %.4g",
		values: s.IMDiff, chosen: slices.Index(s.IMDiff, choice.IMDiff), stride: 1,
	}
	mass := gridAxis{
		label: "Mass tolerance (ppm)", format: "%.4g ppm",
		values: s.PPM, chosen: slices.Index(s.PPM, choice.PPM), stride: len(s.IMDiff),
	}
	time := gridAxis{
		label: "Time tolerance (sd)", format: "%.4g sd",
		values: s.NSD, chosen: slices.Index(s.NSD, choice.NSD), stride: len(s.IMDiff) * len(s.PPM),
	}
	first := choice.Point*s.PointSize() + max(0, slices.Index(s.Spans, choice.Span))*s.Size()
	switch by {
	case ByTime:
		return gridView{search: s, first: first, x: mass, y: mobility, z: time}
	case ByMass:
		return gridView{search: s, first: first, x: time, y: mobility, z: mass}
	default:
		return gridView{search: s, first: first, x: mass, y: time, z: mobility}
	}
}

// plane returns a measure of each cell of one plane, row by row.
func (g gridView) plane(m measure, z int) (values []float64) {
	for y := range g.y.values {
		for x := range g.x.values {
			values = append(values, m.of(g.search.Cell(g.first+x*g.x.stride+y*g.y.stride+z*g.z.stride)))
		}
	}
	return values
}

// heatMaps draws the planes from one up to another, in the same colours. There are none if the measure has no value.
func (g gridView) heatMaps(m measure, from, to int) (panels []chart.Panel) {
	var planes [][]float64
	for z := from; z < to; z++ {
		planes = append(planes, g.plane(m, z))
	}
	sorted := ascending(slices.Concat(planes...))
	if len(sorted) == 0 {
		return nil
	}
	low, high := sorted[0], sorted[len(sorted)-1]
	usual := transfer.Quantile(sorted, 0.2)
	// A fine grid has no room for numbers, and its narrowest windows would leave the plateau one colour.
	const fine = 400
	darkest := ""
	if len(sorted) > fine*len(planes) && usual < high && usual-low > high-usual {
		low = usual
		darkest = " darkest: up to " + report.Percent(usual)
	}
	for z := from; z < to; z++ {
		heat := chart.Heat{
			Values: slices.Collect(slices.Chunk(planes[z-from], len(g.x.values))),
			Scale:  chart.Axis{Label: m.label, Percent: true, Min: low, Max: high},
		}
		if z == g.z.chosen {
			heat.Marked, heat.MarkName = [][2]int{{g.x.chosen, g.y.chosen}}, "Chosen window"
		}
		note := darkest
		if !math.IsInf(g.z.values[z], 1) {
			note = strings.TrimSuffix("at "+fmt.Sprintf(g.z.format, g.z.values[z])+";"+darkest, ";")
		}
		panels = append(panels, chart.Panel{
			Title: m.title, X: g.x.chartAxis(), Y: g.y.chartAxis(), Layers: []chart.Layer{heat}, Note: note,
		})
	}
	return panels
}

// chosenHeatMap draws the plane through the chosen cell.
func (g gridView) chosenHeatMap(m measure) []chart.Panel {
	return g.heatMaps(m, g.z.chosen, g.z.chosen+1)
}

func (t *Transfer) grid(o Options) (chart.Figure, error) {
	const mostMaps = 49
	view := newGridView(t.Search, t.Choice, o.By)
	switch {
	case o.By != "" && math.IsInf(t.Choice.IMDiff, 1):
		return chart.Figure{}, ErrFlatGrid
	case o.By != "" && len(view.z.values) > mostMaps:
		return chart.Figure{}, TooManyMapsError{By: o.By, Maps: len(view.z.values), Limit: mostMaps}
	}
	var panels []chart.Panel
	for _, m := range measures {
		wanted := o.What == all || o.What == m.name
		if wanted && o.By == "" {
			panels = append(panels, view.chosenHeatMap(m)...)
		} else if wanted && panels == nil { // with a map for each plane there is room for one measure only
			panels = view.heatMaps(m, 0, len(view.z.values))
		}
	}
	return absentIfEmpty(chart.Figure{
		Title: "The grid search",
		Caption: "Each cell is a window, with its result in per cent. " +
			"A narrow window misses the right feature, and a wide one holds several. " +
			"The chosen window should lie on a plateau, not on a slope that runs off the edge.",
		Panels: panels,
	}, "there are no anchors to judge the grid by")
}

// mobilityGrid is the two other planes through the chosen cell.
func mobilityGrid(search *transfer.Search, choice transfer.Choice) chart.Figure {
	f := chart.Figure{
		Title:   "The grid along ion mobility",
		Caption: "The same search, cut through the chosen window in the two other directions.",
	}
	if len(search.IMDiff) < 2 {
		return f
	}
	for _, by := range []Dimension{ByTime, ByMass} {
		view := newGridView(search, choice, by)
		panels := view.chosenHeatMap(measures[0])
		if panels == nil {
			panels = view.chosenHeatMap(measures[1])
		}
		f.Panels = append(f.Panels, panels...)
	}
	return f
}
