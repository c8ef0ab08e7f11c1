package plugincall

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"

	"github.com/pepfleet/pepfleet/dispatcher"
	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/storage"
	"github.com/pepfleet/pepfleet/worker"
)

// HandBack returns a kind whose tasks end with fleet.ErrTooSlow once a plugin proves slow. Its jobs must be run by a Spreader.
func HandBack(k worker.Kind) worker.Kind {
	return withContext(k, func(ctx context.Context, out *worker.Output) context.Context {
		if out.Suspect() { // Such a task is looking for the protein that kills workers, which takes a worker.
			return ctx
		}
		return plugin.Impatient(ctx)
	})
}

// withContext returns a kind whose tasks run in the contexts that derive gives.
func withContext(k worker.Kind, derive func(context.Context, *worker.Output) context.Context) worker.Kind {
	return worker.Kind{Name: k.Name, Open: func(spec []byte) (worker.Handler, error) {
		handle, err := k.Open(spec)
		if err != nil {
			return nil, err
		}
		return func(ctx context.Context, input []byte, out *worker.Output) ([]byte, error) {
			return handle(derive(ctx, out), input, out)
		}, nil
	}}
}

// Spreader runs jobs whose workers may hand their tasks back.
type Spreader struct {
	// Fleet runs the job at first, and later the calls of its plugins.
	Fleet job.Fleet
	// Kind is that of the job, with this process's tools.
	Kind worker.Kind
	// Here returns a fleet that no other process can join, whose only worker has a kind and meets any need.
	Here func(worker.Kind) job.Fleet
}

// Run is a job.Fleet. The output is the same whether or not a task is handed back, and whenever that happens.
func (s Spreader) Run(ctx context.Context, work dispatcher.Job) error {
	pluginNeeds := slices.DeleteFunc(slices.Clone(work.Needs), storage.IsNeed)
	if len(pluginNeeds) == 0 {
		return s.Fleet(ctx, work)
	}
	rest := newRemainder(work)
	defer rest.close()
	if err := s.Fleet(ctx, rest.attempt()); !errors.Is(err, fleet.ErrTooSlow) {
		return err
	}

	calls := Start(ctx, s.Fleet, work.Name, pluginNeeds)
	defer calls.Close()
	// The calls of earlier tasks go first, so that rows and parts are finished in order and not all at the end.
	var begun atomic.Int64
	callingWorkers := withContext(s.Kind, func(ctx context.Context, _ *worker.Output) context.Context {
		return plugin.OnFleet(ctx, ranked{calls, begun.Add(1)})
	})
	err := s.Here(callingWorkers)(ctx, rest.attempt())
	if err != nil && calls.ended.Err() != nil && ctx.Err() == nil {
		return context.Cause(calls.ended) // That is why the tasks failed, and they have only its text.
	}
	return err
}
