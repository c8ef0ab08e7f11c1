package study

import (
	"context"
	"errors"
	"runtime/debug"
	"slices"
	"sync/atomic"

	"github.com/pepfleet/pepfleet/internal/analysis"
	"github.com/pepfleet/pepfleet/internal/analysis/folder"
	"github.com/pepfleet/pepfleet/internal/analysis/sources"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/worker"
)

// Kind is the workers' side of the job.
func Kind(tools job.Tools) worker.Kind {
	var running atomic.Int32
	return kind.Worker(func(s spec) (job.Handler[task, receipt], error) {
		return func(ctx context.Context, t task, out *worker.Output) (receipt, error) {
			if t.Problem != "" {
				return receipt{}, errors.New(t.Problem)
			}
			if slices.ContainsFunc(t.Files, func(file fileStamp) bool { return !file.isIn(ctx, tools.Storage) }) {
				return receipt{Unreachable: true}, nil
			}
			// Without a collection, the collector's pace and the heap's gaps would carry over from run to run, and the peak
			// of many runs would be the worst of all their timings. While other runs are under way, it would cost too much.
			if running.Add(1) == 1 {
				debug.FreeOSMemory()
			}
			defer running.Add(-1)
			result, archive, err := analyse(ctx, tools, s.Donors, t)
			if err != nil {
				return receipt{}, err
			}
			return receipt{}, sendResult(out, result, archive)
		}, nil
	})
}

// analyse runs one transfer, which counts its own grid. It also returns what the result was made from.
func analyse(
	ctx context.Context, tools job.Tools, donors []*sources.Donor, t task,
) (_ *analysis.Result, archive folder.Archive, err error) {
	switch {
	case len(t.Data) > 0:
		archive, err = folder.ReadArchive(t.Data)
	case t.Donor < 0 || t.Donor >= len(donors):
		err = errors.New("the task's input is malformed")
	default:
		loader := sources.Loader{Settings: t.Settings, Host: tools.Plugins, OnWorker: true, Roots: tools.Storage}
		archive.Sources, err = loader.Load(ctx, donors[t.Donor], t.Own)
	}
	if err != nil {
		return nil, archive, err
	}
	result, err := analysis.Run(ctx, archive.Sources, t.Settings, analysis.Tools{Host: tools.Plugins})
	return result, folder.ArchiveOf(t.Settings, archive.Sources), err
}
