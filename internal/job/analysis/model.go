package analysis

import (
	"fmt"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/loess"
	"github.com/pepfleet/pepfleet/internal/transfer/master"
)

// curve is a model and its estimate for each ident peptide.
type curve struct {
	*loess.Model
	estimates []loess.Estimate
}

// model is one way to place the ident peptides in the quant run.
type model struct {
	curve
	span float64
	// The grid is counted on judged, which differ from targets where anchors are held out.
	targets, judged []transfer.Target
}

// fit returns the model of each span.
func (a *Analysis) fit() (models []model, err error) {
	if err := a.merge(); err != nil {
		return nil, err
	}
	ident := a.ident.peptides
	if fitted, err := transfer.FitIntensity(a.anchors, a.IntensitySpan); err == nil {
		a.intensity = curve{fitted, transfer.Estimates(fitted, ident)}
		a.logModel("intensity", fitted.Stats)
	} else if a.CorrectIntensity && !slices.ContainsFunc(a.anchors, func(anchor transfer.Anchor) bool { return !math.IsNaN(anchor.IntensityRatio()) }) {
		return nil, fmt.Errorf("--correct-intensity needs intensities in both %s and %s", a.ident.File, a.quant.File)
	} else if a.CorrectIntensity {
		return nil, fmt.Errorf("cannot model intensity: %w; raise --intensity-span", err)
	} else {
		a.logf("no intensity model: %v", err)
	}
	for _, span := range a.Spans {
		m := model{span: span}
		if m.Model, err = transfer.FitRT(a.anchors, span); err != nil {
			return nil, err
		}
		m.estimates = transfer.Estimates(m.Model, ident)
		m.targets = transfer.Targets(ident, m.estimates, a.anchors, a.features)
		if m.judged = m.targets; len(a.Spans) > 1 {
			heldOut, err := transfer.HeldOut(m.estimates, ident, a.anchors, span)
			if err != nil {
				return nil, err
			}
			m.judged = transfer.Targets(ident, heldOut, a.anchors, a.features)
		}
		models = append(models, m)
	}
	return models, nil
}

func (a *Analysis) merge() error {
	runs := fmt.Sprintf("%s and %s", a.ident.File, a.quant.File)
	if a.QuantRun != "" {
		runs += " (run " + a.QuantRun + ")"
	}
	// PLGS gives theoretical masses. Other tables may give measured ones, and modified forms under one name.
	plgs := a.ident.Kind != Filtered && a.quant.Kind != Filtered
	var unlike []transfer.Anchor
	if a.anchors, unlike = transfer.Merge(a.ident.peptides, a.quant.peptides, plgs); len(unlike) > 0 {
		p, q := unlike[0].Ident, unlike[0].Quant
		problem := fmt.Sprintf("%s: %s has the theoretical mass %v in one run (row %d) and %v in the other (row %d)", runs, p.Name(), p.MassMH, p.Row, q.MassMH, q.Row)
		if plgs {
			return fmt.Errorf("%s; search both with the same fixed modifications", problem)
		}
		a.warnf("%s, so it is no anchor (peptides like it: %d); see --fixed-mod", problem, len(unlike))
	}
	if isEcho := func(anchor transfer.Anchor) bool { return anchor.Ident.Run == a.ident.QuantRun }; a.ident.QuantRun != "" {
		a.echoes = slices.DeleteFunc(slices.Clone(a.anchors), func(anchor transfer.Anchor) bool { return !isEcho(anchor) })
		a.anchors = slices.DeleteFunc(a.anchors, isEcho)
		a.logf("%d peptides that the master has from the quant run itself are no anchors", len(a.echoes))
	}
	a.record("merged", "the sequence is in both runs", len(a.anchors), len(a.anchors))
	found, span := len(a.anchors), a.Spans[0]
	needed, fitted := loess.PointsNeeded(span), found
	if len(a.Spans) > 1 {
		needed, fitted = (needed*transfer.Folds+transfer.Folds-2)/(transfer.Folds-1), found*(transfer.Folds-1)/transfer.Folds
	}
	mayWiden := a.MayWidenSpan && (!plgs || len(a.echoes) > 0)
	switch {
	case found > 0 && !slices.ContainsFunc(a.anchors, func(anchor transfer.Anchor) bool { return anchor.DeltaRT() != 0 }):
		return fmt.Errorf("%s: 0 usable anchors found, %d needed: all %d common peptides have the same retention time in both, so this is one run against itself; give two different runs, or --aligned",
			runs, needed, found)
	case mayWiden && found >= master.MinCommon && (found < needed || (a.ident.Pooled || len(a.echoes) > 0) && loess.SteadySpan(found) > span):
		a.Spans, a.IntensitySpan = []float64{loess.SteadySpan(found)}, max(a.IntensitySpan, loess.SteadySpan(found))
		a.logf("the span was widened to %g for %d anchors", a.Spans[0], found)
		return nil
	case found >= needed:
		return nil
	case mayWiden:
		return fmt.Errorf("%s have too few common peptides to model retention time: %d anchors found, %d needed; check that both runs are of like samples", runs, found, master.MinCommon)
	case fitted >= loess.PointsNeeded(1):
		return fmt.Errorf("%s have too few common peptides to model retention time: %d anchors found, %d needed for span %g; loosen the filters, or use a --span of %g or more",
			runs, found, needed, span, loess.SteadySpan(fitted))
	default:
		return fmt.Errorf("%s have too few common peptides to model retention time: %d anchors found, %d needed for span %g; check that both runs are of like samples, or loosen the filters",
			runs, found, needed, span)
	}
}

// fewAnchors cannot tell a window that finds 99% from one that finds all.
const fewAnchors = 100

// adopt makes a model the analysis's own, and says what is doubtful about it.
func (a *Analysis) adopt(m model) {
	if a.rt = m.curve; m.Model == nil {
		return
	}
	a.logModel("retention-time", a.rt.Stats)
	if len(a.anchors) < fewAnchors {
		a.warnf("few anchors: only %d peptides are in both runs, so the time model and the chosen window are uncertain", len(a.anchors))
	}
	a.warnIfUnsteady("retention-time", "--span", a.rt.Stats)
	if a.CorrectIntensity {
		a.warnIfUnsteady("intensity", "--intensity-span", a.intensity.Stats)
	}
	// Runs on one column agree to a few tenths of a per cent of the gradient.
	const poorShare = 0.015
	times := transfer.Sizes(a.anchors, func(anchor transfer.Anchor) float64 { return anchor.Ident.RTMin })
	gradient, typical := times[len(times)-1]-times[0], transfer.Quantile(transfer.Sizes(a.anchors, a.residual), 0.5)
	if typical > poorShare*gradient {
		a.warnf("poor fit: half of the anchors lie over %.3g min from the retention-time model, which is %.1f%% of their range; check that both runs had like gradients",
			typical, math.Min(100, 100*typical/gradient))
	}
}

func (a *Analysis) residual(anchor transfer.Anchor) float64 {
	return anchor.DeltaRT() - a.rt.estimates[a.identIndex(anchor.Ident)].Fit
}

func (a *Analysis) warnIfUnsteady(model, flag string, s loess.Stats) {
	if s.Q < loess.SteadyNeighbours/2 {
		a.warnf("the %s model rests on only %d anchors at a time, so it may be far off; try %s %g", model, s.Q, flag, loess.SteadySpan(s.N))
	}
}
