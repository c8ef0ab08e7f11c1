// Package features is the job that reads spectra. A task is one run: a worker reads its file from storage, and
// describes it, finds its features, or extracts given ions from it.
//
// Spectra are too large to send. So the dispatcher itself reads a pipe, and any file that its worker cannot reach.
package features

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/scanstore"
	"github.com/pepfleet/pepfleet/internal/spectrum"
)

var kind = job.Kind[spectrum.Settings, task, receipt]{Name: "features", Version: 1, Encoding: job.Gob}

// Question says what is wanted of one run. The zero value asks only for its Info.
type Question struct {
	Features bool
	// Targets are ions to extract.
	Targets []spectrum.Target
	// Traces are ions whose isotopes are to be plotted. A thousand or so fit in an answer.
	Traces []spectrum.Target
	// TracedFeature, unless it is 0, is a feature whose traces are wanted too. Features are numbered from 1.
	TracedFeature int
	// Checksum asks for that of the file as it was read.
	Checksum bool
}

// Answer is what was made of one run.
type Answer struct {
	Overview
	Features []spectrum.Feature
	// Peaks has one for each of the question's Targets.
	Peaks []spectrum.Peak
	// ReadHere says that no worker could reach the file.
	ReadHere bool
}

// Overview is the small part of an answer.
type Overview struct {
	Info scanstore.Info
	// SHA256 is set if the question has Checksum.
	SHA256 string
	// Scans counts the survey scans, and Profiles those of them that had to be centroided.
	Scans, Profiles int
	// Calibration is set if the question has Features or Targets.
	Calibration spectrum.Calibration
	// IonCurrent has one chromatogram for each polarity and FAIMS voltage.
	IonCurrent []spectrum.Chromatogram
	// Traces has one chromatogram for each of the question's Traces, and then that of its TracedFeature.
	Traces []spectrum.Chromatogram
}

type task struct {
	File     source
	Question Question
}

type receipt struct {
	Overview Overview
	// Unreachable says that the worker does not have the file.
	Unreachable bool
	// Problem says what is wrong with the file.
	Problem string
}

type request = job.Request[task, receipt]

// Job is some runs. The functions take a run by its index in Files.
type Job struct {
	Name string
	// Files are paths or s3:// URLs, or "-" for Stdin. The workers inside the command's process need them as their storage.
	Files    []string
	Stdin    io.Reader
	Settings spectrum.Settings
	// TmpDir is for the runs that the dispatcher reads itself.
	TmpDir string

	// Ask is called shortly before a run's turn, so that only a few questions are in memory. It may be called while Done runs.
	Ask func(run int) Question
	// Done takes the answers in the order of Files, and Failed is called in its place for a run that has none.
	// An error from either ends the job. If Failed is nil, the first failure does.
	Done   func(run int, answer Answer) error
	Failed func(run int, cause error) error
}

// Run returns when every run is done or has failed.
func Run(ctx context.Context, fleet job.Fleet, j Job) error {
	if err := j.Settings.Validate(); err != nil {
		return err
	}
	// The buffer holds one task's result at a time, because each task is done before the next one's result is written.
	var result bytes.Buffer
	work := job.Job[spectrum.Settings]{Name: j.Name, Spec: j.Settings, Total: int64(len(j.Files)), Output: &result}
	return kind.Run(ctx, fleet, work, func(submit func(request) error) error {
		for run, file := range j.Files {
			t := task{File: locate(file), Question: j.Ask(run)}
			done := func(r receipt) error {
				defer result.Reset()
				answer, err := j.answerFrom(ctx, t, r, result.Bytes())
				if err != nil {
					return j.fail(ctx, run, err)
				}
				return j.Done(run, answer)
			}
			failed := func(cause error) error {
				result.Reset()
				return j.fail(ctx, run, cause)
			}
			if err := submit(request{Label: "run " + t.File.Name, Task: t, Done: done, Failed: failed}); err != nil {
				return err
			}
		}
		return nil
	})
}

func (j Job) fail(ctx context.Context, run int, cause error) error {
	if j.Failed == nil || ctx.Err() != nil {
		return cause
	}
	return j.Failed(run, cause)
}

// answerFrom takes a worker's answer, or makes one where the worker could not.
func (j Job) answerFrom(ctx context.Context, t task, r receipt, result []byte) (Answer, error) {
	switch {
	case r.Problem != "":
		return Answer{}, errors.New(r.Problem)
	case r.Unreachable:
		return j.readHere(ctx, t)
	}
	answer, err := unpackAnswer(result, len(t.Question.Targets))
	if err != nil {
		return answer, fmt.Errorf("%s: a worker's answer is damaged; run one version of pepfleet on all workers: %w", t.File.Name, err)
	}
	answer.Overview = r.Overview
	return answer, nil
}

func (j Job) readHere(ctx context.Context, t task) (Answer, error) {
	in, err := t.File.openHere(ctx, j.Stdin)
	if err != nil {
		return Answer{}, err
	}
	defer in.Close()
	// Only closing it ends a read from a pipe.
	defer context.AfterFunc(ctx, func() { _ = in.Close() })()
	answer, err := answer(ctx, in, t, j.Settings, j.TmpDir)
	answer.ReadHere = t.File.Location != ""
	return answer, err
}
