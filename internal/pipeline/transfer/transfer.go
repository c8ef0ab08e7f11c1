// Package transfer has the steps of a transfer that run in the command's own process: for a single run (Single),
// for a table of runs (Study), and for a folder that either of them has saved (Open).
//
// The analysis itself is in package analysis. A single transfer runs it here and has the fleet count its grid,
// while a study has the fleet run one whole analysis for each run.
package transfer

import (
	"context"

	"github.com/pepfleet/pepfleet/internal/analysis"
	"github.com/pepfleet/pepfleet/internal/analysis/folder"
	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/analysis/sources"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/job/grid"
	"github.com/pepfleet/pepfleet/internal/outdir"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// Single is the transfer into one run.
type Single struct {
	Settings settings.Settings
	// From, if set, is a saved transfer whose sources are matched again. No other file is then read.
	From *Saved
	// Dir is the folder for the results.
	Dir string
}

// Run locks the folder, loads the sources, analyses them, and saves the result.
// It passes each warning to warn as it arises.
func (t Single) Run(ctx context.Context, fleet job.Fleet, host *plugin.Host, warn func(string)) (*analysis.Result, error) {
	dir, err := outdir.Open(ctx, t.Dir, folder.Layout(t.Settings))
	if err != nil {
		return nil, err
	}
	defer dir.Close()
	in, err := t.load(ctx, host)
	if err != nil {
		return nil, err
	}
	writeArchive := folder.ArchiveOf(t.Settings, in).WriteAhead()
	countOnFleet := func(g transfer.Grid, index *transfer.Index, targets [][]transfer.Target) ([]transfer.Counts, error) {
		return grid.Count(ctx, fleet, g, index, t.Settings.Scorer, t.Settings.Sweep, targets)
	}
	result, err := analysis.Run(ctx, in, t.Settings, analysis.Tools{CountGrid: countOnFleet, Host: host, Warn: warn})
	if err != nil {
		return nil, err
	}
	return result, dir.Write(ctx, folder.FilesOf(result, writeArchive))
}

func (t Single) load(ctx context.Context, host *plugin.Host) (sources.Sources, error) {
	if t.From != nil {
		return t.From.Sources, nil
	}
	loader := sources.Loader{Settings: t.Settings, Host: host}
	if len(t.Settings.MoreIdent) == 0 {
		return loader.Load(ctx, nil, nil)
	}
	pool, err := readIdent(ctx, t.Settings)
	if err != nil {
		return sources.Sources{}, err
	}
	donor, err := pool.Donor(t.Settings.IdentRuns)
	if err != nil {
		return sources.Sources{}, err
	}
	if err := loader.CheckDatabase(ctx, &donor.List, nil); err != nil {
		return sources.Sources{}, err
	}
	return loader.Load(ctx, donor, nil)
}
