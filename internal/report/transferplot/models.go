package transferplot

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/report/chart"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/loess"
)

const (
	shiftLabel = "Shift, ident − quant (min)"
	ratioLabel = "log2(ident / quant intensity)"
)

func (t *Transfer) rtData(o Options) (chart.Figure, error) {
	return newTrend(t.Anchors, transfer.Anchor.DeltaRT, t.RT, shiftLabel).compareSpans("Shift in retention time", o)
}

func (t *Transfer) intensityData(o Options) (chart.Figure, error) {
	return newTrend(t.Anchors, transfer.Anchor.IntensityRatio, t.Intensity, ratioLabel).compareSpans("Ratio of intensities", o)
}

func (t *Transfer) rtModel(o Options) (chart.Figure, error) {
	panel := newTrend(t.Anchors, transfer.Anchor.DeltaRT, t.RT, shiftLabel).bands(o)
	panel.Wide = true
	return chart.Figure{
		Title: "The retention-time model",
		Caption: "The line predicts each peptide's time in the quant run, " +
			"and its window is a number of the standard deviations (sd) that are shaded here. " +
			"The line should follow the middle of the anchors; the bands widen where anchors are few.",
		Panels: []chart.Panel{panel},
	}, nil
}

func (t *Transfer) intensityModel(o Options) (chart.Figure, error) {
	ratios := newTrend(t.Anchors, transfer.Anchor.IntensityRatio, t.Intensity, ratioLabel)
	bands := ratios.bands(o)
	// Ratios scatter so widely that the bands flatten the curve, so the close-up has only the last layers: the anchors and the line.
	closeUp := ratios.panel("Close up", cmp.Or(o.Y, ratios.focus(0)), bands.Layers[len(bands.Layers)-2:]...)
	use := "The quantities were not corrected by it."
	if t.Corrected {
		use = "The quantities were multiplied by it."
	}
	return chart.Figure{
		Title:   "The intensity model",
		Caption: "A line that is not flat means that the response of one run drifted along the gradient. " + use,
		Panels:  []chart.Panel{bands, closeUp},
	}, nil
}

func (t *Transfer) rtResiduals(o Options) (chart.Figure, error) {
	predicted := make(map[*transfer.Peptide]float64, len(t.Matches))
	for i, p := range t.Ident.Peptides {
		predicted[p] = t.Matches[i].RTMin
	}
	residuals := lists.Map(t.Anchors, func(a transfer.Anchor) float64 { return predicted[a.Ident] - a.Quant.RTMin })
	sizes := ascending(lists.Map(residuals, math.Abs))
	half, most := transfer.Quantile(sizes, 0.5), transfer.Quantile(sizes, 0.9)
	x := cmp.Or(o.X, Range{-3 * most, 3 * most})
	bins := cmp.Or(o.Bins, binsFor(len(residuals))|1) // an odd number puts 0 in the middle of a bin
	return chart.Figure{
		Title: "What the alignment leaves",
		Caption: "The anchors' errors in time after alignment should form one narrow peak at 0. " +
			"Those far from it are mostly wrong identifications, or peptides with two peaks.",
		Panels: []chart.Panel{{
			Title: fmt.Sprintf("Half within %.2g min, 90%% within %.2g min", half, most), Note: x.outOfView(residuals), Wide: true,
			X: x.axis("Predicted − observed retention time (min)"), Y: chart.Axis{Label: "Anchors", Whole: true},
			Layers: []chart.Layer{chart.Bin(residuals, x.Low, x.High, bins)},
		}},
	}, nil
}

// trend is a difference between the runs, which is modelled along retention time.
type trend struct {
	model *loess.Model
	label string
	// x and y are those of the anchors that have a value, in order of time.
	x, y []float64
	// times are where a model is drawn.
	times []float64
}

func newTrend(anchors []transfer.Anchor, value func(transfer.Anchor) float64, model *loess.Model, label string) trend {
	const steps = 300
	anchors = slices.DeleteFunc(slices.Clone(anchors), func(a transfer.Anchor) bool { return math.IsNaN(value(a)) })
	anchors = lists.SortedBy(anchors, func(a transfer.Anchor) float64 { return a.Ident.RTMin })
	x := lists.Map(anchors, func(a transfer.Anchor) float64 { return a.Ident.RTMin })
	return trend{
		model: model, label: label, x: x, y: lists.Map(anchors, value),
		times: floats.Span(make([]float64, steps+1), x[0], x[len(x)-1]),
	}
}

