// Package worker pulls tasks from a JetStream work queue, runs the handler of
// their kind and answers their dispatcher. A worker keeps no state that a job
// depends on, so any number may join, leave or die.
package worker

import (
	"context"
	"crypto/rand"
	"errors"
	"log/slog"
	"runtime"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/pepfleet/pepfleet/internal/fleet"
)

// Kind is a kind of job that a worker can run.
type Kind struct {
	// Name equals the dispatcher's Job.Kind.
	Name string
	// Open prepares what the tasks of one job share. Its result is cached.
	Open func(spec []byte) (Handler, error)
}

// Handler runs one task: it sends the result to out and returns a receipt of a
// few kilobytes at most. It is called concurrently, must not change input, and
// must give the same bytes whenever it runs, since a task may run twice. An
// error fails the job.
type Handler func(ctx context.Context, input []byte, out *Output) (receipt []byte, err error)

// Local is the dispatcher package's Local.
type Local = fleet.Local

// Config describes a worker. Only Kinds is required.
type Config struct {
	Kinds []Kind
	// Offers are the needs of jobs that it can meet.
	Offers []string
	// Slots is how many tasks run at once; 0 means one for each core.
	Slots int
	// IdleExit, if positive, ends the worker after that long without a task.
	IdleExit time.Duration
	// Drain, once closed, ends the worker as soon as its running tasks are done.
	Drain <-chan struct{}
	// Local reaches the dispatchers of this process in memory.
	Local  *Local
	Logger *slog.Logger
}

// pullRetry is the pause after a pull that failed, as while the broker is down.
const pullRetry = 250 * time.Millisecond

type worker struct {
	Config
	conn  *nats.Conn
	id    string
	slots *slots
	jobs  jobCache
	tasks sync.WaitGroup

	mu      sync.Mutex
	queues  map[string]bool
	pullers sync.WaitGroup
}

// Run works until it is drained or idle, or until ctx ends, which hands running
// tasks back. All three return nil. It outlasts a broker that restarts.
func Run(ctx context.Context, conn *nats.Conn, cfg Config) error {
	if cfg.Slots <= 0 {
		cfg.Slots = runtime.GOMAXPROCS(0)
	}
	if cfg.Local == nil {
		cfg.Local = new(Local)
	}
	if cfg.Logger == nil {
		cfg.Logger = slog.New(slog.DiscardHandler)
	}
	pulling, stopPulling := context.WithCancel(ctx)
	w := &worker{Config: cfg, conn: conn, id: rand.Text(), queues: map[string]bool{}, slots: newSlots(pulling, cfg.Slots)}
	defer w.tasks.Wait()
	defer w.awaitPullers()
	defer stopPulling()

	for _, kind := range cfg.Kinds {
		// The queues that it is sure to serve are joined now, so that a broker's refusal is an error.
		for _, needs := range [][]string{nil, cfg.Offers}[:min(2, 1+len(cfg.Offers))] {
			queue, err := fleet.NewQueue(conn, kind.Name, needs)
			if err == nil {
				err = queue.Join(ctx)
			}
			if err != nil {
				if ctx.Err() != nil {
					return nil
				}
				return err
			}
			w.serve(ctx, pulling, queue, kind)
		}
		rollCalls, err := fleet.AnswerRollCalls(conn, kind.Name, cfg.Offers, func(needs []string) {
			if queue, err := fleet.NewQueue(conn, kind.Name, needs); err == nil {
				w.serve(ctx, pulling, queue, kind)
			}
		})
		if err != nil {
			return err
		}
		defer func() { _ = rollCalls.Unsubscribe() }() // fails only on a closed connection
	}
	cfg.Logger.Info("worker ready", "slots", cfg.Slots, "offers", cfg.Offers)
	return w.awaitEnd(ctx)
}

// serve starts pulling from a queue, unless it already does or has stopped pulling.
func (w *worker) serve(ctx, pulling context.Context, queue *fleet.Queue, kind Kind) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if !w.queues[queue.Name()] && pulling.Err() == nil {
		w.queues[queue.Name()] = true
		w.pullers.Go(func() { w.pull(ctx, pulling, queue, kind) })
	}
}

func (w *worker) awaitPullers() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.pullers.Wait()
}

func (w *worker) awaitEnd(ctx context.Context) error {
	tick := time.NewTicker(pullRetry)
	defer tick.Stop()
	for {
		select {
		case <-ctx.Done():
			return nil
		case <-w.Drain:
			w.Logger.Info("finishing the running tasks")
			return nil
		case <-tick.C:
			if w.conn.IsClosed() {
				return errors.Join(errors.New("the broker closed the connection"), w.conn.LastError())
			}
			if w.IdleExit > 0 && w.slots.idleFor() >= w.IdleExit {
				w.Logger.Info("leaving: no task came", "idle", w.IdleExit)
				return nil
			}
		}
	}
}

// pull asks for a ticket only while a slot is free, so that none waits here
// while another worker is idle.
func (w *worker) pull(ctx, pulling context.Context, queue *fleet.Queue, kind Kind) {
	for healthy := true; w.slots.awaitFree(); {
		ticket, err := queue.Pull(pulling)
		if err != nil && healthy && pulling.Err() == nil {
			w.Logger.Warn("cannot pull tasks; retrying", "error", err)
		}
		healthy = err == nil
		switch {
		case err != nil:
			fleet.Sleep(pulling, pullRetry)
		case ticket == nil:
		case !w.slots.take(): // another queue's ticket came first
			ticket.Return()
		default:
			w.tasks.Go(func() {
				defer w.slots.release()
				w.redeem(ctx, ticket, kind)
			})
		}
	}
}
