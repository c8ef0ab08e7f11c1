// Package dispatcher runs a job on a fleet of workers. It offers the job's
// tasks on a JetStream work queue and takes each result exactly once, in order,
// in bounded memory. It knows nothing of what a task does.
//
// The dispatcher holds the only record of the job. Workers and the broker may
// die at any time, provided that a task gives the same bytes on every worker.
// If a task that is tried again gives other bytes, the job fails.
package dispatcher

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"iter"
	"log/slog"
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
	// Kind selects the workers' handler. It is a lower-case letter followed by
	// up to 63 more, digits or hyphens.
	Kind string
	// Name, if set, tells the job from others in the fleet's status.
	Name string
	// Needs are what a worker must offer to get the job, such as plugins; see worker.Config.Offers.
	Needs []string
	// Spec is what all tasks share. Workers pass it to their Kind.Open, and it must not change.
	Spec []byte
	// Tasks is required, and read only as far ahead as the fleet can work. An error ends the job.
	Tasks iter.Seq2[Task, error]
	// Total is the sum of the tasks' weights, or 0 if that is not known. It only serves to show progress.
	Total int64
	// Output receives the results of the tasks, one after the other. If it is
	// nil, tasks give only receipts, and a slow one holds back no other.
	Output io.Writer
}

// Task is the unit that one worker slot runs.
type Task struct {
	// Label names the task in errors; by default "task N", counting from 0.
	Label string
	// Input must not change until Done or Failed is called.
	Input []byte
	// ResultSize is a guess in bytes. It limits how many tasks run ahead of the output.
	ResultSize int
	// Weight is the task's part of Job.Total; 0 counts as 1.
	Weight int64
	// Done, if set, receives the handler's receipt once the result is written.
	// The tasks of a job call it one at a time, in order. An error ends the job.
	Done func(receipt []byte) error
	// Failed, if set, is called in place of Done for a task that failed or keeps
	// killing workers. If it returns nil, the job goes on. What the task had sent
	// stays in the output.
	Failed func(error) error
}

// Local lets the dispatchers and workers of one process pass data by reference
// instead of in messages. Give them all the same one; the zero value is ready.
type Local = fleet.Local

// Config adjusts how a job is run. The zero value works.
type Config struct {
	// Local, if set, reaches the workers of this process in memory.
	Local *Local
	// WorkerWait is how long the job waits while the fleet has no worker for
	// it: for ever if 0, and at least 30 s once a worker has taken part.
	WorkerWait time.Duration
	// Notify, if set, is told why the job is not advancing.
	Notify func(message string)
	// Logger, if set, is told of the job's start and end, and of each retry.
	Logger *slog.Logger
	// Build, if set, keeps the job from workers whose worker.Config.Build names other code, which might give other results.
	Build string
	// JetStreamDomain, if set, is the domain that has the work queue, as behind a leaf node.
	JetStreamDomain string
	// Priority runs from -100 to 100. Jobs of the same priority get the same time on the slots that they share.
	// Each step up triples a job's time, to at most 27 times that of another job, so that none starves.
	Priority int
	// Record, if set, is the id under which "pepfleet jobs" knows the work that this job is part of. The status and the log show it.
	Record string
}

// ErrNoWorker is wrapped by the error of a job that has waited Config.WorkerWait for a worker.
var ErrNoWorker = errors.New("no worker takes the job")

// errFinished is the cause with which a job that has succeeded ends its context.
var errFinished = errors.New("job finished")

