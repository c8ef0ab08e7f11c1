// Package analysis is one transfer from end to end: it reads the runs, filters
// and models them, counts the grid, matches, and saves the results.
package analysis

import (
	"context"
	"fmt"
	"math"

	"golang.org/x/sync/errgroup"

	"github.com/pepfleet/pepfleet/internal/fleet/plugin"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/job/grid"
	"github.com/pepfleet/pepfleet/internal/panics"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// Means are what an analysis works with.
type Means struct {
	// Fleet counts the grid. Without one, this process does.
	Fleet   job.Fleet
	Plugins *plugin.Host
	// Warn, if set, is told at once of what a user should know.
	Warn func(string)
}

// Analysis is a finished transfer.
type Analysis struct {
	Settings
	means        Means
	sources      Sources
	ident, quant run
	features     []transfer.Feature
	anchors      []transfer.Anchor
	// echoes are in both runs only because the master has them from the quant run itself.
	// They have no error in time, so they must not steer the model, the window or the score.
	echoes []transfer.Anchor
	// places has the index of each ident peptide.
	places map[*transfer.Peptide]int

	mobility bool
	search   transfer.Search
	choice   transfer.Choice
	// rt is the chosen model, which aligned lists have not. intensity is missing if it could not be fitted.
	rt, intensity curve

	matching *transfer.Matching
	matches  []transfer.Match
	// fragments is nil unless they were matched.
	fragments   *fragmentStage
	performance transfer.Performance

	journal
}

// Run analyses the sources.
func Run(ctx context.Context, means Means, settings Settings, sources Sources) (*Analysis, error) {
	a := &Analysis{Settings: settings, means: means, sources: sources, features: sources.Features.Features, journal: journal{notify: means.Warn}}
	a.ident, a.quant = newRun("ident", a.Ident, sources.Ident), newRun("quant", a.Quant, sources.Quant)
	for _, ref := range a.Plugins() {
		a.logf("plugin: %s", ref)
	}
	a.recordReadings(sources)
	if err := a.checkFragmentsPair(); err != nil {
		return nil, err
	}
	var (
		index  *transfer.Index
		models []model
		work   errgroup.Group
	)
	work.Go(func() error {
		index = transfer.NewIndex(a.features)
		return nil
	})
	work.Go(func() (err error) {
		defer panics.Contain(&err)
		if err = a.filter(); err == nil && !a.Aligned && !a.isAlone() {
			models, err = a.fit()
		}
		return err
	})
	// A fit cannot be interrupted, so on Ctrl-C it is left behind.
	done := make(chan error, 1)
	go func() { done <- work.Wait() }()
	select {
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	case err := <-done:
		if err != nil {
			return nil, err
		}
	}
	if a.mobility = !a.IgnoreMobility && transfer.HasMobility(a.ident.peptides, a.features); !a.mobility {
		index.IgnoreMobility()
		a.logf("ion mobility is not used")
	}
	switch {
	case a.isAlone():
		a.warnf("no other run gives it identifications, so it has only its own")
		a.CorrectIntensity, a.Grid, models = false, transfer.Grid{NSD: a.Grid.NSD[:1], PPM: a.Grid.PPM[:1], IMDiff: a.Grid.IMDiff[:1]}, []model{{span: math.NaN()}}
	case a.Aligned:
		targets, err := transfer.AlignedTargets(index, a.ident.peptides)
		if err != nil {
			return nil, fmt.Errorf("%s and %s: %w", a.ident.File, sources.Features.File, err)
		}
		models = []model{{span: math.NaN(), targets: targets, judged: targets}}
	}
	chosen, err := a.searchGrid(ctx, index, models)
	if err == nil {
		err = a.match(ctx, index, chosen.targets)
	}
	return a, err
}

func (a *Analysis) match(ctx context.Context, index *transfer.Index, targets []transfer.Target) (err error) {
	for i := range targets {
		targets[i].Own = targets[i].Anchor && a.ident.Pooled
	}
	for _, echo := range a.echoes {
		targets[a.identIndex(echo.Ident)].Own = true
	}
	a.matching, err = transfer.Find(index, a.features, targets, a.choice.Tolerance, grid.Judge(ctx, a.means.Plugins, a.Scorer), a.MaxQ)
	if err != nil {
		return err
	}
	a.anchorEchoes()
	sharedCode := transfer.Shared
	if a.sources.Features.Spectra != nil {
		a.matchFragments()
		sharedCode = transfer.SharedAfterFragments
	}
	if a.ident.Pooled {
		a.Anchors = transfer.Copy
		a.matching.YieldTo(a.quant.Rows, sharedCode)
	}
	a.matching.Settle(a.Anchors, sharedCode)
	a.matches = a.matching.Matches

	// Performance is that of the measured intensities, so it comes before their correction.
	a.performance = transfer.Evaluate(a.matches, a.features, a.quant.peptides, a.ident.Pooled)
	switch {
	case a.performance.Transfers > 0, a.ident.Pooled && (a.MaxQ.IsOff() || a.isAlone()):
	case a.MaxQ.IsOff():
		return a.nothingMatches(fmt.Sprintf("within %g ppm and %g sd", a.choice.PPM, a.choice.NSD))
	default:
		a.warnf("no transfer has a q-value of at most %s; transfer_q in matched.csv shows how near they come", a.MaxQ)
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

// isAlone reports whether the run is the only one of its report, or of its group, that has identifications.
func (a *Analysis) isAlone() bool { return a.ident.Pooled && len(a.ident.Rows) == 0 }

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
	return fmt.Errorf("no transfers: no peptide of %s has a feature of %s to itself %s; try other tolerances, and check the units of masses and times",
		a.ident.File, a.sources.Features.File, where)
}
