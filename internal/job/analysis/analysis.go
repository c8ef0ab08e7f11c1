// Package analysis is one transfer from end to end: it reads the runs, filters
// and models them, has the fleet count the grid, matches, and writes the results.
package analysis

import (
	"context"
	"fmt"
	"math"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/pepfleet/pepfleet/internal/fleet/plugin"
	"github.com/pepfleet/pepfleet/internal/format/plgs"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/job/grid"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/loess"
)

// Settings decide the result. Errors name the flags that set them.
type Settings struct {
	Ident, Quant RunSettings
	FeaturesFile string
	// DatabaseFile is needed if either run's sequences must be unique in it.
	DatabaseFile      string
	OneRowPerSequence bool

	// Spans of the retention-time model. Several are compared on held-out anchors.
	Spans         []float64
	IntensitySpan float64

	Grid           transfer.Grid
	IgnoreMobility bool
	// The grid is counted on SubsetSize peptides, or if that is 0 on SubsetShare of them.
	SubsetShare float64
	SubsetSize  int
	Seed        uint64
	Best        transfer.Criterion

	// Scorer, if set, is a plugin that rejects matches and resolves ambiguous ones.
	Scorer *plugin.Ref

	Anchors          transfer.Source
	CorrectIntensity bool
}

// RunSettings are those of one of the two runs.
type RunSettings struct {
	File string
	transfer.Filters
	Digest
}

// Digest says which peptides a protein of the database gives.
type Digest struct {
	Enzyme  enzyme.Enzyme
	Missed  int
	ILEqual bool
}

// UsesDatabase reports whether either run's sequences must be unique in it.
func (s Settings) UsesDatabase() bool {
	return s.Ident.Unique == transfer.InDatabase || s.Quant.Unique == transfer.InDatabase
}

// Plugins lists those that the analysis uses.
func (s Settings) Plugins() []plugin.Ref {
	refs := []plugin.Ref{}
	for _, run := range []RunSettings{s.Ident, s.Quant} {
		if p := run.Enzyme.Plugin; p != nil && run.Unique == transfer.InDatabase {
			refs = append(refs, job.RefOf(p))
		}
	}
	if s.Scorer != nil {
		refs = append(refs, *s.Scorer)
	}
	return slices.CompactFunc(refs, func(a, b plugin.Ref) bool { return a.ID() == b.ID() })
}

// Analysis is a finished transfer.
type Analysis struct {
	Settings
	host         *plugin.Host
	ident, quant run
	emrts        []*plgs.EMRT
	features     []transfer.Feature
	anchors      []transfer.Anchor

	mobility bool
	search   transfer.Search
	choice   transfer.Choice
	// rt is the chosen model. intensity is missing if it could not be fitted.
	rt, intensity curve

	matches     []transfer.Match
	performance transfer.Performance

	inputs []input
	journal
}

// curve is a model and its estimate for each ident peptide.
type curve struct {
	*loess.Model
	estimates []loess.Estimate
}

// Run analyses the files. warn is told of what a user should know at once.
func Run(ctx context.Context, fleet job.Fleet, host *plugin.Host, settings Settings, warn func(string)) (*Analysis, error) {
	a := &Analysis{Settings: settings, host: host, journal: journal{notify: warn}}
	a.ident, a.quant = run{RunSettings: a.Ident, role: "ident"}, run{RunSettings: a.Quant, role: "quant"}
	for _, ref := range a.Plugins() {
		a.logf("plugin: %s", ref)
	}
	if err := a.load(ctx); err != nil {
		return nil, err
	}
	var (
		index   *transfer.Index
		models  map[float64]curve
		targets [][]transfer.Target
		work    errgroup.Group
	)
	work.Go(func() error {
		index = transfer.NewIndex(a.features)
		return nil
	})
	work.Go(func() (err error) {
		if err = a.filter(); err == nil {
			err = a.merge()
		}
		if err == nil {
			models, targets, err = a.fit()
		}
		return err
	})
	// A fit cannot be interrupted, so on Ctrl-C it is left behind.
	done := make(chan error, 1)
	go func() { done <- work.Wait() }()
	var err error
	select {
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	case err = <-done:
	}
	if err == nil {
		err = a.searchGrid(ctx, fleet, index, targets)
	}
	if err != nil {
		return nil, err
	}
	a.rt = models[a.choice.Span]
	a.logModel("retention-time", a.rt.Stats)
	a.warnIfUnsteady("retention-time", "--span", a.rt.Stats)
	if a.CorrectIntensity {
		a.warnIfUnsteady("intensity", "--intensity-span", a.intensity.Stats)
	}
	return a, a.match(ctx, index)
}

