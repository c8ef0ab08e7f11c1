package analysis

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/job/grid"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// searchGrid chooses the tolerances, and one of the models.
func (a *Analysis) searchGrid(ctx context.Context, index *transfer.Index, models []model) (chosen model, err error) {
	s := &a.search
	if s.Grid, s.Aligned = a.Grid, a.Aligned; !a.mobility {
		s.IMDiff = []float64{math.Inf(1)}
		a.logf("ion mobility is not used")
	}
	if s.Targets = min(len(a.ident.peptides), a.SubsetSize); s.Targets == 0 {
		s.Targets = min(len(a.ident.peptides), max(1, int(math.Ceil(a.SubsetShare*float64(len(a.ident.peptides))-1e-9))))
	}
	var targets [][]transfer.Target
	for _, m := range models {
		s.Spans, targets = append(s.Spans, m.span), append(targets, transfer.ByMass(transfer.Subset(m.judged, s.Targets, a.Seed)))
	}
	for _, t := range targets[0] {
		if t.Anchor {
			s.Anchors++
		}
	}
	cells := float64(len(s.Spans)) * float64(len(s.NSD)) * float64(len(s.PPM)) * float64(len(s.IMDiff))
	if cells > grid.MaxCells {
		return chosen, fmt.Errorf("the grid has %.0f cells, and the limit is %d; use larger steps", cells, grid.MaxCells)
	}
	if a.means.Fleet != nil {
		s.Counts, err = grid.Count(ctx, a.means.Fleet, s.Grid, index, a.Scorer, targets)
	} else {
		s.Counts, err = grid.CountHere(s.Grid, index, grid.Judge(ctx, a.means.Plugins, a.Scorer), targets)
	}
	if err != nil {
		return chosen, err
	}
	a.choice = s.Best(a.Best)
	a.logf("grid: %.0f cells on %d peptides and %d anchors; the best by %s has ppm %g, nsd %g, imdiff %g and span %g",
		cells, s.Targets, s.Anchors, a.Best, a.choice.PPM, a.choice.NSD, a.choice.IMDiff, a.choice.Span)
	chosen = models[max(0, slices.Index(s.Spans, a.choice.Span))]
	a.adopt(chosen)
	if cells == 1 {
		return chosen, nil
	}
	return chosen, a.judgeChoice()
}

func (a *Analysis) judgeChoice() error {
	switch s := &a.search; {
	case a.choice.Value > 0:
		if s.Anchors < fewAnchors && s.Anchors < len(a.anchors) {
			a.warnf("the subset has only %d anchors, so the window that it chose may be too narrow; draw more", s.Anchors)
		}
		a.warnOfEdges()
		return nil
	case s.Anchors == 0 && !a.Aligned:
		return fmt.Errorf("the subset of %d peptides has no anchor to judge the grid by; draw more", s.Targets)
	default:
		return a.nothingMatches("in any cell of the grid")
	}
}

func (a *Analysis) warnOfEdges() {
	var edges, flags []string
	check := func(name string, axis []float64, value float64) {
		if end := map[float64]string{axis[0]: "smallest", axis[len(axis)-1]: "largest"}[value]; len(axis) > 1 && end != "" && !math.IsInf(value, 1) {
			edges, flags = append(edges, fmt.Sprintf("%s %g is the %s tried", name, value, end)), append(flags, "--grid-"+name)
		}
	}
	check("ppm", a.search.PPM, a.choice.PPM)
	check("nsd", a.search.NSD, a.choice.NSD)
	check("imdiff", a.search.IMDiff, a.choice.IMDiff)
	if edges != nil && a.MaxQ.IsOff() {
		a.warnf("the best cell lies on the grid's edge (%s), so a better one may lie beyond; extend %s", strings.Join(edges, ", "), strings.Join(flags, " and "))
	}
}
