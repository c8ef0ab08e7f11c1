package analysis

import (
	"fmt"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/loess"
)

// Alignment says where each ident peptide is expected in the quant run.
type Alignment struct {
	// Anchors are the peptides that both runs identified. The models are fitted on them.
	Anchors []transfer.Anchor
	// SelfAnchors are in both runs only because a stored master has them from the quant run itself. They have no error
	// in time, so they must not steer the model, the window or the score. A list that is pooled from a report has none,
	// since it is made without the quant run; a stored master cannot be made again.
	SelfAnchors []transfer.Anchor
	// RT is the chosen model of retention time, which aligned lists lack. Intensity has no model if none could be fitted.
	RT, Intensity Curve

	// timeModels are the models among which the grid chooses, and targets are those of the chosen one.
	timeModels []timeModel
	targets    []transfer.Target
}

// Curve is a model, and its estimate for each ident peptide. Both are nil if there is no model.
type Curve struct {
	*loess.Model
	Estimates []loess.Estimate
}

// timeModel is one way to place the ident peptides in the quant run.
type timeModel struct {
	Curve
	// span is NaN if no model was fitted.
	span    float64
	targets []transfer.Target
	// gridTargets are those that the grid is counted on. They are the same slice as targets, unless anchors are held out.
	gridTargets []transfer.Target
	isHeldOut   bool
}

// align finds the anchors and fits the models. It leaves the choice of the time model to the grid search.
func align(runs Runs, index featureIndex, s settings.Alignment, quantRun string, journal *Journal) (Alignment, error) {
	ident := runs.Ident.Peptides
	switch {
	case hasNoDonor(runs.Ident.List):
		journal.warnf("no other run gives identifications to this run, so it has only its own")
		return Alignment{timeModels: []timeModel{{span: math.NaN()}}}, nil
	case s.Aligned:
		targets, err := transfer.AlignedTargets(index.byMass, ident)
		if err != nil {
			return Alignment{}, fmt.Errorf("%s and %s: %w", runs.Ident.File, index.File, err)
		}
		return Alignment{timeModels: []timeModel{{span: math.NaN(), targets: targets, gridTargets: targets}}}, nil
	}
	names := runs.describe(quantRun)
	a, err := findAnchors(runs, names, journal)
	if err != nil {
		return a, err
	}
	if s, err = fitSpansToAnchors(s, a, runs, names, journal); err != nil {
		return a, err
	}
	if a.Intensity, err = fitIntensity(a.Anchors, runs, s, journal); err != nil {
		return a, err
	}
	a.timeModels, err = fitTimes(a.Anchors, ident, index.Features, s.Spans)
	return a, err
}

// fitIntensity fails only if the model is needed to correct the quantities.
func fitIntensity(anchors []transfer.Anchor, runs Runs, s settings.Alignment, journal *Journal) (Curve, error) {
	model, err := transfer.FitIntensity(anchors, s.IntensitySpan)
	switch {
	case err == nil:
		journal.logModel("intensity", model.Stats)
		return Curve{Model: model, Estimates: transfer.Estimates(model, runs.Ident.Peptides)}, nil
	case !s.CorrectIntensity:
		journal.logf("no intensity model: %v", err)
		return Curve{}, nil
	case !slices.ContainsFunc(anchors, func(anchor transfer.Anchor) bool { return !math.IsNaN(anchor.IntensityRatio()) }):
		return Curve{}, fmt.Errorf("--correct-intensity needs intensities in both %s and %s", runs.Ident.File, runs.Quant.File)
	default:
		return Curve{}, fmt.Errorf("cannot model intensity: %w; raise --intensity-span", err)
	}
}

// fitTimes returns the model of each span.
func fitTimes(anchors []transfer.Anchor, ident []*transfer.Peptide, features []transfer.Feature, spans []float64) ([]timeModel, error) {
	var models []timeModel
	for _, span := range spans {
		model, err := transfer.FitRT(anchors, span)
		if err != nil {
			return nil, err
		}
		estimates := transfer.Estimates(model, ident)
		targets := transfer.Targets(ident, estimates, anchors, features)
		m := timeModel{Curve: Curve{Model: model, Estimates: estimates}, span: span, targets: targets, gridTargets: targets}
		if len(spans) > 1 {
			heldOut, err := transfer.HeldOut(estimates, ident, anchors, span)
			if err != nil {
				return nil, err
			}
			m.gridTargets = transfer.Targets(ident, heldOut, anchors, features)
			m.isHeldOut = true
		}
		models = append(models, m)
	}
	return models, nil
}

// withSpan returns the alignment with only the time model of a span. If the span is NaN, there was but one to choose from.
func (a Alignment) withSpan(span float64) Alignment {
	i := slices.IndexFunc(a.timeModels, func(m timeModel) bool { return m.span == span })
	chosen := a.timeModels[max(0, i)]
	return Alignment{Anchors: a.Anchors, SelfAnchors: a.SelfAnchors, RT: chosen.Curve, Intensity: a.Intensity, targets: chosen.targets}
}

// AbsResiduals returns how many minutes each anchor lies from the time model, in ascending order.
func (a Alignment) AbsResiduals(ident *FilteredRun) []float64 {
	return transfer.SortedAbs(a.Anchors, func(anchor transfer.Anchor) float64 {
		return anchor.DeltaRT() - a.RT.Estimates[ident.IndexOf(anchor.Ident)].Fit
	})
}

const (
	// With fewer anchors than fewAnchors, a window that finds 99% of them cannot be told from one that finds all.
	fewAnchors = 100
	// A typical residual above poorFit of the gradient is suspect: runs on one column agree to a few tenths of a per cent.
	poorFit = 0.015
)

// reviewModels logs the chosen time model, and warns of what is doubtful about the models that are used.
func reviewModels(a Alignment, ident *FilteredRun, correctIntensity bool, journal *Journal) {
	if a.RT.Model == nil {
		return
	}
	journal.logModel("retention-time", a.RT.Stats)
	if len(a.Anchors) < fewAnchors {
		journal.warnf("few anchors: only %d peptides are in both runs, so the time model and the chosen window are uncertain",
			len(a.Anchors))
	}
	warnIfUnsteady("retention-time", "--span", a.RT.Stats, journal)
	if correctIntensity {
		warnIfUnsteady("intensity", "--intensity-span", a.Intensity.Stats, journal)
	}
	times := transfer.SortedAbs(a.Anchors, func(anchor transfer.Anchor) float64 { return anchor.Ident.RTMin })
	gradient := times[len(times)-1] - times[0]
	typical := transfer.Quantile(a.AbsResiduals(ident), 0.5)
	if typical > poorFit*gradient {
		journal.warnf("poor fit: half of the anchors lie over %.3g min from the retention-time model, which is %.1f%% of their range; "+
			"check that both runs had similar gradients", typical, min(100, 100*typical/gradient))
	}
}

func warnIfUnsteady(model, setting string, s loess.Stats, journal *Journal) {
	if s.Q < loess.SteadyNeighbours/2 {
		journal.warnf("the %s model rests on only %d anchors at a time, so it may be far off; try %s %g",
			model, s.Q, setting, loess.SteadySpan(s.N))
	}
}
