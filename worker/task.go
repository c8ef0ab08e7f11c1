package worker

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"runtime/debug"
	"sync"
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

// timeSlice is the time for which a ticket gives one job one of the worker's slots.
type timeSlice struct {
	*worker
	kind        Kind
	job         *cachedJob
	link        fleet.Link
	reservation *reservation
}

// runTimeSlice claims and runs tasks of the ticket's job until the slice is over.
// Whatever goes wrong, a live dispatcher sends another ticket.
func (w *worker) runTimeSlice(ctx context.Context, ticket fleet.Ticket, kind Kind, reserved *reservation) {
	defer reserved.close()
	link, inProcess := fleet.Dial(w.Local, w.conn, ticket.Job)
	job, end := w.jobs.beginSlice(ticket.Job)
	defer w.jobs.endSlice(job)
	slice := &timeSlice{worker: w, kind: kind, job: job, link: link, reservation: reserved}
	ctx = ticket.Trace(ctx)
	claim := fleet.Claim{Worker: w.self.ID, Ticket: ticket.Queued, InProcess: inProcess}
	for !job.isIgnored() && !w.draining() && ctx.Err() == nil {
		claim.Lease = rand.Text()
		grant, err := link.Claim(ctx, claim)
		if err != nil {
			job.ignoreTickets()
		}
		if grant == nil {
			return
		}
		done := slice.runTask(ctx, claim.Lease, grant)
		// A suspect task has taken every slot, and a task that waits for a slot goes before a new one.
		if !done || grant.Suspect || w.slots.waitingTasks.Load() > 0 || time.Now().After(end) {
			return
		}
		claim.Ticket = false // Only the first claim uses up the ticket.
	}
}

// runTask runs a task and tells its dispatcher how it ended. It reports whether the task is done.
func (t *timeSlice) runTask(ctx context.Context, lease string, grant *fleet.Grant) bool {
	ctx, span := otel.Tracer(scope).Start(ctx, "task "+t.kind.Name, trace.WithSpanKind(trace.SpanKindConsumer),
		trace.WithAttributes(attribute.String("pepfleet.job", t.job.id), attribute.Int("pepfleet.task", grant.Task)))
	defer span.End()

	running, interrupt := context.WithCancelCause(ctx)
	out := &Output{ctx: running, interrupt: interrupt, slice: t, lease: lease, suspect: grant.Suspect, skip: grant.Resume}
	var heartbeats sync.WaitGroup
	defer heartbeats.Wait()
	defer interrupt(nil)
	heartbeats.Go(out.sendHeartbeats)

	began := time.Now()
	receipt, err := t.callHandler(running, grant, out)
	if errors.Is(err, fleet.ErrUnfit) {
		t.job.ignoreTickets()
		interrupt(err)
	}
	if err == nil && len(receipt) > maxInlineBytes {
		out.report(fleet.Report{State: fleet.Closing, Frame: bytes.Clone(receipt)})
		receipt = nil
	}
	report := fleet.Report{Lease: lease, State: fleet.Done, Offset: out.offset, Receipt: receipt}
	switch {
	case running.Err() != nil:
		report = fleet.Report{Lease: lease, State: fleet.Released}
		span.AddEvent("released", trace.WithAttributes(attribute.String("cause", context.Cause(running).Error())))
		t.Logger.InfoContext(ctx, "task dropped", "job", t.job.id, "task", grant.Task, "cause", context.Cause(running))
		var cancel context.CancelFunc // The task is handed back even if ctx has ended.
		ctx, cancel = context.WithTimeout(context.WithoutCancel(ctx), fleet.ReleaseTimeout)
		defer cancel()
	case err != nil:
		text := err.Error()
		report = fleet.Report{Lease: lease, State: fleet.Failed, Note: text[:min(len(text), maxInlineBytes)]}
		span.SetStatus(codes.Error, text)
		t.Logger.ErrorContext(ctx, "task failed", "job", t.job.id, "task", grant.Task, "error", err)
	default:
		t.tasksDone.Add(1)
		t.Logger.DebugContext(ctx, "task done", "job", t.job.id, "task", grant.Task)
	}
	took := time.Since(began)
	t.jobs.recordTask(t.job, took)
	t.meters.record(ctx, t.kind.Name, report.State, len(grant.Input), took)
	_, err = t.link.Report(ctx, report) // If the report is lost, the lease runs out.
	return err == nil && report.State == fleet.Done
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
