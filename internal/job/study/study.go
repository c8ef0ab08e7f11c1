// Package study is the job that transfers identifications into many runs. A task is one whole run,
// from its files to its report, and its result is the run's folder.
//
// Workers read a run's files themselves if they can. For the runs whose files they cannot reach,
// the dispatcher reads the files and sends what they hold, in a second job.
package study

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/analysis/folder"
	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/analysis/sources"
	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/storage"
)

var kind = job.Kind[spec, task, receipt]{Name: "study", Version: 2, Encoding: job.Gob}

type spec struct{ Donors []*sources.Donor }

type task struct {
	// Payload is a folder.Archive of the run's sources, if the dispatcher has read them. Only Settings is then used.
	job.Payload
	Settings settings.Settings
	Donor    int
	Own      *sources.List
	Files    []fileStamp
	// Problem says why the dispatcher could not make the task. The worker fails it, so that the run counts as failed like any other.
	Problem string
}

// receipt is empty if the run has a result. A run that fails has no receipt: its task fails.
type receipt struct {
	// Unreachable says that the worker does not have the run's files.
	Unreachable bool
}

type request = job.Request[task, receipt]

// Input says what one run is made from.
type Input struct {
	Settings settings.Settings
	// SavedFolder, if set, is a folder whose sources are matched again. The fields below are then unused.
	SavedFolder string
	// Donor is an index into Job.Donors.
	Donor int
	// Own is the run's own identifications, or nil if they are to be read from the quant file.
	Own *sources.List
}

// Job is the runs of a study. The functions take a run by its index in Runs.
type Job struct {
	Name string
	// Runs are the names of the runs.
	Runs []string
	// Skip, if set, is asked at the start which runs need no work.
	Skip   func(run int) bool
	Donors []*sources.Donor
	// Plugins are those that workers need. Host runs them in this process, where it reads a run's files.
	Plugins []plugin.Ref
	Host    *plugin.Host

	// Input is called shortly before a run's turn, so that only a few are in memory. An error fails only that run.
	Input func(run int) (Input, error)
	// Done takes a run's result, and an error from it ends the job. Failed is told why a run has none.
	// They are never called at the same time.
	Done   func(run int, result Result) error
	Failed func(run int, cause error)
}

// Run returns when every run is done or has failed.
func Run(ctx context.Context, fleet job.Fleet, j Job) error {
	all := slices.Collect(lists.Indexes(len(j.Runs)))
	if j.Skip != nil {
		all = slices.DeleteFunc(all, j.Skip)
	}
	if len(all) == 0 {
		return ctx.Err()
	}
	unreachable, err := j.dispatch(ctx, fleet, all, false)
	if err != nil || unreachable == nil {
		return err
	}
	_, err = j.dispatch(ctx, fleet, unreachable, true)
	return err
}

// dispatch runs some of the runs as one job, and returns those whose files their workers could not reach.
func (j Job) dispatch(ctx context.Context, fleet job.Fleet, runs []int, readHere bool) (unreachable []int, err error) {
	// The buffer holds one task's result at a time, because each task is done before the next one's result is written.
	var result bytes.Buffer
	work := job.Job[spec]{Name: j.Name, Needs: plugin.Needs(j.Plugins...), Total: int64(len(runs)), Output: &result}
	if !readHere {
		work.Spec.Donors = j.Donors
	}
	err = kind.Run(ctx, fleet, work, func(submit func(request) error) error {
		for _, run := range runs {
			t, err := j.newTask(ctx, run, readHere)
			if storage.IsTrouble(err) { // The other runs would fare no better.
				return err
			}
			if err != nil {
				t = task{Problem: err.Error()}
			}
			label := "run " + j.Runs[run]
			done := func(r receipt) error {
				defer result.Reset()
				if r.Unreachable {
					unreachable = append(unreachable, run)
					return nil
				}
				return j.deliver(run, result.Bytes())
			}
			failed := func(cause error) error {
				result.Reset()
				// The run's name is shown beside its error wherever that is.
				j.Failed(run, withoutLabel(cause, label))
				return nil
			}
			if err := submit(request{Label: label, Task: t, Done: done, Failed: failed}); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return unreachable, nil
}

func (j Job) newTask(ctx context.Context, run int, readHere bool) (task, error) {
	in, err := j.Input(run)
	var archive folder.Archive
	switch {
	case err != nil:
	case in.SavedFolder != "":
		// The folder's tables are made again, so a warning that one was changed would tell nothing.
		archive, _, err = folder.Open(in.SavedFolder, func(string) {})
	case readHere:
		archive.Sources, err = sources.Loader{Settings: in.Settings, Host: j.Host}.Load(ctx, j.Donors[in.Donor], in.Own)
	default:
		return task{Settings: in.Settings, Donor: in.Donor, Own: in.Own, Files: lists.Map(in.unreadFiles(), stampFile)}, nil
	}
	if err != nil {
		return task{}, err
	}
	var packed bytes.Buffer
	err = archive.Write(&packed)
	return task{Payload: job.Payload{Data: packed.Bytes()}, Settings: in.Settings}, err
}

// unreadFiles lists the files that a worker has to read. The others have gone into the donor and the run's own list.
func (in Input) unreadFiles() []string {
	s := in.Settings
	s.Ident.File = ""
	s.MoreIdent = nil
	s.Fragments.FragmentsFile = ""
	if in.Own != nil {
		s.Quant.File = ""
	}
	return s.Files()
}

// deliver passes on what a worker made of a run.
func (j Job) deliver(run int, data []byte) error {
	result, err := unpackResult(data)
	if err != nil {
		j.Failed(run, fmt.Errorf("its result is damaged; run one version of pepfleet on all workers: %w", err))
		return nil
	}
	return j.Done(run, result)
}

// withoutLabel takes a task's label from the text of its error.
func withoutLabel(cause error, label string) error {
	return fleet.Mark(errors.New(strings.TrimPrefix(cause.Error(), label+": ")), cause)
}
