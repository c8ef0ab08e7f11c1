package detach

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/lock"
	"github.com/pepfleet/pepfleet/internal/panics"
	"github.com/pepfleet/pepfleet/internal/records"
)

// turn is the time for which this worker dispatches one job.
type turn struct {
	store  *records.Store
	job    records.Job
	work   Work
	logger *slog.Logger
}

// take runs the job and keeps its record, until the job ends, is taken over, or is handed back because serving has ended.
// The channel is closed once the work has returned, which may be later.
func (t turn) take(serving context.Context) (returned <-chan struct{}) {
	t.logger.Info("dispatching a detached job", "command", t.job.Command, "owner", t.job.Owner, "attempt", t.job.Dispatcher.Attempt)
	ctx, stop := context.WithCancelCause(serving)
	defer stop(nil)
	// A job whose record cannot be written will be taken over, so it must stop.
	keeper := t.store.Keep(t.job, stop, stop)
	ctx = lock.WithTurn(ctx, lock.Turn{Job: t.job.ID, Attempt: t.job.Dispatcher.Attempt, Confirm: t.confirm, Waiting: keeper.SetProblem})

	result := make(chan error, 1)
	done := make(chan struct{})
	go func() {
		defer close(done)
		result <- t.run(ctx, keeper)
	}()
	err := await(ctx, result)
	// This also ends the reading of the inputs for their checksums, so a job that is handed back needs it too.
	summary := t.work.Summary(ctx, err)

	writing, cancel := outlast(serving, leaveWait)
	defer cancel()
	isCancelled := errors.As(err, new(records.CancelRequest))
	if err != nil && serving.Err() != nil && !isCancelled {
		t.log("detached job handed back", keeper.Release(writing))
		return done
	}
	state, reason := slog.String("state", string(summary.Outcome)), slog.String("error", summary.Error)
	t.log("detached job ended", keeper.Finish(writing, summary), state, reason)
	return done
}

func (t turn) run(ctx context.Context, keeper *records.Keeper) (err error) {
	defer panics.Contain(&err)
	request, err := decodeRequest(t.job.Request)
	if err != nil {
		return err
	}
	return t.work.Run(ctx, request, keeper)
}

// await returns the result of the work. Once ctx has ended, its cause stands for any error, and for work that is slow to stop.
func await(ctx context.Context, result <-chan error) error {
	waiting, cancel := outlast(ctx, stopWait)
	defer cancel()
	select {
	case err := <-result:
		if err == nil || ctx.Err() == nil {
			return err
		}
	case <-waiting.Done():
	}
	return context.Cause(ctx)
}

// outlast returns a context that ends a while after ctx.
func outlast(ctx context.Context, by time.Duration) (context.Context, context.CancelFunc) {
	later, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(by, cancel) })
	return later, func() {
		stop()
		cancel()
	}
}

// log tells of an event, unless the record that should show it could not be written.
func (t turn) log(event string, writeErr error, fields ...slog.Attr) {
	switch {
	case writeErr == nil:
		t.logger.LogAttrs(context.Background(), slog.LevelInfo, event, fields...)
	case errors.Is(writeErr, records.ErrTakenOver):
		t.logger.Warn("another worker has taken over the detached job")
	default:
		t.logger.Warn("cannot write the record of the detached job, so another worker will take it over", "error", writeErr)
	}
}

// confirm returns nil once the broker has shown that the job is still this turn's.
// It waits for a broker that is away, and for the keeper to put back a record that the broker has lost.
func (t turn) confirm(ctx context.Context) error {
	own := t.job.Dispatcher
	for ctx.Err() == nil {
		stored, err := t.store.Get(ctx, t.job.ID)
		switch {
		case errors.Is(err, records.ErrUnavailable), errors.Is(err, records.ErrUnknown):
		case err != nil:
			return err
		case stored.Dispatcher.ID == own.ID && stored.Cancel != nil:
			return *stored.Cancel
		case stored.Dispatcher.ID == own.ID:
			return nil
		case stored.Dispatcher.Attempt >= own.Attempt, stored.State.HasEnded():
			return records.ErrTakenOver
		}
		fleet.Sleep(ctx, checkInterval)
	}
	return context.Cause(ctx)
}
