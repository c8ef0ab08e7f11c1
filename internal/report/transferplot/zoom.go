package transferplot

import (
	"cmp"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/report/chart"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// region is a part of the plane of retention time and mass.
type region struct{ times, masses Range }

func (r region) holds(rt, mass float64) bool { return r.times.holds(rt) && r.masses.holds(mass) }

func (r region) overlaps(other region) bool {
	return r.times.High > other.times.Low && r.times.Low < other.times.High &&
		r.masses.High > other.masses.Low && r.masses.Low < other.masses.High
}

// windowOf is where a peptide is expected in the quant run, within tolerances of mass and time.
func windowOf(m *transfer.Match, ppm, nsd float64) region {
	minutes, daltons := nsd*m.SDMin, ppm*m.MassMH/1e6
	return region{Range{m.RTMin - minutes, m.RTMin + minutes}, Range{m.MassMH - daltons, m.MassMH + daltons}}
}

// A view is so many windows high and wide, which leaves each large enough to look into.
const viewHeight, viewWidth = 5, 6

func (t *Transfer) zoom(o Options) (f chart.Figure, err error) {
	const mostLabels = 25
	ppm, nsd := cmp.Or(o.PPM, t.Choice.PPM), cmp.Or(o.NSD, t.Choice.NSD)
	centre := busiest(t.Matches, ppm, nsd)
	if o.Peptide != "" {
		if centre, err = peptideIndex(t.Ident.Peptides, o.Peptide); err != nil {
			return f, err
		}
	}
	view := windowOf(&t.Matches[centre], viewHeight*ppm, viewWidth*nsd)
	view = region{cmp.Or(o.X, view.times), cmp.Or(o.Y, view.masses)}

	addIfInView := func(points *chart.Points, rt, mass float64) {
		if view.holds(rt, mass) {
			points.Add(rt, mass)
		}
	}
	boxes := chart.Rects{Name: fmt.Sprintf("Window: ±%g ppm, ±%g sd", ppm, nsd), Color: chart.Sky, Outlined: true}
	ident := chart.Points{Name: "Ident peptide, at its own time", Color: chart.Blue, Radius: 2}
	for i, p := range t.Ident.Peptides {
		addIfInView(&ident, p.RTMin, p.MassMH)
		if w := windowOf(&t.Matches[i], ppm, nsd); w.overlaps(view) {
			boxes.Rects = append(boxes.Rects, chart.Rect{X0: w.times.Low, X1: w.times.High, Y0: w.masses.Low, Y1: w.masses.High})
			boxes.Labels = append(boxes.Labels, p.Name()+": "+words(t.Status(i)))
		}
	}
	if len(boxes.Rects) > mostLabels {
		boxes.Labels = nil
	}
	features := chart.Points{Name: "Feature", Color: chart.Vermilion, Shape: chart.Cross, Radius: 3.6}
	for _, feature := range t.Features {
		addIfInView(&features, feature.RTMin, feature.MassMH)
	}
	quant := chart.Points{Color: chart.Green, Shape: chart.Ring, Radius: 5.6}
	for _, p := range t.Quant.Peptides {
		quant.Name = "Quant peptide"
		if p.ObservedMH > 0 {
			addIfInView(&quant, p.RTMin, p.ObservedMH)
		} else {
			addIfInView(&quant, p.RTMin, p.MassMH)
		}
	}
	return chart.Figure{
		Title: "Matching, close up",
		Caption: "Each box is where an ident peptide is expected in the quant run. " +
			"One cross inside is a transfer, several are ambiguous, and a ring marks what the quant run identified itself. " +
			"Ion mobility, q-values and fragments, where they are used, can rule out a cross that is inside.",
		Panels: []chart.Panel{{
			X: view.times.axis(t.timeLabel()), Y: view.masses.axis(massLabel), Wide: true,
			Layers: []chart.Layer{boxes, ident, features, quant},
		}},
	}, nil
}

// busiest returns the peptide with the most to see around it, among those whose window is of a usual size.
func busiest(matches []transfer.Match, ppm, nsd float64) (best int) {
	const neighbours = 20 // on each side, in order of mass
	byMass := make([]int, len(matches))
	floats.ArgsortStable(lists.Map(matches, func(m transfer.Match) float64 { return m.MassMH }), byMass)
	widestSD := quantile(lists.Map(matches, func(m transfer.Match) float64 { return m.SDMin }), 0.75)
	most := 0
	for rank, i := range byMass {
		// Only the middle of the view counts, so that the windows in it are seen whole.
		middle := windowOf(&matches[i], 0.7*viewHeight*ppm, 0.8*viewWidth*nsd)
		total := 0
		for _, other := range byMass[max(0, rank-neighbours):min(len(byMass), rank+neighbours)] {
			if middle.holds(matches[other].RTMin, matches[other].MassMH) {
				total += interest(&matches[other])
			}
		}
		if total > most && matches[i].SDMin <= widestSD && len(matches[i].Candidates) > 0 {
			best, most = i, total
		}
	}
	return best
}

// interest rates how much a reader learns from a peptide's window: more from several candidates, and from a transfer that is a gain.
func interest(m *transfer.Match) int {
	points := 1 + 2*min(len(m.Candidates), 2)
	if m.Code == 1 && !m.Anchor {
		points++
	}
	return points
}
