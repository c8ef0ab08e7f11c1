package analysis

import (
	"math"

	"github.com/pepfleet/pepfleet/internal/transfer"
)

// A master may hold the quant run's own identifications. Those have no error in
// time, so they must not steer the model, the window or the score.
//
// A master that is pooled from a report is made without the quant run, whose own
// identifications then come before any transfer. A stored master cannot be made
// again, so its rows from the quant run, the echoes, are set aside until all is estimated.

// isAlone reports whether the run is the only one of its report, or of its group, that has identifications.
func (a *Analysis) isAlone() bool { return a.ident.Pooled && len(a.ident.Rows) == 0 }

// placeNone returns a model without peptides, and leaves the grid one cell to count.
func (a *Analysis) placeNone() []model {
	a.warnf("no other run gives it identifications, so it has only its own")
	a.CorrectIntensity, a.Grid = false, transfer.Grid{NSD: a.Grid.NSD[:1], PPM: a.Grid.PPM[:1], IMDiff: a.Grid.IMDiff[:1]}
	return []model{{span: math.NaN()}}
}

func (a *Analysis) setEchoesAside() {
	if a.ident.QuantRun == "" {
		return
	}
	all := a.anchors
	a.anchors = nil
	for _, anchor := range all {
		if anchor.Ident.Run == a.ident.QuantRun {
			a.echoes = append(a.echoes, anchor)
		} else {
			a.anchors = append(a.anchors, anchor)
		}
	}
	a.logf("%d peptides that the master has from the quant run itself are no anchors", len(a.echoes))
}

// markOwn keeps out of the q-values the peptides that are no real transfers.
func (a *Analysis) markOwn(targets []transfer.Target) {
	for i := range targets {
		targets[i].Own = targets[i].Anchor && a.ident.Pooled
	}
	for _, echo := range a.echoes {
		targets[a.identIndex(echo.Ident)].Own = true
	}
}

// anchorEchoes lets them have their own features, now that all is estimated.
func (a *Analysis) anchorEchoes() {
	if a.echoes == nil {
		return
	}
	for i, t := range transfer.Targets(a.ident.peptides, a.rt.estimates, a.echoes, a.features) {
		if m := &a.matching.Matches[i]; t.Anchor {
			m.Anchor, m.Right = true, t.Right
		}
	}
}