// fewAnchors cannot tell a window that finds 99% from one that finds all.
const fewAnchors = 100

func (a *Analysis) warnIfUnsteady(model, flag string, s loess.Stats) {
	if s.Q < loess.SteadyNeighbours/2 {
		a.warnf("the %s model rests on only %d anchors at a time, so it may be far off; try %s %g", model, s.Q, flag, loess.SteadySpan(s.N))
	}
}

func (a *Analysis) merge() (err error) {
	runs := fmt.Sprintf("%s and %s", a.Ident.File, a.Quant.File)
	if a.anchors, err = transfer.Merge(a.ident.peptides, a.quant.peptides); err != nil {
		return fmt.Errorf("%s: %w", runs, err)
	}
	a.record("merged", "the sequence is in both runs", len(a.anchors), len(a.anchors))
	found, span := len(a.anchors), a.Spans[0]
	needed, fitted := loess.PointsNeeded(span), found
	if len(a.Spans) > 1 {
		needed, fitted = (needed*transfer.Folds+transfer.Folds-2)/(transfer.Folds-1), found*(transfer.Folds-1)/transfer.Folds
	}
	switch {
	case found > 0 && !slices.ContainsFunc(a.anchors, func(anchor transfer.Anchor) bool { return anchor.DeltaRT() != 0 }):
		return fmt.Errorf("%s: 0 usable anchors found, %d needed: all %d common peptides have the same retention time in both, so this is one run against itself; give two different runs",
			runs, needed, found)
	case found < needed:
		advice := "check that both runs are of like samples, or loosen the filters"
		if fitted >= loess.PointsNeeded(1) {
			advice = fmt.Sprintf("loosen the filters, or use a --span of %g or more", loess.SteadySpan(fitted))
		}
		return fmt.Errorf("%s have too few common peptides to model retention time: %d anchors found, %d needed for span %g; %s", runs, found, needed, span, advice)
	}
	return nil
}

// fit returns the model of each span, and the targets on which the grid judges it.
func (a *Analysis) fit() (models map[float64]curve, targets [][]transfer.Target, err error) {
	ident := a.ident.peptides
	if model, err := transfer.FitIntensity(a.anchors, a.IntensitySpan); err == nil {
		a.intensity = curve{model, transfer.Estimates(model, ident)}
		a.logModel("intensity", model.Stats)
	} else if a.CorrectIntensity {
		return nil, nil, fmt.Errorf("cannot model intensity: %w; raise --intensity-span", err)
	} else {
		a.logf("no intensity model: %v", err)
	}
	drawn := min(len(ident), a.SubsetSize)
	if drawn == 0 {
		drawn = max(1, int(math.Ceil(a.SubsetShare*float64(len(ident))-1e-9)))
	}
	models = map[float64]curve{}
	for _, span := range a.Spans {
		model, err := transfer.FitRT(a.anchors, span)
		if err != nil {
			return nil, nil, err
		}
		estimates := transfer.Estimates(model, ident)
		if models[span] = (curve{model, estimates}); len(a.Spans) > 1 {
			if estimates, err = transfer.HeldOut(estimates, ident, a.anchors, span); err != nil {
				return nil, nil, err
			}
		}
		targets = append(targets, transfer.Subset(transfer.Targets(ident, estimates, a.anchors, a.features), drawn, a.Seed))
	}
	return models, targets, nil
}

