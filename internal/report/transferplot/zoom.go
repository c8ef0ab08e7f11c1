package transferplot

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/report/chart"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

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
	ident := chart.Points{Name: "Ident peptide, at its own time", Color: chart.Blue, Radius: 2}
	quant := chart.Points{Name: "Quant peptide", Color: chart.Green, Shape: chart.Ring, Radius: 5.6}
	features := chart.Points{Name: "Feature", Color: chart.Vermilion, Shape: chart.Cross, Radius: 3.6}
	add := func(p *chart.Points, rt, mass float64) {
		if times.holds(rt) && masses.holds(mass) {
			p.X, p.Y = append(p.X, rt), append(p.Y, mass)
		}
	}
	for i, p := range t.Ident.Peptides {
		m := &t.Matches[i]
		minutes, daltons := reach(m, window)
		box := chart.Rect{X0: m.RTMin - minutes, X1: m.RTMin + minutes, Y0: m.MassMH - daltons, Y1: m.MassMH + daltons}
		if box.X1 > times.Low && box.X0 < times.High && box.Y1 > masses.Low && box.Y0 < masses.High {
			boxes.Rects, boxes.Labels = append(boxes.Rects, box), append(boxes.Labels, p.Name()+": "+words(t.Status(i)))
		}
		add(&ident, p.RTMin, p.MassMH)
	}
	if len(boxes.Rects) > mostLabels {
		boxes.Labels = nil
	}
	for _, p := range t.Quant.Peptides {
		mass := p.MassMH
		if p.ObservedMH > 0 {
			mass = p.ObservedMH
		}
		add(&quant, p.RTMin, mass)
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
		Panels: []chart.Panel{{X: times.axis(t.timeLabel()), Y: masses.axis(massLabel), Layers: layers, Wide: true}},
	}, nil
}

func words(name string) string { return strings.ReplaceAll(name, "_", " ") }

// reach is half the size of a peptide's window.
func reach(m *transfer.Match, window transfer.Tolerance) (minutes, daltons float64) {
	return window.NSD * m.SDMin, window.PPM * m.MassMH / 1e6
}

// around is a region in which a peptide's window is large enough to look into.
func around(m *transfer.Match, window transfer.Tolerance) (times, masses Range) {
	const wide, high = 6, 5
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
				seen += [...]int{1, 3, 5}[min(len(m.Candidates), 2)] // several candidates teach more
				if m.Code == 1 && !m.Anchor {
					seen++
				}
			}
		}
		if seen > most && sds[i] <= widestSD && len(t.Matches[i].Candidates) > 0 {
			best, most = i, seen
		}
	}
	return best
}
