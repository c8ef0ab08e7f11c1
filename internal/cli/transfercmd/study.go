package transfercmd

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/pepfleet/pepfleet/internal/analysis/folder"
	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/cli/files"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/cli/version"
	pipeline "github.com/pepfleet/pepfleet/internal/pipeline/transfer"
	"github.com/pepfleet/pepfleet/internal/report"
)

func (c *transferCommand) runStudy(ctx context.Context, s settings.Settings, saved *pipeline.Saved, began time.Time) error {
	study, err := pipeline.NewStudy(s, saved, c.output, c.term.Warn)
	if err != nil {
		return err
	}
	study.Build = version.Build()
	c.fleet.Storage = study.Files()
	if err := checkStudyFolder(c.output, study.Runs, append(slices.Clone(c.fleet.Storage), s.RunsFile)); err != nil {
		return err
	}
	summary, err := study.Run(ctx, c.fleet.Fleet(c.plugins.Host), c.plugins.Host, runReporter(c.term, len(study.Runs)))
	if err != nil {
		return err
	}
	c.term.WarnAll(summary.Warnings())
	if summary.Unsaved {
		c.term.Notef("no run succeeded, so the earlier study in %s is left as it was", c.output)
	} else {
		c.term.Notef("%s", describeStudy(summary, c.output, time.Since(began)))
	}
	if n := len(summary.Failed); n > 0 {
		return fmt.Errorf("%d of %s failed: %s", n, report.Counted(len(study.Runs), "run"), strings.Join(summary.Failed, ", "))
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
		} else if term.IsWatched() && !o.Kept {
			term.Notef("%d/%d %s: %s", done, runs, o.Name, report.Counted(o.Result.Transfers, "transfer"))
		}
	}
}
