package transferplot

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pepfleet/pepfleet/internal/lists"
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
	targets, decoys := map[string][]*transfer.Peptide{}, map[string][]*transfer.Peptide{}
	for _, p := range r.Rows {
		if p.Decoy {
			decoys[p.Class] = append(decoys[p.Class], p)
		} else {
			targets[p.Class] = append(targets[p.Class], p)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(targets)) {
		if name != "" && decoys[name] != nil {
			classes = append(classes, class{name, targets[name], decoys[name]})
		}
	}
	return classes
}

const noDecoys = "the identifications have no decoy hits"

func (t *Transfer) scores(o Options) (chart.Figure, error) {
	var panels []chart.Panel
	for _, run := range t.runs(o.What) {
		for _, c := range run.classes() {
			panels = append(panels, scorePanel(run, c, o))
		}
	}
	return absentIfEmpty(chart.Figure{
		Title: "Identification scores",
		Caption: "Decoy (Random) hits show the scores that chance gives. A target's p-value is the share of decoys that score as well, " +
			"so the less the two overlap, the more peptides pass.",
		Panels: panels,
	}, noDecoys)
}

func scorePanel(run namedRun, c class, o Options) chart.Panel {
	score := func(p *transfer.Peptide) float64 { return p.Score }
	x := cmp.Or(o.X, bulk(lists.Map(slices.Concat(c.targets, c.decoys), score), 0.001))
	density := func(name string, rows []*transfer.Peptide, color chart.Color) chart.Histogram {
		h := chart.Bin(lists.Map(rows, score), x.Low, x.High, cmp.Or(o.Bins, binsFor(len(c.decoys))))
		floats.Scale(1/(float64(len(rows))*h.Width), h.Counts)
		h.Name, h.Color = name+" ("+report.Count(len(rows))+")", color
		h.Hollow = rows[0].Decoy
		return h
	}
	layers := []chart.Layer{density("Targets", c.targets, run.color), density("Decoys", c.decoys, chart.Vermilion)}
	lowestAccepted := math.Inf(1)
	for _, p := range c.targets {
		if p.Adjusted(run.Method) <= float64(run.FDR) {
			lowestAccepted = min(lowestAccepted, p.Score)
		}
	}
	if !run.FDR.IsOff() && x.holds(lowestAccepted) {
		layers = append(layers, chart.Rule{Name: "FDR " + run.FDR.String(), At: lowestAccepted})
	}
	return chart.Panel{Title: run.title + ", " + c.name, X: x.axis("Peptide score"), Y: chart.Axis{Label: "Density"}, Layers: layers}
}

// binsFor gives few values few bins, so that a histogram is not all noise.
func binsFor(values int) int { return min(max(int(2*math.Sqrt(float64(values))), 12), 60) }

var methodNames = map[transfer.Method]string{
	transfer.BH:         "Benjamini–Hochberg",
	transfer.Bonferroni: "Bonferroni",
	transfer.QValue:     "q-value",
}

func (t *Transfer) fdr(o Options) (chart.Figure, error) {
	var panels []chart.Panel
	for _, run := range t.runs(o.What) {
		panels = append(panels, fdrPanels(run, o)...)
	}
	return absentIfEmpty(chart.Figure{
		Title: "False discovery rate",
		Caption: "How many identifications each limit would accept, and how many of those are expected to be false. " +
			"Where the first curve flattens, a looser limit adds little but errors.",
		Panels: panels,
	}, noDecoys+", or too few for this method")
}

// fdrPanels shows what each limit accepts, and how much of that is false. There are none if the method gives the run no values.
func fdrPanels(run namedRun, o Options) []chart.Panel {
	const widestLimit = 0.1
	method := cmp.Or(o.Method, run.Method, transfer.BH)
	var accepted, wrong []chart.Layer
	for i, c := range run.classes() {
		adjusted := ascending(lists.Map(c.targets, func(p *transfer.Peptide) float64 { return p.Adjusted(method) }))
		if len(adjusted) == 0 {
			continue
		}
		limits, counts := cumulative(adjusted, max(widestLimit, o.X.High))
		n := len(limits) - 1 // the last point only carries the curve to the end of the axis
		expected := floats.MulTo(make([]float64, n), limits[:n], counts[:n])
		accepted = append(accepted, chart.Line{Name: c.name, X: limits, Y: counts, Color: chart.Palette(i), Steps: true})
		wrong = append(wrong, chart.Line{Name: c.name, X: counts[:n], Y: expected, Color: chart.Palette(i)})
	}
	if accepted == nil {
		return nil
	}
	if !run.FDR.IsOff() && method == run.Method {
		accepted = append(accepted, chart.Rule{Name: "Limit used", At: float64(run.FDR)})
	}
	limit := Range{0, widestLimit}.axis("FDR limit (" + methodNames[method] + ")")
	count := chart.Axis{Label: "Accepted identifications", Whole: true}
	return []chart.Panel{
		{Title: run.title + ": accepted", X: limit, Y: count, Layers: accepted},
		{Title: run.title + ": expected to be false", X: count, Y: chart.Axis{Label: "Expected false identifications"}, Layers: wrong},
	}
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
	sizes := func(peptides []*transfer.Peptide) []float64 {
		return ascending(transfer.SortedAbs(peptides, (*transfer.Peptide).ErrorPPM))
	}
	var panels []chart.Panel
	for _, run := range t.runs(o.What) {
		used := sizes(run.Peptides)
		if len(used) == 0 || slices.Max(used) == 0 {
			continue
		}
		var layers []chart.Layer
		unfiltered := sizes(slices.DeleteFunc(slices.Clone(run.Rows), func(p *transfer.Peptide) bool { return p.Decoy }))
		if len(unfiltered) > len(used) {
			layers = append(layers, cumulativeShare("Before the filters", unfiltered, chart.Grey))
		}
		layers = append(layers, cumulativeShare("Peptides used", used, run.color))
		widest := transfer.Quantile(used, 0.998)
		if float64(run.PPM) < 3*widest {
			widest = float64(run.PPM)
			layers = append(layers, chart.Rule{Name: "Limit", At: widest})
		}
		panels = append(panels, chart.Panel{
			Title: fmt.Sprintf("%s: 95%% within %.1f ppm", run.title, transfer.Quantile(used, 0.95)), Layers: layers,
			X: Range{0, 1.05 * widest}.axis("Absolute mass error (ppm)"),
			Y: chart.Axis{Label: "Share of peptides", Percent: true, Max: 1.02},
		})
	}
	return absentIfEmpty(chart.Figure{
		Title: "Mass accuracy",
		Caption: "The share of peptides whose measured mass is within each error. " +
			"The mass tolerance of the transfer should cover nearly all of the quant run's.",
		Panels: panels,
	}, "the identifications have no measured masses")
}

// cumulativeShare is a line through the share of the sorted values that are at most each one.
func cumulativeShare(name string, sorted []float64, color chart.Color) chart.Line {
	x, shares := cumulative(sorted, sorted[len(sorted)-1])
	floats.Scale(1/float64(len(sorted)), shares)
	return chart.Line{Name: name, X: x, Y: shares, Color: color}
}
