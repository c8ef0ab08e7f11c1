package transfercmd

import (
	"context"
	"fmt"
	"path/filepath"

	"github.com/pepfleet/pepfleet/internal/analysis/folder"
	"github.com/pepfleet/pepfleet/internal/cli/files"
	"github.com/pepfleet/pepfleet/internal/cli/fleetflags"
	"github.com/pepfleet/pepfleet/internal/cli/outcome"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/cli/version"
	"github.com/pepfleet/pepfleet/internal/lists"
	pipeline "github.com/pepfleet/pepfleet/internal/pipeline/transfer"
	"github.com/pepfleet/pepfleet/internal/report"
)

// planStudy reads the table of runs, whose relative paths only the command can resolve, and checks the output folder.
func (t *transferSettings) planStudy(warn func(string)) error {
	study, err := pipeline.NewStudy(t.Transfer, t.saved, t.Dir, warn)
	if err != nil {
		return err
	}
	if t.saved == nil {
		t.Transfer, t.Runs = study.Settings, study.Runs
	}
	return checkStudyFolder(t.Dir, study.Runs, append(study.Files(), t.Transfer.RunsFile))
}

func (t *transferSettings) runStudy(ctx context.Context, session fleetflags.Session) (err error) {
	term := session.Term
	study := pipeline.Study{Settings: t.Transfer, Runs: t.Runs, Dir: t.Dir}
	if t.saved != nil {
		if study, err = pipeline.NewStudy(t.Transfer, t.saved, t.Dir, term.Warn); err != nil {
			return err
		}
	}
	study.Build = version.Build()
	summary, err := study.Run(ctx, session.Fleet(study.Files()...), session.Plugins, runReporter(term, len(study.Runs)))
	if err != nil {
		return err
	}
	term.WarnAll(summary.Warnings())
	if summary.Unsaved {
		term.Notef("no run succeeded, so the earlier study in %s is left as it was", t.Dir)
	} else {
		term.Report(describeStudy(summary, t.Dir, session.Elapsed()), countStudy(summary))
	}
	if len(summary.Failed) > 0 {
		causes := lists.Map(summary.Runs, func(o pipeline.Outcome) error { return o.Cause })
		return outcome.FailedRuns(summary.Failed, len(study.Runs), causes)
	}
	return nil
}

// checkStudyFolder refuses a folder in which a file of the study, or of one of its runs, would replace an input.
func checkStudyFolder(dir string, runs []pipeline.Run, inputs []string) error {
	if err := files.CheckFolder(dir, pipeline.StudyFileNames(), inputs); err != nil {
		return err
	}
	for _, run := range runs {
		if err := files.CheckFolder(filepath.Join(dir, run.Name), folder.FileNames(), inputs); err != nil {
			return err
		}
	}
	return nil
}

// runReporter returns a function that says at once which runs fail, and on a terminal also which are done.
func runReporter(term *terminal.Terminal, runs int) func(pipeline.Outcome) {
	done := 0
	return func(o pipeline.Outcome) {
		done++
		if o.Result == nil {
			term.Printf("pepfleet: run %s failed: %s", o.Name, o.Error)
			term.Summary.Warn(terminal.WithoutPasswords(fmt.Sprintf("run %s failed: %s", o.Name, o.Error)))
		} else if term.IsWatched() && !o.Kept {
			term.Notef("%d/%d %s: %s", done, runs, o.Name, report.Counted(o.Result.Transfers, "transfer"))
		}
	}
}