func fits(estimates []loess.Estimate) []float64 {
	return lists.Map(estimates, func(e loess.Estimate) float64 { return e.Fit })
}

// focus is the range that holds the model and most anchors, and reaches at least so far from the model.
func (tr trend) focus(reach float64) Range {
	const enough = 1000
	fitted := fits(tr.model.Predict(sample(tr.x, enough)))
	residuals := floats.SubTo(make([]float64, len(fitted)), sample(tr.y, enough), fitted)
	reach = max(reach, 2*quantile(lists.Map(residuals, math.Abs), 0.9))
	line := bulk(fitted, 0.002)
	return Range{line.Low - reach, line.High + reach}
}

func (tr trend) panel(title string, y Range, layers ...chart.Layer) chart.Panel {
	return chart.Panel{
		Title: title, X: chart.Axis{Label: "Retention time in the ident run (min)"}, Y: y.axis(tr.label),
		Layers: layers, Note: y.outOfView(tr.y),
	}
}

// compareSpans shows all anchors, and beside them a close-up with a model of each span.
func (tr trend) compareSpans(title string, o Options) (chart.Figure, error) {
	// A fit costs points times neighbours. Beyond this, more anchors hardly move the curve.
	const mostWork = 1e6
	spans := o.Spans
	if spans == nil {
		spans = slices.DeleteFunc([]float64{2. / 3, 1. / 2, 1. / 4, 1. / 10, 1. / 16, 1. / 25, 1. / 50}, func(span float64) bool {
			return len(tr.x) < loess.PointsNeeded(span)
		})
	}
	layers := []chart.Layer{chart.Points{X: tr.x, Y: tr.y, Color: chart.Grey}}
	sampled := ""
	for i, span := range ascending(spans) { // the smoother, the further in front
		n := int(math.Sqrt(mostWork / span))
		model, err := loess.Fit(sample(tr.x, n), sample(tr.y, n), span)
		if err != nil {
			return chart.Figure{}, fmt.Errorf("cannot model the anchors: %w", err)
		}
		if n < len(tr.x) {
			sampled = " The larger spans are drawn from an even sample of the anchors."
		}
		layers = append(layers, chart.Line{
			Name: fmt.Sprintf("%.3g", span), X: tr.times, Y: fits(model.Predict(tr.times)), Color: chart.Palette(i), Width: 1.1,
		})
	}
	return chart.Figure{
		Title:   title,
		Caption: "Each dot is an anchor. A model with a small span follows noise, and one with a large span misses real bends." + sampled,
		Panels: []chart.Panel{
			tr.panel("All "+report.Count(len(tr.x))+" anchors", o.Y, chart.Points{X: tr.x, Y: tr.y, Color: chart.Blue}),
			tr.panel("Close up, with models by span", cmp.Or(o.Y, tr.focus(0)), layers...),
		},
	}, nil
}

// bands shows the model that was used, within bands of some standard deviations.
func (tr trend) bands(o Options) chart.Panel {
	bands := ascending(o.Bands)
	if len(bands) == 0 {
		bands = []float64{1, 3, 5}
	}
	estimates := tr.model.Predict(tr.times)
	line := fits(estimates)
	sds := lists.Map(estimates, func(e loess.Estimate) float64 { return e.SD })
	var layers []chart.Layer
	for i, nsd := range slices.Backward(bands) { // the wider, the paler and the further behind
		layers = append(layers, chart.Band{
			Name: fmt.Sprintf("±%g sd", nsd), X: tr.times, Color: chart.Sky.Tint(0.6 - 0.48*float64(i)/float64(max(1, len(bands)-1))),
			Low:  floats.AddScaledTo(make([]float64, len(line)), line, -nsd, sds),
			High: floats.AddScaledTo(make([]float64, len(line)), line, nsd, sds),
		})
	}
	layers = append(layers,
		chart.Points{Name: "Anchors", X: tr.x, Y: tr.y, Color: chart.Ink},
		chart.Line{Name: "Model", X: tr.times, Y: line, Color: chart.Vermilion})
	y := cmp.Or(o.Y, tr.focus(1.1*quantile(sds, 0.5)*slices.Max(bands)))
	return tr.panel(fmt.Sprintf("Span %g, on %s anchors", tr.model.Span, report.Count(len(tr.x))), y, layers...)
}
