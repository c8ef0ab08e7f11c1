// Package analysis is one transfer from end to end: it reads the runs, filters
// and models them, counts the grid, matches, and saves the results.
package analysis

import (
	"context"
	"fmt"
	"io"
	"math"

	"github.com/pepfleet/pepfleet/internal/interrupt"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/job/grid"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// Means are what an analysis works with.
type Means struct {
	// Fleet counts the grid. Without one, this process does.
	Fleet   job.Fleet
	Plugins *plugin.Host
	// Warn, if set, is told at once of what a user should know.
	Warn func(string)
	// PackAhead packs the sources for Files meanwhile, on a core that would be idle.
	PackAhead bool
}

// Analysis is a finished transfer.
type Analysis struct {
	Settings
	means        Means
	sources      Sources
	archive      func(io.Writer) error
	ident, quant run
	features     []transfer.Feature
	anchors      []transfer.Anchor
	// echoes are in both runs only because the master has them from the quant run itself.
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
	if a.archive = (Saved{a.Options, a.Scorer, sources}).Write; means.PackAhead {
		a.archive = writeAhead(a.archive)
	}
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
	)
	if err := interrupt.Run(ctx, func() (err error) {
		if err = a.filter(); err == nil {
			index = a.indexFeatures()
			models, err = a.place(index)
		}
		return err
	}); err != nil {
		return nil, err
	}
	chosen, err := a.searchGrid(ctx, index, models)
	if err != nil {
		return nil, err
	}
	if err := a.match(ctx, index, chosen.targets); err != nil {
		return nil, err
	}
	return a, a.quantify()
}

func (a *Analysis) indexFeatures() *transfer.Index {
	index := transfer.NewIndex(a.features)
	if a.mobility = !a.IgnoreMobility && transfer.HasMobility(a.ident.peptides, a.features); !a.mobility {
		index.IgnoreMobility()
	}
	return index
}

// match gives each ident peptide its feature, in the chosen window.
func (a *Analysis) match(ctx context.Context, index *transfer.Index, targets []transfer.Target) (err error) {
	a.markOwn(targets)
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
		a.matching.PreferOwn(a.quant.Rows, sharedCode)
	}
	a.matching.Finish(a.Anchors, sharedCode)
	a.matches = a.matching.Matches
	return nil
}

// quantify sums up the measured intensities, and then corrects them if that was asked for.
func (a *Analysis) quantify() error {
	a.performance = transfer.Evaluate(a.matches, a.features, a.quant.peptides, a.ident.Pooled)
	switch {
	case a.performance.Transfers > 0, a.isAlone():
	case !a.MaxQ.IsOff():
		a.warnf("no transfer has a q-value of at most %s; transfer_q in matched.csv shows how near they come", a.MaxQ)
	case !a.ident.Pooled: // a report's run may have identified all that there is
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
	return fmt.Errorf("no transfers: no peptide of %s has a feature of %s to itself %s; try other tolerances, and check the units of masses and times",
		a.ident.File, a.sources.Features.File, where)
}
