package dispatcher

import (
	"context"
	"fmt"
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
			w.replaceTickets(ctx)
		}
		stalled := now.claims == claims && now.running == 0 && now.waiting > 0
		claims = now.claims
		switch {
		case !connected && now.waiting+now.running > 0: // results that are here can be written without it
			w.say("lost the broker; trying to reconnect")
		case !stalled:
			alone, queuing, w.said = 0, 0, ""
			continue
		case w.hasWorker(ctx):
			if alone, queuing = 0, queuing+backlogTick; queuing >= busyNotice {
				w.say("waiting: every worker is busy with other jobs")
			}
			continue
		case now.claims > 0:
			w.say("the job's workers have left; waiting for one to join")
		default:
			w.say("no worker is taking this job; waiting for one to join")
		}
		alone += backlogTick + min(time.Since(began), 2*backlogTick)
		if err := w.giveUp(alone, now, connected); err != nil {
			return err
		}
	}
	return context.Cause(ctx)
}

func (w *watch) giveUp(alone time.Duration, now census, connected bool) error {
	limit := w.cfg.WorkerWait
	if now.claims > 0 {
		limit = max(limit, restartWait)
	}
	switch {
	case w.cfg.WorkerWait == 0 || alone < limit:
		return nil
	case connected:
		return fmt.Errorf("%w for %s", ErrNoWorker, limit)
	default:
		return fmt.Errorf("the broker has been out of reach for %s", limit)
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

func (w *watch) hasWorker(ctx context.Context) bool {
	ctx, cancel := context.WithTimeout(ctx, backlogTick)
	defer cancel()
	return w.queue.HasWorker(ctx)
}

func (w *watch) say(message string) {
	if w.cfg.Notify != nil && message != w.said {
		w.cfg.Notify(message)
	}
	w.said = message
}