func (a *Analysis) searchGrid(ctx context.Context, fleet job.Fleet, index *transfer.Index, targets [][]transfer.Target) (err error) {
	s := &a.search
	s.Grid, s.Spans, s.Targets = a.Grid, a.Spans, len(targets[0])
	if a.mobility = !a.IgnoreMobility && transfer.HasMobility(a.ident.peptides, a.features); !a.mobility {
		s.IMDiff = []float64{math.Inf(1)}
		index.IgnoreMobility()
		a.logf("ion mobility is not used")
	}
	for _, t := range targets[0] {
		if t.Anchor {
			s.Anchors++
		}
	}
	cells := float64(len(s.Spans)) * float64(len(s.NSD)) * float64(len(s.PPM)) * float64(len(s.IMDiff))
	if cells > grid.MaxCells {
		return fmt.Errorf("the grid has %.0f cells, and the limit is %d; use larger steps", cells, grid.MaxCells)
	}
	if s.Counts, err = grid.Count(ctx, fleet, s.Grid, index, a.Scorer, targets); err != nil {
		return err
	}
	a.choice = s.Best(a.Best)
	a.logf("grid: %.0f cells on %d peptides and %d anchors; the best by %s has ppm %g, nsd %g, imdiff %g and span %g",
		cells, s.Targets, s.Anchors, a.Best, a.choice.PPM, a.choice.NSD, a.choice.IMDiff, a.choice.Span)
	switch {
	case cells == 1:
		return nil
	case a.choice.Value > 0:
		if s.Anchors < fewAnchors && s.Anchors < len(a.anchors) {
			a.warnf("the subset has only %d anchors, so the window that it chose may be too narrow; draw more", s.Anchors)
		}
		return nil
	case s.Anchors == 0:
		return fmt.Errorf("the subset of %d peptides has no anchor to judge the grid by; draw more", s.Targets)
	default:
		return a.nothingMatches("in any cell of the grid")
	}
}

func (a *Analysis) match(ctx context.Context, index *transfer.Index) (err error) {
	targets := transfer.Targets(a.ident.peptides, a.rt.estimates, a.anchors, a.features)
	a.matches, err = transfer.MatchAll(index, a.features, targets, a.choice.Tolerance, grid.Judge(ctx, a.host, a.Scorer), a.Anchors)
	if err != nil {
		return err
	}
	// Performance is that of the measured intensities, so it comes before their correction.
	a.performance = transfer.Evaluate(a.matches, a.features, a.quant.peptides)
	if a.performance.Transfers == 0 {
		return a.nothingMatches(fmt.Sprintf("within %g ppm and %g sd", a.choice.PPM, a.choice.NSD))
	}
	a.logf("matched: %d of %d peptides transferred; with --merged %s, %d have no quantity",
		a.performance.Transfers, len(a.matches), a.Anchors, a.performance.Unquantified)
	if a.CorrectIntensity {
		for i := range a.matches {
			a.matches[i].Quantity *= a.correction(i)
		}
		a.logf("intensities corrected")
	}
	return nil
}

// correction is the factor applied to an ident peptide's quantity, or NaN if none is.
func (a *Analysis) correction(i int) float64 {
	if !a.CorrectIntensity {
		return math.NaN()
	}
	return math.Exp2(a.intensity.estimates[i].Fit)
}

func (a *Analysis) nothingMatches(where string) error {
	if a.Scorer != nil {
		where += " that the scorer accepts"
	}
	return fmt.Errorf("no transfers: no peptide of %s has a feature of %s to itself %s; try other tolerances, and check that masses are MH+ and times in minutes",
		a.Ident.File, a.FeaturesFile, where)
}
