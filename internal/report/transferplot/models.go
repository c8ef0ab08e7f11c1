package transferplot

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/report/chart"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/loess"
)

// trend is a difference between the runs, which is modelled along retention time.
type trend struct {
	model *loess.Model
	label string
	// x and y are those of the anchors that have a value, in order of time.
	x, y []float64
}

func (t *Transfer) trend(model *loess.Model, label string, value func(transfer.Anchor) float64) trend {
	anchors := slices.DeleteFunc(slices.Clone(t.Anchors), func(a transfer.Anchor) bool { return math.IsNaN(value(a)) })
	slices.SortStableFunc(anchors, func(a, b transfer.Anchor) int { return cmp.Compare(a.Ident.RTMin, b.Ident.RTMin) })
	return trend{model, label, column(anchors, func(a transfer.Anchor) float64 { return a.Ident.RTMin }), column(anchors, value)}
}

func (t *Transfer) rtTrend() trend {
	return t.trend(t.RT, "Shift, ident − quant (min)", transfer.Anchor.DeltaRT)
}

func (t *Transfer) intensityTrend() trend {
	return t.trend(t.Intensity, "log2(ident / quant intensity)", transfer.Anchor.IntensityRatio)
}

const (
	noRTModel        = "the runs were taken as aligned, so retention time was not modelled"
	noIntensityModel = "there are too few anchors with intensities for a model"
)

func (t *Transfer) rtData(o Options) (chart.Figure, error) {
	if t.RT == nil {
		return absent(noRTModel)
	}
	return t.rtTrend().compareSpans("Shift in retention time", o)
}

func (t *Transfer) intensityData(o Options) (chart.Figure, error) {
	if t.Intensity == nil {
		return absent(noIntensityModel)
	}
	return t.intensityTrend().compareSpans("Ratio of intensities", o)
}

func (t *Transfer) rtModel(o Options) (chart.Figure, error) {
	if t.RT == nil {
		return absent(noRTModel)
	}
	panel := t.rtTrend().bands(o)
	panel.Wide = true
	return chart.Figure{
		Title: "The retention-time model",
		Caption: "The line predicts each peptide's time in the quant run, and its window is a number of the standard deviations (sd) that are shaded here. " +
			"The line should follow the middle of the anchors; the bands widen where anchors are few.",
		Panels: []chart.Panel{panel},
	}, nil
}

