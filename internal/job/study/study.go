// Package study transfers identifications into every run of a table. A task is
// one run, from its files to its report, and the dispatcher only saves what comes back.
package study

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/pepfleet/pepfleet/internal/analysis"
	"github.com/pepfleet/pepfleet/internal/format/matrix"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/plugin"
)

// Study is the runs, and how each is analysed.
type Study struct {
	Settings analysis.Settings
	Runs     []Run
	// WithinGroups gives a run only the peptides that a run of its group identified.
	WithinGroups bool
	// From, if set, is a saved study whose runs are matched again.
	From string
	Dir  string

	Fleet   job.Fleet
	Plugins *plugin.Host
	// Finished is told of each run as it ends.
	Finished func(Outcome)
}

// Files lists what the workers read, if they can.
func (s *Study) Files() (files []string) {
	for _, run := range s.Runs {
		files = append(files, s.settingsOf(run).Files()...)
	}
	slices.Sort(files)
	return slices.Compact(files)
}

// settingsOf returns those with which the run alone would give the same result.
func (s *Study) settingsOf(run Run) analysis.Settings {
	own := s.Settings
	own.Ident.File, own.Quant.File, own.Features.File, own.Fragments.SpectraFile = run.Ident, run.Quant, run.Features, run.Spectra
	own.QuantRun, own.IdentRuns = run.Name, run.IdentRuns
	own.Options = own.Options.With("runs").With("within-groups").With("ident", run.Ident).With("ident-run", run.IdentRuns...).
		With("quant", run.Quant).With("quant-run", run.Name).With("features", run.Features).With("spectra", run.Spectra)
	if run.Spectra == "" {
		own.Options = own.Options.With("fragments")
	}
	return own
}

// loaderOf reads a run's files in this process.
func (s *Study) loaderOf(run Run) analysis.Loader {
	return analysis.Loader{Settings: s.settingsOf(run), Tools: job.Tools{Plugins: s.Plugins}}
}

// progress is a study under way.
type progress struct {
	*Study
	donors   donors
	outcomes []Outcome
	matrix   *matrix.Matrix
	// result is that of one task: each is written, and done, before the next.
	result bytes.Buffer
}

// Do returns the summary once the folder is written. A run that fails is in it, and is no error.
func (s *Study) Do(ctx context.Context) (*Summary, error) {
	p := &progress{Study: s, outcomes: make([]Outcome, len(s.Runs))}
	var names []string
	for _, run := range s.Runs {
		names = append(names, run.Name)
	}
	p.matrix = matrix.New(names)
	if s.From == "" {
		if err := p.donors.read(ctx, s); err != nil {
			return nil, err
		}
	}
	if err := os.MkdirAll(s.Dir, 0o777); err != nil {
		return nil, fmt.Errorf("cannot make the output folder: %w", err)
	}
	// Until it is back, the folder's runs may be of two studies. One that is matched again in place needs it, should this end early.
	if s.From == "" {
		_ = os.Remove(filepath.Join(s.Dir, analysis.SummaryFile))
	}
	all := make([]int, len(s.Runs))
	for i := range all {
		all[i] = i
	}
	unreachable, err := p.dispatch(ctx, all, s.From != "")
	if err == nil && unreachable != nil {
		_, err = p.dispatch(ctx, unreachable, true)
	}
	if err != nil {
		return nil, err
	}
	return p.write()
}
