package analysis

import (
	"fmt"
	"slices"

	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/loess"
	"github.com/pepfleet/pepfleet/internal/transfer/master"
)

// merge finds the anchors, and sees that they can carry a model.
func (a *Analysis) merge() error {
	var unlike []transfer.Anchor
	if a.anchors, unlike = transfer.Merge(a.ident.peptides, a.quant.peptides, a.arePLGS()); len(unlike) > 0 {
		p, q := unlike[0].Ident, unlike[0].Quant
		problem := fmt.Sprintf("%s: %s has the theoretical mass %v in one run (row %d) and %v in the other (row %d)", a.bothRuns(), p.Name(), p.MassMH, p.Row, q.MassMH, q.Row)
		if a.arePLGS() {
			return fmt.Errorf("%s; search both with the same fixed modifications", problem)
		}
		a.warnf("%s, so it is no anchor (peptides like it: %d); see --fixed-mod", problem, len(unlike))
	}
	a.setEchoesAside()
	a.record("merged", "the sequence is in both runs", len(a.anchors), len(a.anchors))
	return a.suitSpan()
}

// arePLGS reports that the masses are theoretical. Other tables may give measured ones, and modified forms under one name.
func (a *Analysis) arePLGS() bool { return a.ident.Kind != Filtered && a.quant.Kind != Filtered }

func (a *Analysis) bothRuns() string {
	names := a.ident.File + " and " + a.quant.File
	if a.QuantRun != "" {
		names += " (run " + a.QuantRun + ")"
	}
	return names
}

// suitSpan widens a span for which there are too few anchors, or says why it may not.
func (a *Analysis) suitSpan() error {
	found, span := len(a.anchors), a.Spans[0]
	needed, fitted := loess.PointsNeeded(span), found
	if len(a.Spans) > 1 { // a fold is held out
		needed, fitted = (needed*transfer.Folds+transfer.Folds-2)/(transfer.Folds-1), found*(transfer.Folds-1)/transfer.Folds
	}
	mayWiden := a.MayWidenSpan && (!a.arePLGS() || len(a.echoes) > 0)
	unsteady := (a.ident.Pooled || len(a.echoes) > 0) && loess.SteadySpan(found) > span
	tooFew := a.bothRuns() + " have too few common peptides to model retention time"
	switch {
	case found > 0 && !slices.ContainsFunc(a.anchors, func(anchor transfer.Anchor) bool { return anchor.DeltaRT() != 0 }):
		return fmt.Errorf("%s: 0 usable anchors found, %d needed: all %d common peptides have the same retention time in both, so this is one run against itself; give two different runs, or --aligned",
			a.bothRuns(), needed, found)
	case mayWiden && found < master.MinCommon:
		return fmt.Errorf("%s: %d anchors found, %d needed; check that both runs are of like samples", tooFew, found, master.MinCommon)
	case mayWiden && (found < needed || unsteady):
		a.Spans, a.IntensitySpan = []float64{loess.SteadySpan(found)}, max(a.IntensitySpan, loess.SteadySpan(found))
		a.logf("the span was widened to %g for %d anchors", a.Spans[0], found)
	case found < needed && fitted >= loess.PointsNeeded(1):
		return fmt.Errorf("%s: %d anchors found, %d needed for span %g; loosen the filters, or use a --span of %g or more", tooFew, found, needed, span, loess.SteadySpan(fitted))
	case found < needed:
		return fmt.Errorf("%s: %d anchors found, %d needed for span %g; check that both runs are of like samples, or loosen the filters", tooFew, found, needed, span)
	}
	return nil
}
