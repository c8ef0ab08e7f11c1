package transferplot

import (
	"cmp"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/report/chart"
)

// scatter is where the peptides of a run, or the features, lie.
type scatter struct {
	title  string
	points chart.Points
}

// projection chooses two of the coordinates of a peptide or a feature.
type projection func(rt, mass, mobility float64) (x, y float64)

// scatters returns those that were asked for.
func (t *Transfer) scatters(what string, project projection) (scatters []scatter) {
	empty := func(color chart.Color, size int) chart.Points {
		return chart.Points{Color: color, X: make([]float64, 0, size), Y: make([]float64, 0, size)}
	}
	for _, run := range t.runs(what) {
		points := empty(run.color, len(run.Peptides))
		for _, p := range run.Peptides {
			points.Add(project(p.RTMin, p.MassMH, p.Mobility))
		}
		scatters = append(scatters, scatter{run.title + ": " + report.Count(len(run.Peptides)) + " peptides", points})
	}
	if what == all || what == "features" {
		points := empty(chart.Vermilion, len(t.Features))
		for _, f := range t.Features {
			points.Add(project(f.RTMin, f.MassMH, f.Mobility))
		}
		scatters = append(scatters, scatter{"Quant run: " + report.Count(len(t.Features)) + " features", points})
	}
	return scatters
}

// commonRange holds nearly all values of one coordinate of every scatter. The values are not negative.
func commonRange(scatters []scatter, coordinate func(chart.Points) []float64) Range {
	r := Range{math.Inf(1), math.Inf(-1)}
	for _, s := range scatters {
		most := bulk(sample(coordinate(s.points), 10_000), 0.003)
		pad := 0.05 * (most.High - most.Low)
		r = Range{min(r.Low, max(0, most.Low-pad)), max(r.High, most.High+pad)}
	}
	return r
}

// scatterPanels draws each scatter on the same axes.
func scatterPanels(scatters []scatter, xLabel, yLabel string, o Options) (panels []chart.Panel) {
	xs := cmp.Or(o.X, commonRange(scatters, func(p chart.Points) []float64 { return p.X }))
	ys := cmp.Or(o.Y, commonRange(scatters, func(p chart.Points) []float64 { return p.Y }))
	for _, s := range scatters {
		hidden := 0
		for i, x := range s.points.X {
			y := s.points.Y[i]
			if !math.IsNaN(x+y) && (!xs.holds(x) || !ys.holds(y)) {
				hidden++
			}
		}
		panels = append(panels, chart.Panel{
			Title: s.title, X: xs.axis(xLabel), Y: ys.axis(yLabel), Note: hiddenNote(hidden), Layers: []chart.Layer{s.points},
		})
	}
	return panels
}

func (t *Transfer) featureMaps(o Options) (chart.Figure, error) {
	scatters := t.scatters(o.What, func(rt, mass, _ float64) (x, y float64) { return rt, mass })
	return absentIfEmpty(chart.Figure{
		Title: "Mass and retention time",
		Caption: "A peptide can be transferred only where the quant run has features, " +
			"and chance matches are likeliest where they are densest.",
		Panels: scatterPanels(scatters, t.timeLabel(), massLabel, o),
	}, "the quant run has no identifications")
}

func (t *Transfer) mobilityMaps(o Options) (chart.Figure, error) {
	measured := func(mobility float64) bool { return mobility > 0 } // tools write 0 where it was not
	scatters := t.scatters(o.What, func(_, mass, mobility float64) (x, y float64) {
		if !measured(mobility) {
			return mass, math.NaN()
		}
		return mass, mobility
	})
	scatters = slices.DeleteFunc(scatters, func(s scatter) bool { return !slices.ContainsFunc(s.points.Y, measured) })
	if len(scatters) == 1 && o.What == all {
		return chart.Figure{}, ErrMobilityInOneRun
	}
	return absentIfEmpty(chart.Figure{
		Title:   "Mass and ion mobility",
		Caption: "Each band is a charge state. Mobility can separate candidates only if the bands lie at the same heights in both runs.",
		Panels:  scatterPanels(scatters, massLabel, "Ion mobility (as in the input)", o),
	}, "ion mobility was not measured")
}
