// Package study transfers identifications into every run of a table. A task is
// one run, from its files to its report, and the dispatcher only saves what comes back.
package study

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/pepfleet/pepfleet/dispatcher"
	"github.com/pepfleet/pepfleet/internal/fleet/plugin"
	"github.com/pepfleet/pepfleet/internal/format/bundle"
	"github.com/pepfleet/pepfleet/internal/format/matrix"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/job/analysis"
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

// dispatch runs some of the runs. Workers read their files, and the runs are
// returned for which they could not; or else the files are read here, and sent.
func (p *progress) dispatch(ctx context.Context, runs []int, send bool) (unreachable []int, err error) {
	shared := spec{Version: version}
	if !send {
		shared.Donors = p.donors.all
	}
	encoded, err := encode(shared)
	if err != nil {
		return nil, err
	}
	// Runs that fail before they are tasks are noted apart, since Done runs on another goroutine.
	failures := map[int]error{}
	tasks := func(yield func(dispatcher.Task, error) bool) {
		for _, i := range runs {
			input, err := p.input(ctx, i, send)
			if err != nil {
				failures[i] = err
				continue
			}
			done := func(receipt []byte) error {
				defer p.result.Reset()
				if string(receipt) == cannotReach {
					unreachable = append(unreachable, i)
					return nil
				}
				return p.accept(i, string(receipt))
			}
			failed := func(err error) error {
				p.result.Reset()
				p.fail(i, err)
				return nil
			}
			if !yield(dispatcher.Task{Label: "run " + p.Runs[i].Name, Input: input, Done: done, Failed: failed}, nil) {
				return
			}
		}
	}
	err = p.Fleet(ctx, dispatcher.Job{
		Kind: kindName, Name: "study " + filepath.Base(p.Dir), Needs: plugin.IDs(p.Settings.Plugins()...),
		Spec: encoded, Tasks: tasks, Total: int64(len(runs)), Output: &p.result,
	})
	if err != nil {
		return nil, err
	}
	for _, i := range runs {
		if failures[i] != nil {
			p.fail(i, failures[i])
		}
	}
	return unreachable, nil
}

func (p *progress) input(ctx context.Context, i int, send bool) ([]byte, error) {
	t := task{Settings: p.settingsOf(p.Runs[i])}
	var (
		saved analysis.Saved
		err   error
	)
	switch {
	case p.From != "":
		saved, _, err = analysis.Open(filepath.Join(p.From, p.Runs[i].Name), func(string) {})
	case p.donors.failures[i] != nil:
		err = p.donors.failures[i]
	default:
		t.Donor = p.donors.of[i]
		if t.Own, err = p.donors.own(p.Runs[i]); err == nil && send {
			loader := analysis.Loader{Settings: t.Settings, Tools: job.Tools{Plugins: p.Plugins}}
			saved.Sources, err = loader.Load(ctx, p.donors.all[t.Donor], t.Own)
		}
	}
	if err != nil {
		return nil, err
	}
	if send {
		var sources bytes.Buffer
		err = saved.Write(&sources)
		t.Own, t.Sources = nil, sources.Bytes()
	} else {
		t.Files = stamps(t.toRead())
	}
	if err != nil {
		return nil, err
	}
	return encode(t)
}

func (p *progress) fail(i int, cause error) {
	p.outcomes[i] = Outcome{Run: p.Runs[i], Error: cause.Error()}
	p.matrix.SetAbsent(i, "run_failed")
	p.Finished(p.outcomes[i])
}

// accept saves a run's folder. It fails the study only if that cannot be written.
func (p *progress) accept(i int, problem string) error {
	if problem != "" {
		p.fail(i, errors.New(problem))
		return nil
	}
	files, outcome, cells, err := unpack(p.result.Bytes())
	if err != nil {
		p.fail(i, fmt.Errorf("its result is damaged; run one version of pepfleet on all workers: %w", err))
		return nil
	}
	if err := files.Write(filepath.Join(p.Dir, p.Runs[i].Name)); err != nil {
		return err
	}
	outcome.Run = p.Runs[i]
	p.outcomes[i] = outcome
	p.matrix.Set(i, cells)
	if p.matrix.SetAbsent(i, "not_listed"); p.WithinGroups {
		p.matrix.SetAbsent(i, "not_in_group")
	}
	p.Finished(outcome)
	return nil
}

func unpack(result []byte) (files analysis.Files, outcome Outcome, cells []matrix.Cell, err error) {
	archive, err := zip.NewReader(bytes.NewReader(result), int64(len(result)))
	if err != nil {
		return nil, outcome, nil, err
	}
	files = analysis.Files{}
	for _, entry := range archive.File {
		if !slices.Contains(analysis.FileNames(), entry.Name) {
			continue
		}
		data, err := bundle.Read(archive, entry.Name)
		if err == nil && entry.Name == analysis.SummaryFile {
			outcome, err = outcomeOf(data)
		}
		if err != nil {
			return nil, outcome, nil, err
		}
		files[entry.Name] = func(w io.Writer) error {
			_, err := w.Write(data)
			return err
		}
	}
	if files[analysis.SummaryFile] == nil {
		return nil, outcome, nil, errors.New("it has no summary")
	}
	err = bundle.ReadRows(archive, quantitiesTable, func(cell matrix.Cell) { cells = append(cells, cell) })
	return files, outcome, cells, err
}
