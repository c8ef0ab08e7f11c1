package analysis

import (
	"fmt"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/loess"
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

// place returns the ways to place the ident peptides, among which the grid chooses.
func (a *Analysis) place(index *transfer.Index) ([]model, error) {
	switch {
	case a.isAlone():
		return a.placeNone(), nil
	case a.Aligned:
		targets, err := transfer.AlignedTargets(index, a.ident.peptides)
		if err != nil {
			return nil, fmt.Errorf("%s and %s: %w", a.ident.File, a.sources.Features.File, err)
		}
		return []model{{span: math.NaN(), targets: targets, judged: targets}}, nil
	}
	if err := a.merge(); err != nil {
		return nil, err
	}
	if err := a.fitIntensity(); err != nil {
		return nil, err
	}
	return a.fitTimes()
}

// fitIntensity fails only if the model is needed.
func (a *Analysis) fitIntensity() error {
	switch fitted, err := transfer.FitIntensity(a.anchors, a.IntensitySpan); {
	case err == nil:
		a.intensity = curve{fitted, transfer.Estimates(fitted, a.ident.peptides)}
		a.logModel("intensity", fitted.Stats)
	case !a.CorrectIntensity:
		a.logf("no intensity model: %v", err)
	case !slices.ContainsFunc(a.anchors, func(anchor transfer.Anchor) bool { return !math.IsNaN(anchor.IntensityRatio()) }):
		return fmt.Errorf("--correct-intensity needs intensities in both %s and %s", a.ident.File, a.quant.File)
	default:
		return fmt.Errorf("cannot model intensity: %w; raise --intensity-span", err)
	}
	return nil
}

// fitTimes returns the model of each span.
func (a *Analysis) fitTimes() (models []model, err error) {
	ident := a.ident.peptides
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
	times := transfer.SortedAbs(a.anchors, func(anchor transfer.Anchor) float64 { return anchor.Ident.RTMin })
	gradient, typical := times[len(times)-1]-times[0], transfer.Quantile(transfer.SortedAbs(a.anchors, a.residual), 0.5)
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
