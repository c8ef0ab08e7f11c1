package transferplot

import (
	"cmp"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/report/chart"
)

// cloud is where the peptides of a run, or the features, lie.
type cloud struct {
	title              string
	color              chart.Color
	rt, mass, mobility []float64
}

func newCloud(title string, color chart.Color, size int) cloud {
	return cloud{title, color, make([]float64, 0, size), make([]float64, 0, size), make([]float64, 0, size)}
}

func (c *cloud) add(rt, mass, mobility float64) {
	if !(mobility > 0) { // tools write 0 where it was not measured
		mobility = math.NaN()
	}
	c.rt, c.mass, c.mobility = append(c.rt, rt), append(c.mass, mass), append(c.mobility, mobility)
}

func (t *Transfer) clouds(what string) (clouds []cloud) {
	for _, run := range t.runs(what) {
		c := newCloud(run.title+": "+report.Count(len(run.Peptides))+" peptides", run.color, len(run.Peptides))
		for _, p := range run.Peptides {
			c.add(p.RTMin, p.MassMH, p.Mobility)
		}
		clouds = append(clouds, c)
	}
	if what == all || what == "features" {
		c := newCloud("Quant run: "+report.Count(len(t.Features))+" features", chart.Vermilion, len(t.Features))
		for _, f := range t.Features {
			c.add(f.RTMin, f.MassMH, f.Mobility)
		}
		clouds = append(clouds, c)
	}
	return clouds
}

// scatters draws each cloud on the same axes.
func scatters(clouds []cloud, xLabel, yLabel string, o Options, place func(cloud) (x, y []float64)) (panels []chart.Panel) {
	xs, ys := Range{math.Inf(1), math.Inf(-1)}, Range{math.Inf(1), math.Inf(-1)}
	widen := func(r *Range, values []float64) {
		low, high := bulk(sample(values, 10_000), 0.003)
		pad := 0.05 * (high - low)
		*r = Range{min(r.Low, max(0, low-pad)), max(r.High, high+pad)}
	}
	for _, c := range clouds {
		x, y := place(c)
		widen(&xs, x)
		widen(&ys, y)
	}
	xs, ys = cmp.Or(o.X, xs), cmp.Or(o.Y, ys)
	for _, c := range clouds {
		x, y := place(c)
		hidden := 0
		for i := range x {
			if !math.IsNaN(x[i]+y[i]) && (!xs.holds(x[i]) || !ys.holds(y[i])) {
				hidden++
			}
		}
		panels = append(panels, chart.Panel{
			Title: c.title, X: xs.axis(xLabel), Y: ys.axis(yLabel), Note: hiddenNote(hidden),
			Layers: []chart.Layer{chart.Points{X: x, Y: y, Color: c.color}},
		})
	}
	return panels
}

func (t *Transfer) featureMaps(o Options) (chart.Figure, error) {
	clouds := t.clouds(o.What)
	if clouds == nil {
		return absent("the quant run has no identifications")
	}
	return chart.Figure{
		Title:   "Mass and retention time",
		Caption: "A peptide can be transferred only where the quant run has features, and chance matches are likeliest where they are densest.",
		Panels:  scatters(clouds, t.timeLabel(), massLabel, o, func(c cloud) (x, y []float64) { return c.rt, c.mass }),
	}, nil
}

func (t *Transfer) mobilityMaps(o Options) (chart.Figure, error) {
	clouds := slices.DeleteFunc(t.clouds(o.What), func(c cloud) bool {
		return !slices.ContainsFunc(c.mobility, func(m float64) bool { return m > 0 })
	})
	if len(clouds) == 0 {
		return absent("ion mobility was not measured")
	} else if len(clouds) == 1 && o.What == all {
		return chart.Figure{}, ErrMobilityInOneRun
	}
	return chart.Figure{
		Title:   "Mass and ion mobility",
		Caption: "Each band is a charge state. Mobility can separate candidates only if the bands lie at the same heights in both runs.",
		Panels:  scatters(clouds, massLabel, "Ion mobility (as in the input)", o, func(c cloud) (x, y []float64) { return c.mass, c.mobility }),
	}, nil
}
