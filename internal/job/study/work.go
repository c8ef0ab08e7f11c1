package study

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"sync/atomic"

	"github.com/pepfleet/pepfleet/internal/analysis"
	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/worker"
)

const (
	kindName = "study"
	version  = 1

	// A receipt is empty, or says why the run failed, or is cannotReach.
	cannotReach = "\x00"
)

type spec struct {
	Version int
	Donors  []*analysis.Donor
}

type task struct {
	Settings analysis.Settings
	// Sources, if the dispatcher has read them, are as they are saved. The other fields are then unused.
	Sources []byte
	Donor   int
	Own     *analysis.List
	Files   []stamp
}

func (t *task) toRead() []string {
	s := t.Settings
	if s.Ident.File, s.Fragments.FragmentsFile = "", ""; t.Own != nil {
		s.Quant.File = ""
	}
	return s.Files()
}

// Kind is the workers' side of the job.
func Kind(tools job.Tools) worker.Kind {
	var running atomic.Int32
	return worker.Kind{Name: kindName, Open: func(encoded []byte) (worker.Handler, error) {
		s, err := job.DecodeGob[spec](encoded)
		if err != nil || s.Version != version {
			return nil, errors.Join(errors.New("this worker cannot read the job; run one version of pepfleet on all"), err)
		}
		return func(ctx context.Context, input []byte, out *worker.Output) ([]byte, error) {
			t, err := job.DecodeGob[task](input)
			if err != nil {
				return nil, fmt.Errorf("the task's input is malformed: %w", err)
			}
			if slices.ContainsFunc(t.Files, func(file stamp) bool { return !file.isIn(ctx, tools.Storage) }) {
				return []byte(cannotReach), nil
			}
			// Otherwise the collector's pace and the heap's gaps carry over from run to run, and the peak of many is the worst of all its timings.
			// Beside other runs a collection would cost too much.
			if running.Add(1) == 1 {
				debug.FreeOSMemory()
			}
			defer running.Add(-1)
			result, err := s.analyse(ctx, tools, &t)
			if errors.Is(err, fleet.ErrUnfit) {
				return nil, err
			}
			if err != nil {
				return []byte(err.Error()), ctx.Err()
			}
			return nil, send(result, out)
		}, nil
	}}
}

func (s *spec) analyse(ctx context.Context, tools job.Tools, t *task) (_ *analysis.Analysis, err error) {
	var saved analysis.Saved
	switch {
	case t.Sources != nil:
		saved, err = analysis.ReadSaved(t.Sources)
	case t.Donor < 0 || t.Donor >= len(s.Donors):
		err = errors.New("the task's input is malformed")
	default:
		saved.Sources, err = analysis.Loader{Settings: t.Settings, Tools: tools, OnWorker: true}.Load(ctx, s.Donors[t.Donor], t.Own)
	}
	if err != nil {
		return nil, err
	}
	return analysis.Run(ctx, analysis.Means{Plugins: tools.Plugins}, t.Settings, saved.Sources)
}
