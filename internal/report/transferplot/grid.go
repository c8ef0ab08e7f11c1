package transferplot

import (
	"fmt"
	"math"
	"slices"
	"strings"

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

func measures() []measure {
	return []measure{
		{"model", "Anchors found rightly", "Share of anchors", func(c transfer.Cell) float64 { return c.Model }},
		{"total", "Peptides with one candidate", "Share of peptides", func(c transfer.Cell) float64 { return c.Total }},
		{"details", "Right among anchors with one candidate", "Share that is right", func(c transfer.Cell) float64 { return c.Details }},
		{"false-rate", "Estimated false transfers", "Share of transfers", func(c transfer.Cell) float64 { return c.FalseRate }},
	}
}

func measureNames() (names []string) {
	for _, m := range measures() {
		names = append(names, m.name)
	}
	return names
}

// gridAxis is a dimension with its values, and the place of the chosen one.
type gridAxis struct {
	label, unit string
	values      []float64
	chosen      int
	// stride is how far apart neighbours are among the cells.
	stride int
}

func (a gridAxis) chart() chart.Axis {
	axis := chart.Axis{Label: a.label, Ascending: true}
	for _, v := range a.values {
		axis.Names = append(axis.Names, fmt.Sprintf("%.4g", v))
	}
	return axis
}

// slice is the plane of the grid along x and y, at one value of the third axis.
type slice struct {
	x, y, third gridAxis
	at          int
}

func (t *Transfer) planes(by Dimension) []slice {
	s, chosen := t.Search, t.Choice
	mobility := gridAxis{"Mobility tolerance", "mobility %.4g", s.IMDiff, slices.Index(s.IMDiff, chosen.IMDiff), 1}
	mass := gridAxis{"Mass tolerance (ppm)", "%.4g ppm", s.PPM, slices.Index(s.PPM, chosen.PPM), len(s.IMDiff)}
	time := gridAxis{"Time tolerance (sd)", "%.4g sd", s.NSD, slices.Index(s.NSD, chosen.NSD), len(s.IMDiff) * len(s.PPM)}
	plane := slice{mass, time, mobility, mobility.chosen}
	switch by {
	case "":
		return []slice{plane}
	case ByTime:
		plane = slice{x: mass, y: mobility, third: time}
	case ByMass:
		plane = slice{x: time, y: mobility, third: mass}
	}
	planes := make([]slice, len(plane.third.values))
	for i := range planes {
		planes[i], planes[i].at = plane, i
	}
	return planes
}

func (t *Transfer) heat(m measure, s slice) (h chart.Heat, values []float64) {
	first := max(0, slices.Index(t.Search.Spans, t.Choice.Span))*t.Search.Size() + s.at*s.third.stride
	h = chart.Heat{Scale: chart.Axis{Label: m.label, Percent: true}}
	for row := range s.y.values {
		for column := range s.x.values {
			values = append(values, m.of(t.Search.Cell(first+row*s.y.stride+column*s.x.stride)))
		}
	}
	if h.Values = slices.Collect(slices.Chunk(values, len(s.x.values))); s.at == s.third.chosen {
		h.Marked, h.MarkName = [][2]int{{s.x.chosen, s.y.chosen}}, "Chosen window"
	}
	return h, ascending(values)
}

// heatMaps draws the slices in the same colours. There are none if the measure has no value.
func (t *Transfer) heatMaps(m measure, planes []slice) (panels []chart.Panel) {
	heats := make([]chart.Heat, len(planes))
	var values []float64
	for i, s := range planes {
		h, own := t.heat(m, s)
		heats[i], values = h, append(values, own...)
	}
	if len(values) == 0 {
		return nil
	}
	// A fine grid has no room for numbers, and its narrowest windows would leave the plateau one colour.
	const fine = 400
	low, high := bulk(values, 0)
	darkest := ""
	if usual, _ := bulk(values, 0.2); len(values) > fine*len(planes) && usual < high && usual-low > high-usual {
		low, darkest = usual, " darkest: up to "+report.Percent(usual)
	}
	for i, s := range planes {
		heats[i].Scale.Min, heats[i].Scale.Max = low, high
		p := chart.Panel{Title: m.title, X: s.x.chart(), Y: s.y.chart(), Layers: []chart.Layer{heats[i]}, Note: darkest}
		if at := s.third.values[s.at]; !math.IsInf(at, 1) {
			p.Note = strings.TrimSuffix(fmt.Sprintf("at "+s.third.unit+";%s", at, darkest), ";")
		}
		panels = append(panels, p)
	}
	return panels
}

func (t *Transfer) grid(o Options) (chart.Figure, error) {
	const mostMaps = 49
	switch {
	case t.Search.Size() == 1:
		return absent("the tolerances were fixed, so no grid was searched")
	case o.By != "" && math.IsInf(t.Choice.IMDiff, 1):
		return chart.Figure{}, ErrFlatGrid
	}
	planes := t.planes(o.By)
	if len(planes) > mostMaps {
		return chart.Figure{}, TooManyMapsError{By: o.By, Maps: len(planes), Limit: mostMaps}
	}
	f := chart.Figure{
		Title: "The grid search",
		Caption: "Each cell is a window, with its result in per cent. A narrow window misses the right feature, and a wide one holds several. " +
			"The chosen window should lie on a plateau, not on a slope that runs off the edge.",
	}
	for _, m := range measures() {
		// With a map for each slice there is room for one measure only.
		if m.name == o.What || o.What == all && (o.By == "" || f.Panels == nil) {
			f.Panels = append(f.Panels, t.heatMaps(m, planes)...)
		}
	}
	if f.Panels == nil {
		return absent("there are no anchors to judge the grid by")
	}
	return f, nil
}

// mobilityGrid is the two other planes through the chosen cell.
func (t *Transfer) mobilityGrid() chart.Figure {
	f := chart.Figure{Title: "The grid along ion mobility", Caption: "The same search, cut through the chosen window in the two other directions."}
	if len(t.Search.IMDiff) < 2 {
		return f
	}
	for _, by := range []Dimension{ByTime, ByMass} {
		planes := t.planes(by)
		chosen := planes[planes[0].third.chosen:][:1]
		panels := t.heatMaps(measures()[0], chosen)
		if panels == nil {
			panels = t.heatMaps(measures()[1], chosen)
		}
		f.Panels = append(f.Panels, panels...)
	}
	return f
}
