package dispatcher

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/pepfleet/pepfleet/internal/fleet"
)

const (
	leaseTick   = fleet.Heartbeat / 2
	backlogTick = time.Second
	// restartWait is the least that a job under way waits for its fleet to come back.
	restartWait = 30 * time.Second
	// busyNotice is how long a job queues behind others before it says so.
	busyNotice = 3 * time.Second
)

// watch notices what no message announces: dead workers, lost tickets, an empty fleet.
type watch struct {
	conn  *nats.Conn
	queue *fleet.Queue
	job   string
	book  *ledger
	cfg   Config

	said string
}

// leases counts ticks rather than reading the clock, so that workers are not
// blamed for time in which this process was suspended or cut off.
func (w *watch) leases(ctx context.Context) {
	for fleet.Sleep(ctx, leaseTick) {
		if w.conn.IsConnected() {
			w.book.age(leaseTick)
		}
	}
}

// backlog runs until the job ends or has waited too long for a worker.
func (w *watch) backlog(ctx context.Context) error {
	var (
		claims         int
		alone, queuing time.Duration
	)
	for fleet.Sleep(ctx, backlogTick) {
		began := time.Now()
		now, connected := w.book.census(), w.conn.IsConnected()
		if connected && now.waiting > 0 {
			w.queue.Invite()
			w.replaceTickets(ctx)
		}
		stalled := now.claims == claims && now.running == 0 && now.waiting > 0
		claims = now.claims
		var problem error
		switch {
		case !connected && now.waiting+now.running > 0: // results that are here can be written without it
			problem = errors.New("the broker is out of reach")
		case !stalled:
			alone, queuing, w.said = 0, 0, ""
			continue
		default:
			problem = w.callRoll(ctx, now)
		}
		if problem == nil {
			if alone, queuing = 0, queuing+backlogTick; queuing >= busyNotice {
				w.say("every worker is busy with other jobs")
			}
			continue
		}
		w.say(problem.Error())
		limit := w.cfg.WorkerWait
		if now.claims > 0 {
			limit = max(limit, restartWait)
		}
		if alone += backlogTick + min(time.Since(began), 2*backlogTick); w.cfg.WorkerWait > 0 && alone >= limit {
			return fmt.Errorf("gave up after %s: %w", limit, problem)
		}
	}
	return context.Cause(ctx)
}

// callRoll returns nil if there is a worker that can run the job.
func (w *watch) callRoll(ctx context.Context, now census) error {
	ctx, cancel := context.WithTimeout(ctx, backlogTick)
	defer cancel()
	switch roll := w.queue.CallRoll(ctx); {
	case roll.Able:
		return nil
	case roll.Workers > 0:
		return fmt.Errorf("%w: it needs %s, which none of the %d has (the nearest has %s)",
			ErrNoWorker, strings.Join(roll.Lacking, " and "), roll.Workers, cmp.Or(strings.Join(roll.Offers, ", "), "nothing"))
	case now.claims > 0:
		return fmt.Errorf("%w: its workers have left", ErrNoWorker)
	default:
		return ErrNoWorker
	}
}

// replaceTickets tops the queue up to one ticket for each waiting task. The
// next tick makes good a failure, and a spare ticket is simply spent.
func (w *watch) replaceTickets(ctx context.Context) {
	call, cancel := context.WithTimeout(ctx, backlogTick)
	defer cancel()
	before := w.book.census().waiting
	if queued, err := w.queue.Count(call, w.job); err == nil {
		w.queue.Publish(ctx, w.job, min(before, w.book.census().waiting)-queued)
	}
}

func (w *watch) say(message string) {
	if w.cfg.Notify != nil && message != w.said {
		w.cfg.Notify(message + "; waiting")
	}
	w.said = message
}
