package worker

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"time"

	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/trace"

	"github.com/pepfleet/pepfleet/internal/fleet"
)

// Why a task was interrupted through no fault of its own.
var (
	errLeaseLost = errors.New("the dispatcher took the task back")
	errLeaving   = errors.New("the worker is leaving")
)

// maxInlineBytes keeps a report with an error or a receipt within any broker's message size.
const maxInlineBytes = 4 << 10

// runTask runs a task and tells its dispatcher how it ended. It reports whether the task is done.
func (t *timeSlice) runTask(ctx context.Context, task *claimedTask) bool {
	ctx, span := otel.Tracer(scope).Start(ctx, "task "+t.kind.Name, trace.WithSpanKind(trace.SpanKindConsumer),
		trace.WithAttributes(attribute.String("pepfleet.job", t.job.id), attribute.Int("pepfleet.task", task.Task)))
	defer span.End()
	out := t.openOutput(ctx, task)

	began := time.Now()
	receipt, err := t.callHandler(out.ctx, task.Grant, out)
	if errors.Is(err, fleet.ErrUnfit) {
		t.job.ignoreTickets()
		out.interrupt(err)
	}
	report := fleet.Report{Lease: task.lease, State: fleet.Done, Offset: out.offset, Receipt: receipt}
	switch {
	case out.ctx.Err() != nil:
		report = fleet.Report{Lease: task.lease, State: fleet.Released}
		span.AddEvent("released", trace.WithAttributes(attribute.String("cause", context.Cause(out.ctx).Error())))
		t.Logger.InfoContext(ctx, "task dropped", "job", t.job.id, "task", task.Task, "cause", context.Cause(out.ctx))
	case errors.Is(err, fleet.ErrTooSlow):
		report = fleet.Report{Lease: task.lease, State: fleet.TooSlow}
		t.Logger.InfoContext(ctx, "task handed back", "job", t.job.id, "task", task.Task, "cause", err)
	case err != nil:
		text := err.Error()
		report = fleet.Report{Lease: task.lease, State: fleet.Failed, Note: text[:min(len(text), maxInlineBytes)]}
		report.Storage = errors.Is(err, fleet.ErrStorage)
		span.SetStatus(codes.Error, text)
		t.Logger.ErrorContext(ctx, "task failed", "job", t.job.id, "task", task.Task, "error", err)
	default:
		t.tasksDone.Add(1)
		t.Logger.DebugContext(ctx, "task done", "job", t.job.id, "task", task.Task)
	}
	took := time.Since(began)
	t.job.lastTaskTime.Store(int64(took))
	t.meters.record(ctx, t.kind.Name, report.State, len(task.Input), took)

	if report.State == fleet.Done && t.job.claimsAhead() > 0 {
		// The slot goes on to its next task meanwhile, for which the handler may reuse the receipt's memory.
		report.Receipt = bytes.Clone(receipt)
		t.running.Go(func() { _ = out.close(ctx, report) })
		return true
	}
	return out.close(ctx, report) == nil && report.State == fleet.Done
}

// callHandler opens the job if need be, and calls its handler. It turns a panic
// into the task's failure, so that the worker lives on.
func (t *timeSlice) callHandler(ctx context.Context, grant *fleet.Grant, out *Output) (receipt []byte, err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("panic: %v\n%s", r, debug.Stack())
		}
	}()
	if grant.Suspect {
		t.Logger.WarnContext(ctx, "running a task alone, since workers have died on it", "job", t.job.id, "task", grant.Task)
		t.reservation.reacquire(ctx, true)
		if err := out.Mark(""); err != nil { // From here on, the worker's death counts against the task.
			return nil, err
		}
	}
	handler, err := t.job.handler(func() (Handler, error) {
		spec, err := t.link.Spec(ctx)
		if err != nil {
			out.interrupt(err)
			return nil, err
		}
		t.Logger.InfoContext(ctx, "joined a job", "job", t.job.id, "kind", t.kind.Name)
		return t.kind.Open(spec)
	})
	if err != nil {
		return nil, err
	}
	receipt, err = handler(ctx, grant.Input, out)
	if len(receipt) > fleet.MaxReceipt {
		return nil, fmt.Errorf("its receipt has %d bytes, and the most is %d", len(receipt), fleet.MaxReceipt)
	}
	return receipt, err
}
