package transferplot

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/report/chart"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// class is the rows whose scores are compared with each other.
type class struct {
	name            string
	targets, decoys []*transfer.Peptide
}

// classes returns those that have both targets and decoys.
func (r *Run) classes() (classes []class) {
	byName := map[string]class{}
	for _, p := range r.Rows {
		c := byName[p.Class]
		if c.name = p.Class; p.Decoy {
			c.decoys = append(c.decoys, p)
		} else {
			c.targets = append(c.targets, p)
		}
		byName[p.Class] = c
	}
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		if c := byName[name]; name != "" && c.targets != nil && c.decoys != nil {
			classes = append(classes, c)
		}
	}
	return classes
}

const noDecoys = "the identifications have no decoy hits"

func (t *Transfer) scores(o Options) (chart.Figure, error) {
	f := chart.Figure{
		Title: "Identification scores",
		Caption: "Decoy (Random) hits show the scores that chance gives. A target's p-value is the share of decoys that score as well, " +
			"so the less the two overlap, the more peptides pass.",
	}
	score := func(p *transfer.Peptide) float64 { return p.Score }
	for _, run := range t.runs(o.What) {
		for _, c := range run.classes() {
			both := column(slices.Concat(c.targets, c.decoys), score)
			x := o.X.or(bulk(both, 0.001))
			density := func(name string, rows []*transfer.Peptide, color chart.Color) chart.Histogram {
				h := chart.Bin(column(rows, score), x.Low, x.High, cmp.Or(o.Bins, binsFor(len(c.decoys))))
				for i := range h.Counts {
					h.Counts[i] /= float64(len(rows)) * h.Width
				}
				h.Name, h.Color, h.Hollow = name+" ("+report.Count(len(rows))+")", color, rows[0].Decoy
				return h
			}
			lowest := math.Inf(1)
			for _, p := range c.targets {
				if p.Adjusted(run.Method) <= float64(run.FDR) {
					lowest = min(lowest, p.Score)
				}
			}
			layers := []chart.Layer{density("Targets", c.targets, run.color), density("Decoys", c.decoys, chart.Vermilion)}
			if !run.FDR.IsOff() && x.holds(lowest) {
				layers = append(layers, chart.Rule{Name: "FDR " + run.FDR.String(), At: lowest})
			}
			f.Panels = append(f.Panels, chart.Panel{Title: run.title + ", " + c.name, X: x.axis("Peptide score"), Y: chart.Axis{Label: "Density"}, Layers: layers})
		}
	}
	if f.Panels == nil {
		return absent(noDecoys)
	}
	return f, nil
}

// binsFor gives few values few bins, so that a histogram is not all noise.
func binsFor(values int) int { return min(max(int(2*math.Sqrt(float64(values))), 12), 60) }

func (t *Transfer) fdr(o Options) (chart.Figure, error) {
	const widestLimit = 0.1
	f := chart.Figure{
		Title:   "False discovery rate",
		Caption: "How many identifications each limit would accept, and how many of those are expected to be false. Where the first curve flattens, a looser limit adds little but errors.",
	}
	for _, run := range t.runs(o.What) {
		method := cmp.Or(o.Method, run.Method, transfer.BH)
		name := map[transfer.Method]string{transfer.BH: "Benjamini–Hochberg", transfer.Bonferroni: "Bonferroni", transfer.QValue: "q-value"}[method]
		var accepted, wrong []chart.Layer
		for i, c := range run.classes() {
			limits := ascending(column(c.targets, func(p *transfer.Peptide) float64 { return p.Adjusted(method) }))
			if len(limits) == 0 {
				continue
			}
			x, n := cumulative(limits, max(widestLimit, o.X.High))
			expected := make([]float64, len(x)-1)
			for i := range expected {
				expected[i] = x[i] * n[i]
			}
			color := chart.Palette(i)
			accepted = append(accepted, chart.Line{Name: c.name, X: x, Y: n, Color: color, Steps: true})
			wrong = append(wrong, chart.Line{Name: c.name, X: n[:len(expected)], Y: expected, Color: color})
		}
		if accepted == nil {
			continue
		}
		if !run.FDR.IsOff() && method == run.Method {
			accepted = append(accepted, chart.Rule{Name: "Limit used", At: float64(run.FDR)})
		}
		count := chart.Axis{Label: "Accepted identifications", Whole: true}
		f.Panels = append(f.Panels,
			chart.Panel{Title: run.title + ": accepted", X: Range{0, widestLimit}.axis("FDR limit (" + name + ")"), Y: count, Layers: accepted},
			chart.Panel{Title: run.title + ": expected to be false", X: count, Y: chart.Axis{Label: "Expected false identifications"}, Layers: wrong})
	}
	if f.Panels == nil {
		return absent(noDecoys + ", or too few for this method")
	}
	return f, nil
}

// cumulative returns how many sorted values are at most each distinct one, from 0 to end.
func cumulative(sorted []float64, end float64) (x, n []float64) {
	x, n = []float64{0}, []float64{0}
	for i, v := range sorted {
		if v <= end && (i+1 == len(sorted) || sorted[i+1] != v) {
			x, n = append(x, v), append(n, float64(i+1))
		}
	}
	return append(x, end), append(n, n[len(n)-1])
}

func (t *Transfer) massErrors(o Options) (chart.Figure, error) {
	f := chart.Figure{
		Title:   "Mass accuracy",
		Caption: "The share of peptides whose measured mass is within each error. The mass tolerance of the transfer should cover nearly all of the quant run's.",
	}
	sizes := func(peptides []*transfer.Peptide) []float64 {
		return ascending(transfer.SortedAbs(peptides, (*transfer.Peptide).ErrorPPM))
	}
	curve := func(name string, sorted []float64, color chart.Color) chart.Line {
		x, shares := cumulative(sorted, sorted[len(sorted)-1])
		for i := range shares {
			shares[i] /= float64(len(sorted))
		}
		return chart.Line{Name: name, X: x, Y: shares, Color: color}
	}
	for _, run := range t.runs(o.What) {
		kept := sizes(run.Peptides)
		if len(kept) == 0 || kept[len(kept)-1] == 0 {
			continue
		}
		var layers []chart.Layer
		widest := transfer.Quantile(kept, 0.998)
		if before := sizes(slices.DeleteFunc(slices.Clone(run.Rows), func(p *transfer.Peptide) bool { return p.Decoy })); len(before) > len(kept) {
			layers = append(layers, curve("Before the filters", before, chart.Grey))
		}
		layers = append(layers, curve("Peptides used", kept, run.color))
		if limit := float64(run.PPM); limit < 3*widest {
			layers, widest = append(layers, chart.Rule{Name: "Limit", At: limit}), limit
		}
		f.Panels = append(f.Panels, chart.Panel{
			Title: fmt.Sprintf("%s: 95%% within %.1f ppm", run.title, transfer.Quantile(kept, 0.95)), Layers: layers,
			X: Range{0, 1.05 * widest}.axis("Absolute mass error (ppm)"), Y: chart.Axis{Label: "Share of peptides", Percent: true, Max: 1.02},
		})
	}
	if f.Panels == nil {
		return absent("the identifications have no measured masses")
	}
	return f, nil
}
