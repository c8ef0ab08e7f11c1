package transfer

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/pepfleet/pepfleet/internal/analysis/folder"
	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/format/matrix"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/job/study"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/plugin"
)

// Study is the transfers into every run of a table.
type Study struct {
	// Settings are those that all runs share.
	Settings settings.Settings
	Runs     []Run
	// From, if set, is the folder of a saved study whose runs are matched again.
	From string
	// Dir is the folder for the results, which gets a folder for each run.
	Dir string
}

// NewStudy reads the table of runs that the settings name. If from is not nil, it takes the runs of that saved study instead.
func NewStudy(s settings.Settings, from *Saved, dir string, warn func(string)) (st Study, err error) {
	if from != nil {
		st = Study{Settings: s, Runs: from.Runs, From: from.Dir, Dir: dir}
		return st, st.checkGroups()
	}
	st = Study{Settings: s, Dir: dir}
	st.Settings.DatabaseFile = absolute(s.DatabaseFile)
	if st.Runs, err = readRunTable(s.RunsFile, s.Ident.File, warn); err != nil {
		return st, err
	}
	if err := st.checkGroups(); err != nil {
		return st, err
	}
	warnOfSharedFeatures(st.Runs, s.Features.Columns, warn)
	return st, nil
}

func (st Study) checkGroups() error {
	i := slices.IndexFunc(st.Runs, func(run Run) bool { return run.Group == "" })
	if i >= 0 && st.Settings.WithinGroups {
		return fmt.Errorf("%s: the run %s has no group, which --within-groups needs of every run", st.Settings.RunsFile, st.Runs[i].Name)
	}
	return nil
}

// Files lists the files that workers read, if they can reach them. A saved study needs none.
func (st Study) Files() (files []string) {
	if st.From != "" {
		return nil
	}
	for _, run := range st.Runs {
		files = append(files, run.settings(st.Settings).Files()...)
	}
	slices.Sort(files)
	return slices.Compact(files)
}

// Run reads the identifications, has the fleet analyse each run, and saves the folder. It tells finished of each run as it ends.
// A run that fails is in the summary, and is no error.
func (st Study) Run(ctx context.Context, fleet job.Fleet, host *plugin.Host, finished func(Outcome)) (*Summary, error) {
	work := study.Job{
		Name:    "study " + filepath.Base(st.Dir),
		Runs:    lists.Map(st.Runs, func(run Run) string { return run.Name }),
		Plugins: st.Settings.Plugins(),
		Host:    host,
		Input:   st.savedInput,
	}
	if st.From == "" {
		plan, err := assignDonors(ctx, st.Runs, st.Settings, host)
		if err != nil {
			return nil, err
		}
		st.Runs = plan.runs
		work.Donors = plan.donors
		work.Input = plan.input
	}
	if err := st.prepareFolder(); err != nil {
		return nil, err
	}

	outcomes := make([]Outcome, len(st.Runs))
	quantities := matrix.New(work.Runs)
	absent := "not_listed"
	if st.Settings.WithinGroups {
		absent = "not_in_group"
	}
	work.Failed = func(i int, cause error) {
		outcomes[i] = Outcome{Run: st.Runs[i], Error: cause.Error()}
		quantities.SetAbsent(i, "run_failed")
		finished(outcomes[i])
	}
	work.Done = func(i int, result study.Result) error {
		if err := result.Files.Write(filepath.Join(st.Dir, st.Runs[i].Name)); err != nil {
			return err
		}
		outcomes[i] = Outcome{Run: st.Runs[i], Result: result.Figures}
		quantities.Set(i, result.Quantities)
		quantities.SetAbsent(i, absent)
		finished(outcomes[i])
		return nil
	}
	if err := study.Run(ctx, fleet, work); err != nil {
		return nil, err
	}
	return saveStudy(st.Dir, st.Settings, outcomes, quantities)
}

func (st Study) savedInput(i int) (study.Input, error) {
	run := st.Runs[i]
	return study.Input{Settings: run.settings(st.Settings), SavedFolder: filepath.Join(st.From, run.Name)}, nil
}

// prepareFolder removes the summary of an earlier study, since until the end the folder's runs may be of two studies.
// A saved study may be matched again in place, and then needs its summary if this one ends early.
func (st Study) prepareFolder() error {
	if err := os.MkdirAll(st.Dir, 0o777); err != nil {
		return fmt.Errorf("cannot make the output folder: %w", err)
	}
	if st.From == "" {
		_ = os.Remove(filepath.Join(st.Dir, folder.SummaryFile))
	}
	return nil
}
