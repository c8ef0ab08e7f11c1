package analysis

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/analysis/scorer"
	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/analysis/sources"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// featureIndex is the features of the quant run, ready to be searched.
type featureIndex struct {
	*sources.FeatureList
	byMass       *transfer.Index
	usesMobility bool
}

// indexFeatures uses ion mobility only if both the features and the ident peptides have it.
func indexFeatures(list *sources.FeatureList, ident []*transfer.Peptide, ignoreMobility bool) featureIndex {
	index := featureIndex{
		FeatureList:  list,
		byMass:       transfer.NewIndex(list.Features),
		usesMobility: !ignoreMobility && transfer.HasMobility(ident, list.Features),
	}
	if !index.usesMobility {
		index.byMass.IgnoreMobility()
	}
	return index
}

// counterOrLocal returns the counter of the tools, or if that is nil a counter that works in this process.
func counterOrLocal(ctx context.Context, tools Tools, s settings.Settings) GridCounter {
	if tools.CountGrid != nil {
		return tools.CountGrid
	}
	return func(grid transfer.Grid, index *transfer.Index, models [][]transfer.Target) (all []transfer.Counts, err error) {
		for point := range s.Sweep.Points() {
			score := scorer.New(ctx, tools.Host, s.ScorerAt(point))
			for _, targets := range models {
				counts, err := grid.Changes(index, targets, score)
				if err != nil {
					return nil, err
				}
				grid.Accumulate(counts)
				all = append(all, counts...)
			}
		}
		return all, nil
	}
}

// searchGrid counts how the peptides fare in every window of the grid, under each time model.
func searchGrid(
	models []timeModel, index featureIndex, s settings.Settings, count GridCounter, journal *Journal,
) (search *transfer.Search, err error) {
	search = &transfer.Search{Grid: s.Grid, Aligned: s.Aligned, Targets: subsetSize(len(models[0].targets), s.Search)}
	if !index.usesMobility {
		search.IMDiff = []float64{math.Inf(1)}
		journal.logf("ion mobility is not used")
	}
	var targets [][]transfer.Target
	for _, m := range models {
		search.Spans = append(search.Spans, m.span)
		targets = append(targets, transfer.ByMass(transfer.Subset(m.gridTargets, search.Targets, s.Seed)))
	}
	search.Anchors = lists.Count(targets[0], func(t transfer.Target) bool { return t.Anchor })
	// The product is taken of floats, because it may overflow an int.
	cells := float64(len(search.Spans)) * float64(len(search.NSD)) * float64(len(search.PPM)) * float64(len(search.IMDiff))
	cells *= float64(s.Sweep.Points())
	if cells > transfer.MaxCells {
		return nil, fmt.Errorf("the grid has %.0f cells, and the limit is %d; use larger steps", cells, transfer.MaxCells)
	}
	// A fleet counts the grid in shards, each of which alone would pass.
	for _, ofModel := range targets {
		if err := index.byMass.CheckPairs(ofModel, search.At(search.Size()-1)); err != nil {
			return nil, adviseOnPairs(err)
		}
	}
	search.Counts, err = count(search.Grid, index.byMass, targets)
	return search, err
}

// adviseOnPairs says what to do about too many candidate pairs, and passes any other error on.
func adviseOnPairs(err error) error {
	if errors.Is(err, transfer.ErrTooManyPairs) {
		return fmt.Errorf("%w; use narrower tolerances, or divide the lists by mass", err)
	}
	return err
}

// subsetSize returns on how many of the peptides the grid is counted.
func subsetSize(peptides int, s settings.Search) int {
	if s.SubsetSize > 0 {
		return min(peptides, s.SubsetSize)
	}
	// The small amount keeps a rounding error in the product from adding a peptide.
	share := int(math.Ceil(s.SubsetShare*float64(peptides) - 1e-9))
	return min(peptides, max(1, share))
}

// chooseCell returns the best window, with the span of its time model and its point of the sweep.
func chooseCell(search *transfer.Search, s settings.Search, journal *Journal) transfer.Choice {
	choice := search.Best(s.Best)
	journal.logf("grid: %d cells on %d peptides and %d anchors; the best by %s has ppm %g, nsd %g, imdiff %g and span %g",
		len(search.Counts), search.Targets, search.Anchors, s.Best, choice.PPM, choice.NSD, choice.IMDiff, choice.Span)
	if len(s.Sweep) > 0 {
		journal.logf("sweep: the best cell has %s", strings.Join(s.Sweep.Describe(choice.Point), ", "))
	}
	return choice
}

// reviewChoice fails if no cell is better than any other, and warns if a better one may have been missed.
func reviewChoice(
	search *transfer.Search, choice transfer.Choice, allAnchors int, in sources.Sources, s settings.Settings, journal *Journal,
) error {
	switch {
	case len(search.Counts) == 1:
	case choice.Value > 0 || choice.Criterion == transfer.Objective:
		if search.Anchors < min(fewAnchors, allAnchors) {
			journal.warnf("the subset has only %d anchors, so the window that it chose may be too narrow; raise --subset or --subset-n",
				search.Anchors)
		}
		if s.MaxQ.IsOff() {
			warnOfEdges(search.Grid, choice.Tolerance, journal)
		}
	case search.Anchors == 0 && !search.Aligned:
		return fmt.Errorf("the subset of %d peptides has no anchor to judge the grid by; raise --subset or --subset-n", search.Targets)
	default:
		return noTransfersError(in, s.Scorer != nil, "in any cell of the grid")
	}
	return nil
}

// warnOfEdges warns if a tolerance of the best window is the first or the last of its axis.
func warnOfEdges(grid transfer.Grid, best transfer.Tolerance, journal *Journal) {
	var edges, extend []string
	for _, axis := range []struct {
		name   string
		values []float64
		best   float64
	}{
		{"ppm", grid.PPM, best.PPM},
		{"nsd", grid.NSD, best.NSD},
		{"imdiff", grid.IMDiff, best.IMDiff},
	} {
		switch {
		case len(axis.values) == 1 || math.IsInf(axis.best, 1):
			continue
		case axis.best == slices.Min(axis.values):
			edges = append(edges, fmt.Sprintf("%s %g is the smallest tried", axis.name, axis.best))
		case axis.best == slices.Max(axis.values):
			edges = append(edges, fmt.Sprintf("%s %g is the largest tried", axis.name, axis.best))
		default:
			continue
		}
		extend = append(extend, "--grid-"+axis.name)
	}
	if edges != nil {
		journal.warnf("the best cell lies on the grid's edge (%s), so a better one may lie beyond; extend %s",
			strings.Join(edges, ", "), strings.Join(extend, " and "))
	}
}