func (t *Transfer) intensityModel(o Options) (chart.Figure, error) {
	if t.Intensity == nil {
		return absent(noIntensityModel)
	}
	tr := t.intensityTrend()
	bands := tr.bands(o)
	// Ratios scatter so widely that the bands flatten the curve.
	closeUp := tr.panel("Close up", cmp.Or(o.Y, tr.focus(0)), bands.Layers[len(bands.Layers)-2:]...)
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

// times are where a model is drawn.
func (tr trend) times() []float64 {
	const steps = 300
	times, first, last := make([]float64, steps+1), tr.x[0], tr.x[len(tr.x)-1]
	for i := range times {
		times[i] = first + (last-first)*float64(i)/steps
	}
	return times
}

// focus is the range that holds the model and most anchors, and reaches at least so far from the model.
func (tr trend) focus(reach float64) Range {
	const enough = 1000
	fits, sizes := column(tr.model.Predict(sample(tr.x, enough)), fitOf), slices.Clone(sample(tr.y, enough))
	for i := range sizes {
		sizes[i] = math.Abs(sizes[i] - fits[i])
	}
	reach = max(reach, 2*transfer.Quantile(ascending(sizes), 0.9))
	low, high := bulk(fits, 0.002)
	return Range{low - reach, high + reach}
}

func fitOf(e loess.Estimate) float64 { return e.Fit }

// sample returns at most n values, evenly spread.
func sample(values []float64, n int) []float64 {
	if len(values) <= n {
		return values
	}
	picked := make([]float64, n)
	for i := range picked {
		picked[i] = values[i*(len(values)-1)/(n-1)]
	}
	return picked
}

func (tr trend) panel(title string, y Range, layers ...chart.Layer) chart.Panel {
	return chart.Panel{
		Title: title, X: chart.Axis{Label: "Retention time in the ident run (min)"}, Y: y.axis(tr.label),
		Layers: layers, Note: y.outOfView(tr.y),
	}
}

func (tr trend) compareSpans(title string, o Options) (chart.Figure, error) {
	// A fit costs points times neighbours. Beyond this, more anchors hardly move the curve.
	const mostWork = 1e6
	spans, times := o.Spans, tr.times()
	if spans == nil {
		spans = slices.DeleteFunc([]float64{2. / 3, 1. / 2, 1. / 4, 1. / 10, 1. / 16, 1. / 25, 1. / 50}, func(span float64) bool {
			return len(tr.x) < loess.PointsNeeded(span)
		})
	}
	caption := "Each dot is an anchor. A model with a small span follows noise, and one with a large span misses real bends."
	layers, thinned := []chart.Layer{chart.Points{X: tr.x, Y: tr.y, Color: chart.Grey}}, ""
	for i, span := range ascending(spans) { // the smoother, the further in front
		n := int(math.Sqrt(mostWork / span))
		model, err := loess.Fit(sample(tr.x, n), sample(tr.y, n), span)
		if err != nil {
			return chart.Figure{}, fmt.Errorf("cannot model the anchors: %w", err)
		}
		if n < len(tr.x) {
			thinned = " The larger spans are drawn from an even sample of the anchors."
		}
		layers = append(layers, chart.Line{Name: fmt.Sprintf("%.3g", span), X: times, Y: column(model.Predict(times), fitOf), Color: chart.Palette(i), Width: 1.1})
	}
	return chart.Figure{Title: title, Caption: caption + thinned, Panels: []chart.Panel{
		tr.panel("All "+report.Count(len(tr.x))+" anchors", o.Y, chart.Points{X: tr.x, Y: tr.y, Color: chart.Blue}),
		tr.panel("Close up, with models by span", cmp.Or(o.Y, tr.focus(0)), layers...),
	}}, nil
}

func (tr trend) bands(o Options) chart.Panel {
	bands := ascending(o.Bands)
	if len(bands) == 0 {
		bands = []float64{1, 3, 5}
	}
	times := tr.times()
	estimates := tr.model.Predict(times)
	var layers []chart.Layer
	for i, nsd := range slices.Backward(bands) {
		layers = append(layers, chart.Band{
			Name: fmt.Sprintf("±%g sd", nsd), X: times, Color: chart.Sky.Tint(0.6 - 0.48*float64(i)/float64(max(1, len(bands)-1))),
			Low:  column(estimates, func(e loess.Estimate) float64 { return e.Fit - nsd*e.SD }),
			High: column(estimates, func(e loess.Estimate) float64 { return e.Fit + nsd*e.SD }),
		})
	}
	layers = append(layers,
		chart.Points{Name: "Anchors", X: tr.x, Y: tr.y, Color: chart.Ink},
		chart.Line{Name: "Model", X: times, Y: column(estimates, fitOf), Color: chart.Vermilion})
	usualSD, _ := bulk(column(estimates, func(e loess.Estimate) float64 { return e.SD }), 0.5)
	return tr.panel(fmt.Sprintf("Span %g, on %s anchors", tr.model.Span, report.Count(len(tr.x))), cmp.Or(o.Y, tr.focus(1.1*usualSD*bands[len(bands)-1])), layers...)
}

// alignedDifferences are the anchors' differences in time that the model leaves.
func (t *Transfer) alignedDifferences() []float64 {
	expected := make(map[*transfer.Peptide]float64, len(t.Matches))
	for i, p := range t.Ident.Peptides {
		expected[p] = t.Matches[i].RTMin
	}
	return column(t.Anchors, func(a transfer.Anchor) float64 { return expected[a.Ident] - a.Quant.RTMin })
}

func (t *Transfer) rtResiduals(o Options) (chart.Figure, error) {
	if t.RT == nil {
		return absent(noRTModel)
	}
	differences := t.alignedDifferences()
	sizes := ascending(column(differences, math.Abs))
	reach := 3 * transfer.Quantile(sizes, 0.9)
	x := o.X.or(-reach, reach)
	axis := x.axis("Predicted − observed retention time (min)")
	return chart.Figure{
		Title:   "What the alignment leaves",
		Caption: "The anchors' errors in time after alignment should form one narrow peak at 0. Those far from it are mostly wrong identifications, or peptides with two peaks.",
		Panels: []chart.Panel{{
			Title: fmt.Sprintf("Half within %.2g min, 90%% within %.2g min", transfer.Quantile(sizes, 0.5), transfer.Quantile(sizes, 0.9)),
			X:     axis, Y: chart.Axis{Label: "Anchors", Whole: true}, Note: x.outOfView(differences), Wide: true,
			Layers: []chart.Layer{chart.Bin(differences, x.Low, x.High, cmp.Or(o.Bins, binsFor(len(differences))|1))},
		}},
	}, nil
}