// Run returns when every result is written, on the first error, or when ctx
// ends. The broker behind conn must have JetStream.
//
// A read in job.Tasks, a write to job.Output and a call of Done or Failed cannot
// be interrupted, so after an error one may still be under way on return.
func Run(ctx context.Context, conn *nats.Conn, job Job, cfg Config) error {
	id := rand.Text()
	began := time.Now()
	cfg.Local = cmp.Or(cfg.Local, new(Local))
	cfg.Logger = cmp.Or(cfg.Logger, slog.New(slog.DiscardHandler)).With("job", id, "kind", job.Kind)
	ctx, span := otel.Tracer(scope).Start(ctx, "job "+job.Kind,
		trace.WithSpanKind(trace.SpanKindProducer), trace.WithAttributes(attribute.String("pepfleet.job", id)))
	defer span.End()

	cfg.Logger.InfoContext(ctx, "job started", "record", cfg.Record, "name", job.Name, "needs", job.Needs)
	err := run(ctx, conn, id, job, cfg)
	if errors.Is(err, fleet.ErrTooSlow) {
		cfg.Logger.InfoContext(ctx, "job handed back", "cause", err)
		return err
	}
	if !errors.Is(err, errFinished) {
		span.SetStatus(codes.Error, err.Error())
		cfg.Logger.ErrorContext(ctx, "job failed", "error", err)
		return err
	}
	cfg.Logger.InfoContext(ctx, "job finished", "seconds", time.Since(began).Seconds())
	return nil
}

// run starts the job's goroutines, any of which may end it, and returns why it ended.
func run(ctx context.Context, conn *nats.Conn, id string, job Job, cfg Config) error {
	if job.Tasks == nil {
		return errors.New("a job needs Tasks")
	}
	if err := fleet.Priority(cfg.Priority).Validate(); err != nil {
		return fmt.Errorf("priority %d: %w", cfg.Priority, err)
	}
	request := fleet.DiscoveryRequest{
		Protocol: fleet.Protocol, Job: id, Kind: job.Kind, Needs: job.Needs, Build: cfg.Build, Priority: cfg.Priority,
	}
	queue, err := fleet.NewQueue(conn, cfg.JetStreamDomain, request)
	if err != nil {
		return err
	}
	if err := fleet.OpenStream(ctx, conn, cfg.JetStreamDomain); err != nil {
		return err
	}
	events, err := newEvents(ctx, job.Kind, cfg.Logger)
	if err != nil {
		return err
	}

	denials := fleet.WatchDenials(conn)
	ctx, end := context.WithCancelCause(ctx)
	defer end(nil)
	tasks := newScheduler(ctx, job, events, end, func(tickets int) { queue.Publish(ctx, id, tickets) })
	tasks.localWorkersStay = fleet.WorkersStay(cfg.Local)
	defer fleet.Attach(cfg.Local, id, tasks)()
	stopServing, err := fleet.Serve(ctx, conn, id, tasks)
	if err != nil {
		return err
	}
	defer stopServing()

	s := &supervisor{conn: conn, jobID: id, tasks: tasks, cfg: cfg}
	s.problem.Store(new(""))
	var supervising sync.WaitGroup
	supervising.Go(func() { end(s.expireLeases(ctx, denials)) })
	supervising.Go(func() { s.replaceLostTickets(ctx, queue) })
	supervising.Go(func() { end(s.discoverWorkers(ctx, request)) })
	supervising.Go(func() { end(s.serveStatus(ctx)) })
	// Nobody waits for these two, since they call the job's own code, which cannot be interrupted.
	go readTasks(job.Tasks, tasks, end)
	go writeResults(tasks, job.Output, cfg.Local)

	<-ctx.Done()
	supervising.Wait()
	mayHaveTickets := !errors.Is(context.Cause(ctx), errFinished) || tasks.snapshot().tickets > 0
	if mayHaveTickets && conn.IsConnected() {
		queue.Purge(id)
	}
	return context.Cause(ctx)
}

// readTasks passes the job's tasks to the scheduler, as fast as it has room for them.
func readTasks(source iter.Seq2[Task, error], tasks *scheduler, end context.CancelCauseFunc) {
	for task, err := range source {
		if err == nil {
			err = tasks.add(task)
		}
		if err != nil {
			end(err)
			return
		}
	}
	tasks.update(func() { tasks.allAdded = true })
}
