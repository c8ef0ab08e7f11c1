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

const (
	// releaseWait bounds the goodbye of a worker that is leaving.
	releaseWait = time.Second
	// maxInlineBytes keeps a report with an error or a receipt within any broker's message size.
	maxInlineBytes = 4 << 10
)

// turn is the time for which one job has one of the worker's slots.
type turn struct {
	*worker
	kind Kind
	job  *knownJob
	link fleet.Link
	seat *seat
}

// redeem runs tasks of the ticket's job for one turn. Whatever goes wrong, a
// live dispatcher sends another ticket.
func (w *worker) redeem(ctx context.Context, ticket fleet.Ticket, kind Kind, seat *seat) {
	link, inProcess := fleet.Attached(w.Local, ticket.Job)
	if !inProcess {
		link = fleet.Dial(w.conn, ticket.Job, w.Local)
	}
	t := turn{worker: w, kind: kind, job: w.jobs.enter(ticket.Job), link: link, seat: seat}
	defer w.jobs.leave(t.job)
	ctx, end := ticket.Trace(ctx), w.jobs.turnEnd(t.job)
	claim := fleet.Claim{Worker: w.self.ID, Ticket: ticket.Queued, InProcess: inProcess}
	for ; !t.job.isShunned() && !w.draining() && ctx.Err() == nil; claim.Ticket = false {
		claim.Lease = rand.Text()
		grant, err := link.Claim(ctx, claim)
		if err != nil {
			t.job.shun()
		}
		if grant == nil || !t.run(ctx, claim.Lease, grant) || grant.Suspect || w.slots.wanted.Load() > 0 || time.Now().After(end) {
			return
		}
	}
}

// run runs a task and reports how it ended. It returns whether it is done.
func (t turn) run(ctx context.Context, lease string, grant *fleet.Grant) bool {
	ctx, span := otel.Tracer(scope).Start(ctx, "task "+t.kind.Name, trace.WithSpanKind(trace.SpanKindConsumer),
		trace.WithAttributes(attribute.String("pepfleet.job", t.job.id), attribute.Int("pepfleet.task", grant.Task)))
	defer span.End()

	running, interrupt := context.WithCancelCause(ctx)
	out := &Output{
		ctx: running, interrupt: interrupt, link: t.link, lease: lease, skip: grant.Resume,
		frames: t.Local, drain: t.Drain, seat: t.seat, suspect: grant.Suspect,
	}
	var heart sync.WaitGroup
	defer heart.Wait()
	defer interrupt(nil)
	heart.Go(out.beat)

	began := time.Now()
	receipt, err := t.handle(running, grant, out)
	if errors.Is(err, fleet.ErrUnfit) {
		t.job.shun()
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
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(context.WithoutCancel(ctx), releaseWait)
		defer cancel()
	case err != nil:
		text := err.Error()
		report = fleet.Report{Lease: lease, State: fleet.Failed, Note: text[:min(len(text), maxInlineBytes)]}
		span.SetStatus(codes.Error, text)
		t.Logger.ErrorContext(ctx, "task failed", "job", t.job.id, "task", grant.Task, "error", err)
	default:
		t.done.Add(1)
		t.Logger.DebugContext(ctx, "task done", "job", t.job.id, "task", grant.Task)
	}
	took := time.Since(began)
	t.jobs.charge(t.job, took)
	t.meters.record(ctx, t.kind.Name, report.State, len(grant.Input), took)
	_, err = t.link.Report(ctx, report) // if it is lost, the lease runs out
	return err == nil && report.State == fleet.Done
}

// handle turns a panic into the task's failure, so that the worker lives on.
func (t turn) handle(ctx context.Context, grant *fleet.Grant, out *Output) (receipt []byte, err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("panic: %v\n%s", r, debug.Stack())
		}
	}()
	if grant.Suspect {
		t.Logger.WarnContext(ctx, "running a task alone, since workers have died on it", "job", t.job.id, "task", grant.Task)
		t.seat.regain(ctx, true)
		if err := out.Mark(""); err != nil { // from here on, a death counts against it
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
	if receipt, err = handler(ctx, grant.Input, out); len(receipt) > fleet.MaxReceipt {
		return nil, fmt.Errorf("its receipt has %d bytes, and the most is %d", len(receipt), fleet.MaxReceipt)
	}
	return receipt, err
}
