package cli

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/pepfleet/pepfleet/internal/analysis"
	"github.com/pepfleet/pepfleet/internal/cli/files"
	"github.com/pepfleet/pepfleet/internal/job/study"
	"github.com/pepfleet/pepfleet/internal/report"
)

// transferStudy reads the table of runs, unless they are those of a saved study.
func (a *app) transferStudy(ctx context.Context, f *transferFlags, runs []study.Run, began time.Time) (err error) {
	if f.from == "" {
		if runs, err = study.ReadTable(f.runs, f.Ident.File, a.term.Warn); err != nil {
			return err
		}
		f.DatabaseFile = study.Absolute(f.DatabaseFile)
	}
	if i := slices.IndexFunc(runs, func(run study.Run) bool { return run.Group == "" }); i >= 0 && f.withinGroups {
		return fmt.Errorf("%s: the run %s has no group, which --within-groups needs of every run", f.runs, runs[i].Name)
	}
	s := &study.Study{Settings: f.Settings, Runs: runs, WithinGroups: f.withinGroups, From: f.from, Dir: f.output, Plugins: a.plugins.Host}
	if f.from == "" {
		f.fleet.Storage = s.Files()
		s.WarnOfSharedFeatures(a.term.Warn)
	}
	inputs := append(slices.Clone(f.fleet.Storage), f.runs)
	err = files.CheckFolder(f.output, study.FileNames(), inputs)
	for i := 0; i < len(runs) && err == nil; i++ {
		err = files.CheckFolder(filepath.Join(f.output, runs[i].Name), analysis.FileNames(), inputs)
	}
	if err != nil {
		return err
	}
	defer f.fleet.Open(ctx)()
	s.Fleet, s.Finished = f.fleet.Fleet(a.plugins.Host), a.runReporter(len(runs))
	summary, err := s.Do(ctx)
	if err != nil {
		return err
	}
	for _, warning := range summary.Warnings() {
		a.term.Warn(warning)
	}
	a.term.Notef("%s", describeStudy(summary, f.output, time.Since(began)))
	if n := len(summary.Failed); n > 0 {
		return fmt.Errorf("%d of %s failed: %s", n, report.Counted(len(runs), "run"), strings.Join(summary.Failed, ", "))
	}
	return nil
}

// runReporter says at once which runs fail.
func (a *app) runReporter(runs int) func(study.Outcome) {
	done := 0
	return func(o study.Outcome) {
		if done++; o.Result == nil {
			a.term.Printf("pepfleet: run %s failed: %s", o.Name, o.Error)
		} else if a.term.IsWatched() {
			a.term.Notef("%d/%d %s: %s", done, runs, o.Name, report.Counted(o.Result.Transfers, "transfer"))
		}
	}
}
