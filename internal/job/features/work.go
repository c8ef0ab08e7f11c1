package features

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"slices"

	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/scanstore"
	"github.com/pepfleet/pepfleet/internal/spectrum"
	"github.com/pepfleet/pepfleet/internal/storage"
	"github.com/pepfleet/pepfleet/worker"
)

// Kind is the workers' side of the job.
func Kind(tools job.Tools) worker.Kind {
	return kind.Worker(func(settings spectrum.Settings) (job.Handler[task, receipt], error) {
		return func(ctx context.Context, t task, out *worker.Output) (receipt, error) {
			in := t.File.openOnWorker(ctx, tools.Storage)
			if in == nil {
				return receipt{Unreachable: true}, ctx.Err()
			}
			defer in.Close()
			answer, err := answer(ctx, in, t, settings, tools.TmpDir)
			if storage.IsTrouble(err) { // The file is not at fault.
				return receipt{}, err
			}
			if err != nil {
				return receipt{Problem: err.Error()}, ctx.Err()
			}
			return receipt{Overview: answer.Overview}, sendAnswer(out, answer)
		}, settings.Validate()
	})
}

// answer reads a run once, whatever is asked of it.
func answer(ctx context.Context, in io.Reader, t task, settings spectrum.Settings, tmpDir string) (Answer, error) {
	if !t.Question.Checksum {
		return readAndAnalyse(ctx, in, t, settings, tmpDir)
	}
	sum := sha256.New()
	a, err := readAndAnalyse(ctx, io.TeeReader(in, sum), t, settings, tmpDir)
	if err == nil {
		// The reader may have left the end of the file unread.
		_, err = io.Copy(sum, in)
	}
	a.SHA256 = hex.EncodeToString(sum.Sum(nil))
	return a, err
}

func readAndAnalyse(ctx context.Context, in io.Reader, t task, settings spectrum.Settings, tmpDir string) (a Answer, err error) {
	q := t.Question
	if !q.Features && len(q.Targets) == 0 && len(q.Traces) == 0 {
		a.Info, err = scanstore.Describe(ctx, in, t.File.Name)
		return a, err
	}
	run, err := scanstore.Load(ctx, in, t.File.Name, tmpDir)
	if err != nil {
		return a, err
	}
	defer run.Close()
	a.Overview = Overview{Info: run.Info, Scans: len(run.Scans()), Profiles: run.Profiles, IonCurrent: spectrum.IonCurrents(run)}
	if err := a.analyse(ctx, run, q, settings); err != nil {
		return Answer{}, fmt.Errorf("%s: %w", t.File.Name, err)
	}
	return a, nil
}

func (a *Answer) analyse(ctx context.Context, run spectrum.Run, q Question, settings spectrum.Settings) (err error) {
	if q.Features {
		if a.Features, a.Calibration, err = spectrum.Find(ctx, run, settings); err != nil {
			return err
		}
	}
	if len(q.Targets) > 0 {
		if a.Peaks, a.Calibration, err = spectrum.Extract(ctx, run, settings, q.Targets); err != nil {
			return err
		}
	}
	if q.TracedFeature < 0 || q.TracedFeature > len(a.Features) {
		return fmt.Errorf("there is no feature %d among the %d that were found", q.TracedFeature, len(a.Features))
	}
	if q.TracedFeature > 0 {
		q.Traces = append(slices.Clip(q.Traces), a.Features[q.TracedFeature-1].Surroundings(a.Calibration))
	}
	if len(q.Traces) > 0 {
		a.Traces, err = spectrum.Traces(ctx, run, q.Traces)
	}
	return err
}
