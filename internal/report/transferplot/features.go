package transferplot

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/report/chart"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// cloud is where the peptides of a run, or the features, lie.
type cloud struct {
	title              string
	color              chart.Color
	rt, mass, mobility []float64
}

func (c *cloud) add(rt, mass, mobility float64) {
	if !(mobility > 0) { // tools write 0 where it was not measured
		mobility = math.NaN()
	}
	c.rt, c.mass, c.mobility = append(c.rt, rt), append(c.mass, mass), append(c.mobility, mobility)
}

func (t *Transfer) clouds(what string) (clouds []cloud) {
	for _, run := range t.runs(what) {
		c := cloud{title: run.title + ": " + chart.Number(float64(len(run.Peptides)), 0) + " peptides", color: run.color}
		for _, p := range run.Peptides {
			c.add(p.RTMin, p.MassMH, p.Mobility)
		}
		clouds = append(clouds, c)
	}
	if what == all || what == "features" {
		c := cloud{title: "Quant run: " + chart.Number(float64(len(t.Features)), 0) + " features", color: chart.Vermilion}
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
		low, high := bulk(sample(values, 10_000), 0.001)
		pad := 0.05 * (high - low)
		*r = Range{min(r.Low, max(0, low-pad)), max(r.High, high+pad)}
	}
	for _, c := range clouds {
		x, y := place(c)
		widen(&xs, x)
		widen(&ys, y)
	}
	for _, c := range clouds {
		x, y := place(c)
		panels = append(panels, chart.Panel{
			Title: c.title, X: cmp.Or(o.X, xs).axis(xLabel), Y: cmp.Or(o.Y, ys).axis(yLabel),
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
		Caption: "A peptide can be transferred only where the quant run has features, and chance matches are likeliest where they are densest. The axes leave out the most extreme 0.1%.",
		Panels:  scatters(clouds, timeLabel, massLabel, o, func(c cloud) (x, y []float64) { return c.rt, c.mass }),
	}, nil
}

func (t *Transfer) mobilityMaps(o Options) (chart.Figure, error) {
	clouds := slices.DeleteFunc(t.clouds(o.What), func(c cloud) bool {
		return !slices.ContainsFunc(c.mobility, func(m float64) bool { return m > 0 })
	})
	if len(clouds) == 0 {
		return absent("ion mobility was not measured")
	}
	return chart.Figure{
		Title:   "Mass and ion mobility",
		Caption: "Each band is a charge state. Mobility can separate candidates only if the bands lie at the same heights in both runs.",
		Panels:  scatters(clouds, massLabel, "Ion mobility (as in the input)", o, func(c cloud) (x, y []float64) { return c.mass, c.mobility }),
	}, nil
}

func (t *Transfer) zoom(o Options) (chart.Figure, error) {
	window := transfer.Tolerance{PPM: cmp.Or(o.PPM, t.Choice.PPM), NSD: cmp.Or(o.NSD, t.Choice.NSD)}
	centre := t.busiest(window)
	if o.Peptide != "" {
		var err error
		if centre, err = t.peptide(o.Peptide); err != nil {
			return chart.Figure{}, err
		}
	}
	times, masses := around(&t.Matches[centre], window)
	times, masses = cmp.Or(o.X, times), cmp.Or(o.Y, masses)

	const mostLabels = 25
	boxes := chart.Rects{Name: fmt.Sprintf("Window: ±%g ppm, ±%g sd", window.PPM, window.NSD), Color: chart.Sky, Outlined: true}
	ident := chart.Points{Name: "Ident peptide, at its own time", Color: chart.Blue, Radius: 2.4}
	quant := chart.Points{Name: "Quant peptide", Color: chart.Green, Shape: chart.Ring, Radius: 4.6}
	features := chart.Points{Name: "Feature", Color: chart.Vermilion, Shape: chart.Cross, Radius: 2.8}
	add := func(p *chart.Points, rt, mass float64) bool {
		visible := times.holds(rt) && masses.holds(mass)
		if visible {
			p.X, p.Y = append(p.X, rt), append(p.Y, mass)
		}
		return visible
	}
	for i, p := range t.Ident.Peptides {
		m := &t.Matches[i]
		minutes, daltons := reach(m, window)
		box := chart.Rect{X0: m.RTMin - minutes, X1: m.RTMin + minutes, Y0: m.MassMH - daltons, Y1: m.MassMH + daltons}
		if box.X1 > times.Low && box.X0 < times.High && box.Y1 > masses.Low && box.Y0 < masses.High {
			boxes.Rects, boxes.Labels = append(boxes.Rects, box), append(boxes.Labels, p.Name()+": "+words(m.Status()))
		}
		add(&ident, p.RTMin, p.MassMH)
	}
	if len(boxes.Rects) > mostLabels {
		boxes.Labels = nil
	}
	for _, p := range t.Quant.Peptides {
		if !(p.ObservedMH > 0) {
			add(&quant, p.RTMin, p.MassMH)
		} else {
			add(&quant, p.RTMin, p.ObservedMH)
		}
	}
	for _, f := range t.Features {
		add(&features, f.RTMin, f.MassMH)
	}
	layers := []chart.Layer{boxes, ident, features}
	if len(t.Quant.Peptides) > 0 {
		layers = append(layers, quant)
	}
	return chart.Figure{
		Title: "Matching, close up",
		Caption: "Each box is where an ident peptide is expected in the quant run. One cross inside is a transfer, several are ambiguous, and a ring marks what the quant run identified itself. " +
			"Ion mobility, q-values and fragments, where they are used, can rule out a cross that is inside.",
		Panels: []chart.Panel{{X: times.axis(timeLabel), Y: masses.axis(massLabel), Layers: layers, Wide: true}},
	}, nil
}

func words(name string) string { return strings.ReplaceAll(name, "_", " ") }

// reach is half the size of a peptide's window.
func reach(m *transfer.Match, window transfer.Tolerance) (minutes, daltons float64) {
	return window.NSD * m.SDMin, window.PPM * m.MassMH / 1e6
}

// around is a region in which a peptide's window is large enough to look into.
func around(m *transfer.Match, window transfer.Tolerance) (times, masses Range) {
	const wide, high = 8, 6
	minutes, daltons := reach(m, window)
	return Range{m.RTMin - wide*minutes, m.RTMin + wide*minutes}, Range{m.MassMH - high*daltons, m.MassMH + high*daltons}
}

// busiest returns the peptide with the most to see around it, among those whose window is of a usual size.
func (t *Transfer) busiest(window transfer.Tolerance) (best int) {
	order, sds := make([]int, len(t.Matches)), make([]float64, len(t.Matches))
	for i := range order {
		order[i], sds[i] = i, t.Matches[i].SDMin
	}
	_, widestSD := bulk(sds, 0.25)
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(t.Matches[a].MassMH, t.Matches[b].MassMH) })
	const neighbours = 20
	most := 0
	for at, i := range order {
		// Only the middle of the region counts, so that the windows in it are seen whole.
		times, masses := around(&t.Matches[i], transfer.Tolerance{PPM: 0.7 * window.PPM, NSD: 0.8 * window.NSD})
		seen := 0
		for _, other := range order[max(0, at-neighbours):min(len(order), at+neighbours)] {
			if m := &t.Matches[other]; times.holds(m.RTMin) && masses.holds(m.MassMH) {
				seen += 1 + min(len(m.Candidates), 2)
			}
		}
		if seen > most && sds[i] <= widestSD {
			best, most = i, seen
		}
	}
	return best
}
