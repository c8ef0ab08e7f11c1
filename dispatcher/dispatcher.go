// Package dispatcher runs a job on a fleet of workers. It offers the job's
// tasks on a JetStream work queue and takes each result exactly once, in order,
// in bounded memory. It knows nothing of what a task does.
//
// The dispatcher holds the only record of the job. Workers and the broker may
// die at any time, provided that a task gives the same bytes on every worker.
package dispatcher

import (
	"context"
	"crypto/rand"
	"errors"
	"io"
	"iter"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/trace"

	"github.com/pepfleet/pepfleet/internal/fleet"
)

// Job is a piece of work, split into tasks.
type Job struct {
	// Kind selects the workers' handler.
	Kind string
	// Needs are what a worker must offer to get the job, such as plugins.
	Needs []string
	// Spec is what all tasks share. A worker fetches it once.
	Spec []byte
	// Tasks is read only as far ahead as the fleet can work. An error ends the job.
	Tasks iter.Seq2[Task, error]
	// Output receives the results of the tasks, one after the other.
	Output io.Writer
}

// Task is the unit that one worker slot runs.
type Task struct {
	// Label names the task in errors.
	Label string
	// Input must not change until Done is called.
	Input []byte
	// ResultSize is a guess in bytes. It limits how many tasks run ahead of the output.
	ResultSize int
	// Done, if set, receives the handler's receipt once the result is written.
	// The tasks of a job call it in order, from one goroutine.
	Done func(receipt []byte) error
}

// Local lets the dispatchers and workers of one process pass data by reference
// instead of in messages. Give them all the same one; the zero value is ready.
type Local = fleet.Local

// Config adjusts how a job is run. The zero value works.
type Config struct {
	// Local is optional.
	Local *Local
	// WorkerWait is how long the job waits while the fleet has no worker for
	// it: for ever if 0, and at least 30 s once a worker has taken part.
	WorkerWait time.Duration
	// Notify, if set, is told why the job is not advancing.
	Notify func(message string)
}

// ErrNoWorker ends a job that has waited Config.WorkerWait for a worker.
var ErrNoWorker = errors.New("no worker takes the job")

// Run returns when every result is written, or on the first error.
//
// A read in job.Tasks or a write to job.Output cannot be interrupted, so after
// an error Run does not wait for one: it may still be under way on return.
func Run(ctx context.Context, conn *nats.Conn, job Job, cfg Config) (err error) {
	id := rand.Text()
	ctx, span := otel.Tracer("pepfleet/dispatcher").Start(ctx, "job "+job.Kind,
		trace.WithSpanKind(trace.SpanKindProducer), trace.WithAttributes(attribute.String("pepfleet.job", id)))
	defer func() {
		if err != nil {
			span.SetStatus(codes.Error, err.Error())
		}
		span.End()
	}()
	if cfg.Local == nil {
		cfg.Local = new(Local)
	}
	queue, err := fleet.NewQueue(conn, job.Kind, job.Needs)
	if err != nil {
		return err
	}
	if err := queue.Ensure(ctx); err != nil {
		return err
	}

	ctx, end := context.WithCancelCause(ctx)
	defer end(nil)
	book := newLedger(ctx, job.Spec, end, func(tickets int) { queue.Publish(ctx, id, tickets) })
	defer fleet.Attach(cfg.Local, id, book)()
	stopAnswering, err := fleet.Expose(ctx, conn, id, book)
	if err != nil {
		return err
	}
	defer stopAnswering()

	queue.Invite()
	var watchers sync.WaitGroup
	watch := &watch{conn: conn, queue: queue, job: id, book: book, cfg: cfg}
	watchers.Go(func() { watch.leases(ctx) })
	watchers.Go(func() { end(watch.backlog(ctx)) })
	go feed(job, book, end)
	go func() { end(collect(job, book, cfg.Local)) }()

	<-ctx.Done()
	watchers.Wait()
	if err := context.Cause(ctx); !errors.Is(err, errFinished) {
		withdraw(ctx, conn, queue, id)
		return err
	}
	return nil
}

var errFinished = errors.New("job finished")

func feed(job Job, book *ledger, end context.CancelCauseFunc) {
	for task, err := range job.Tasks {
		if err == nil {
			err = book.add(task)
		}
		if err != nil {
			end(err)
			return
		}
	}
	book.seal()
}

// collect writes results in order, and returns errFinished after the last.
func collect(job Job, book *ledger, frames *Local) error {
	for {
		next, err := book.take()
		switch {
		case err != nil:
		case next.frame != nil:
			_, err = job.Output.Write(next.frame)
			fleet.Recycle(frames, next.frame)
		case next.finished.Done != nil:
			err = next.finished.Done(next.finished.receipt)
		}
		if err != nil {
			return err
		}
	}
}

// withdraw removes the tickets of a job that ended early. Any that it misses age out.
func withdraw(ctx context.Context, conn *nats.Conn, queue *fleet.Queue, job string) {
	if conn.IsConnected() {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
		defer cancel()
		_ = queue.Purge(ctx, job)
	}
}
