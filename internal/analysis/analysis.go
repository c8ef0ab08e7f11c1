// Package analysis is one transfer, from the lists that were read to a quantity for each peptide.
// Run takes the steps in order, and each step has a file of its own.
//
// The packages below it hold what comes before and after: settings says how the transfer is done, sources reads
// the files, tables writes the results, and folder saves and opens them.
//
// A message of this package may name a flag, because it is saved in the folder, or comes back from a worker as text.
package analysis

import (
	"context"
	"errors"
	"slices"

	"github.com/pepfleet/pepfleet/internal/analysis/scorer"
	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/analysis/sources"
	"github.com/pepfleet/pepfleet/internal/interrupt"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// GridCounter returns the counts of every cell of a grid, for one list of targets after the other,
// and all that for each point of the sweep in turn.
type GridCounter func(grid transfer.Grid, index *transfer.Index, targets [][]transfer.Target) ([]transfer.Counts, error)

// Tools are what an analysis needs from its caller. Each may be nil.
type Tools struct {
	// CountGrid lets a fleet count the grid. Without it, this process does.
	CountGrid GridCounter
	// Host runs the scorer and the objective, if the settings name them.
	Host *plugin.Host
	// Warn is told of each warning as it arises.
	Warn func(string)
}

// Run transfers the identifications of the ident run to the features of the quant run.
// One of several runs that give each other identifications keeps its own, even if it cannot be aligned with the others.
func Run(ctx context.Context, in sources.Sources, s settings.Settings, tools Tools) (*Result, error) {
	result, err := runSteps(ctx, in, s, tools)
	if _, isUnalignable := errors.AsType[unalignableError](err); !isUnalignable || !in.Ident.Pooled {
		return result, err
	}
	alone := *in.Ident
	alone.Rows = nil
	alone.Warnings = append(slices.Clip(alone.Warnings), err.Error())
	in.Ident = &alone
	return runSteps(ctx, in, s, tools)
}

func runSteps(ctx context.Context, in sources.Sources, s settings.Settings, tools Tools) (*Result, error) {
	s = adaptToPooledList(s, in.Ident)
	journal := newJournal(in, s.Plugins(), tools.Warn)
	if err := checkFragments(in, s.Fragments, journal); err != nil {
		return nil, err
	}

	var (
		runs      Runs
		index     featureIndex
		alignment Alignment
	)
	// These steps do not watch the context, and fitting the models can take long.
	err := interrupt.Run(ctx, func() (err error) {
		if runs, err = filterRuns(in, s, journal); err != nil {
			return err
		}
		index = indexFeatures(in.Features, runs.Ident.Peptides, s.IgnoreMobility)
		alignment, err = align(runs, index, s.Alignment, s.QuantRun, journal)
		return err
	})
	if err != nil {
		return nil, err
	}

	s.Grid.IMDiff = alignMobility(alignment.timeModels, index, s.Search, journal)
	search, err := searchGrid(alignment.timeModels, index, s, counterOrLocal(ctx, tools, s), journal)
	if err != nil {
		return nil, err
	}
	if s.Objective != nil {
		s.Best = transfer.Objective
		if search.Scores, err = askObjective(ctx, tools.Host, search, s.Search); err != nil {
			return nil, err
		}
	}
	choice := chooseCell(search, s.Search, journal)
	s.Scorer = s.ScorerAt(choice.Point)
	alignment = alignment.withSpan(choice.Span)
	reviewModels(alignment, runs.Ident, s.CorrectIntensity, journal)
	if err := reviewChoice(search, choice, len(alignment.Anchors), in, s, journal); err != nil {
		return nil, err
	}

	score := scorer.New(ctx, tools.Host, s.Scorer)
	matching, err := findCandidates(runs.Ident, alignment, index, choice.Tolerance, score, s.MaxQ)
	if err != nil {
		return nil, err
	}
	fragments := matchFragments(matching, runs.Ident, in.Features, s.Fragments, journal)
	decideMatches(matching, runs, fragments != nil, s.AnchorSource)

	performance := transfer.Evaluate(matching.Matches, in.Features.Features, runs.Quant.Peptides, in.Ident.Pooled)
	if err := reviewTransfers(performance, len(matching.Matches), choice.Tolerance, in, s, journal); err != nil {
		return nil, err
	}
	if s.CorrectIntensity {
		correctIntensities(matching.Matches, alignment.Intensity, journal)
	}

	return &Result{
		Settings:    s,
		Runs:        runs,
		Features:    in.Features,
		Alignment:   alignment,
		Search:      search,
		Choice:      choice,
		Matching:    matching,
		Fragments:   fragments,
		Performance: performance,
		Journal:     journal,
	}, nil
}

// adaptToPooledList changes the settings for a list that was pooled from the runs other than the quant run.
// The quant run's own identifications then come before any transfer.
func adaptToPooledList(s settings.Settings, ident *sources.List) settings.Settings {
	if ident.Pooled {
		s.AnchorSource = transfer.Copy
	}
	if hasNoDonor(ident) {
		// There is nothing to fit a model on, or to tell the cells of a grid apart by.
		s.CorrectIntensity = false
		s.Grid = transfer.Grid{NSD: s.Grid.NSD[:1], PPM: s.Grid.PPM[:1], IMDiff: s.Grid.IMDiff[:1]}
	}
	return s
}

// hasNoDonor reports whether the quant run is the only one of its report, or of its group, that has identifications.
func hasNoDonor(ident *sources.List) bool { return ident.Pooled && len(ident.Rows) == 0 }
