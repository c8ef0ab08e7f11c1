package analysis

import (
	"fmt"
	"slices"

	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/analysis/sources"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/loess"
	"github.com/pepfleet/pepfleet/internal/transfer/master"
)

// arePLGS reports whether both lists come from PLGS, whose masses are theoretical.
// Other tables may give measured masses, and several modified forms under one name.
func (r Runs) arePLGS() bool {
	return r.Ident.Kind != sources.Filtered && r.Quant.Kind != sources.Filtered
}

// describe names both runs for a message.
func (r Runs) describe(quantRun string) string {
	names := r.Ident.File + " and " + r.Quant.File
	if quantRun != "" {
		names += " (run " + quantRun + ")"
	}
	return names
}

// findAnchors returns the peptides that both runs identified, as the Anchors and SelfAnchors of an Alignment.
func findAnchors(runs Runs, names string, journal *Journal) (a Alignment, err error) {
	common, unlike := transfer.Merge(runs.Ident.Peptides, runs.Quant.Peptides, runs.arePLGS())
	if len(unlike) > 0 {
		p, q := unlike[0].Ident, unlike[0].Quant
		problem := fmt.Sprintf("%s: %s has the theoretical mass %v in one run (row %d) and %v in the other (row %d)",
			names, p.Name(), p.MassMH, p.Row, q.MassMH, q.Row)
		if runs.arePLGS() {
			return a, fmt.Errorf("%s; search both with the same fixed modifications", problem)
		}
		journal.warnf("%s, so it is not used as an anchor (peptides like it: %d); see --fixed-mod", problem, len(unlike))
	}
	quantRun := runs.Ident.QuantRun
	for _, anchor := range common {
		if quantRun != "" && anchor.Ident.Run == quantRun {
			a.SelfAnchors = append(a.SelfAnchors, anchor)
		} else {
			a.Anchors = append(a.Anchors, anchor)
		}
	}
	if quantRun != "" {
		journal.logf("%d peptides that the master has from the quant run itself are not used as anchors", len(a.SelfAnchors))
	}
	journal.addStage("merged", "the sequence is in both runs", len(a.Anchors), len(a.Anchors))
	return a, nil
}

// unalignableError says that no span would do for so few anchors.
type unalignableError struct{ error }

// fitSpansToAnchors widens a span for which there are too few anchors, or says why it may not.
func fitSpansToAnchors(s settings.Alignment, a Alignment, runs Runs, names string, journal *Journal) (settings.Alignment, error) {
	span := s.Spans[0]
	found := len(a.Anchors)
	needed := loess.PointsNeeded(span)
	fitted := found
	if len(s.Spans) > 1 {
		// Spans are compared on fits that leave out one fold of the anchors.
		const keptFolds = transfer.Folds - 1
		needed = (needed*transfer.Folds + keptFolds - 1) / keptFolds
		fitted = found * keptFolds / transfer.Folds
	}
	hasSelfAnchors := len(a.SelfAnchors) > 0
	mayWiden := s.MayWidenSpan && (!runs.arePLGS() || hasSelfAnchors)
	steadySpan := loess.SteadySpan(found)
	unsteady := (runs.Ident.Pooled || hasSelfAnchors) && steadySpan > span
	tooFew := fmt.Sprintf("%s have too few common peptides to model retention time: %d anchors found", names, found)
	switch {
	case found > 0 && !slices.ContainsFunc(a.Anchors, func(anchor transfer.Anchor) bool { return anchor.DeltaRT() != 0 }):
		return s, fmt.Errorf("%s: 0 usable anchors found, %d needed: all %d common peptides have the same retention time in both, "+
			"so this is one run against itself; give two different runs, or --aligned", names, needed, found)
	case mayWiden && found < master.MinCommon:
		return s, unalignableError{fmt.Errorf("%s, %d needed; check that both runs are of similar samples", tooFew, master.MinCommon)}
	case mayWiden && (found < needed || unsteady):
		s.Spans = []float64{steadySpan}
		s.IntensitySpan = max(s.IntensitySpan, steadySpan)
		journal.logf("the span was widened to %g for %d anchors", steadySpan, found)
	case found < needed && fitted >= loess.PointsNeeded(1):
		return s, fmt.Errorf("%s, %d needed for span %g; loosen the filters, or use a --span of %g or more",
			tooFew, needed, span, loess.SteadySpan(fitted))
	case found < needed:
		return s, fmt.Errorf("%s, %d needed for span %g; check that both runs are of similar samples, or loosen the filters",
			tooFew, needed, span)
	}
	return s, nil
}
