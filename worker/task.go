package worker

import (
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
	// maxErrorBytes keeps a failure's report within any broker's message size.
	maxErrorBytes = 4 << 10
)

// redeem turns a ticket into a task, runs it and reports how it ended.
func (w *worker) redeem(ctx context.Context, ticket *fleet.Ticket, kind Kind) {
	link, inProcess := fleet.Attached(w.Local, ticket.Job)
	if !inProcess {
		link = fleet.Dial(w.conn, ticket.Job, w.Local)
	}
	// Whatever goes wrong from here on, a live dispatcher sends another ticket.
	ticket.Spend()
	job := w.jobs.touch(ticket.Job)
	if job.isSilent() {
		return
	}
	lease := rand.Text()
	grant, err := link.Claim(ctx, fleet.Claim{Lease: lease, Worker: w.id, Slots: w.Slots, InProcess: inProcess})
	if err != nil {
		job.fellSilent()
	}
	if grant == nil {
		return
	}

	ctx, span := otel.Tracer("pepfleet/worker").Start(ticket.Trace(ctx), "task "+kind.Name,
		trace.WithSpanKind(trace.SpanKindConsumer),
		trace.WithAttributes(attribute.String("pepfleet.job", ticket.Job), attribute.Int("pepfleet.task", grant.Task)))
	defer span.End()

	running, interrupt := context.WithCancelCause(ctx)
	out := &Output{ctx: running, interrupt: interrupt, link: link, lease: lease, skip: grant.Resume, frames: w.Local, drain: w.Drain}
	var heart sync.WaitGroup
	defer heart.Wait()
	defer interrupt(nil)
	heart.Go(out.beat)

	receipt, err := w.handle(running, job, kind, grant.Input, out)
	report := fleet.Report{Lease: lease, State: fleet.Done, Offset: out.offset, Receipt: receipt}
	switch {
	case running.Err() != nil:
		report = fleet.Report{Lease: lease, State: fleet.Released}
		span.AddEvent("released", trace.WithAttributes(attribute.String("cause", context.Cause(running).Error())))
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(context.WithoutCancel(ctx), releaseWait)
		defer cancel()
	case err != nil:
		text := err.Error()
		report = fleet.Report{Lease: lease, State: fleet.Failed, Error: text[:min(len(text), maxErrorBytes)]}
		span.SetStatus(codes.Error, text)
		w.Logger.Error("task failed", "job", ticket.Job, "task", grant.Task, "error", err)
	}
	_, _ = link.Report(ctx, report) // if it is lost, the lease runs out
}

// handle turns a panic into the task's failure, so that the worker lives on.
func (w *worker) handle(ctx context.Context, job *knownJob, kind Kind, input []byte, out *Output) (receipt []byte, err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("panic: %v\n%s", r, debug.Stack())
		}
	}()
	handler, err := job.handler(func() (Handler, error) {
		spec, err := out.link.Spec(ctx)
		if err != nil {
			out.interrupt(err)
			return nil, err
		}
		w.Logger.Info("joined a job", "job", job.id, "kind", kind.Name)
		return kind.Open(spec)
	})
	if err != nil {
		return nil, err
	}
	return handler(ctx, input, out)
}
