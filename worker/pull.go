package worker

import (
	"context"
	"slices"
	"time"

	"github.com/pepfleet/pepfleet/internal/fleet"
)

const (
	// pullRetry is the pause after a pull that failed, as while the broker is down.
	pullRetry = 250 * time.Millisecond
	// queueAge is for how long a queue is served after the last roll call for it.
	queueAge = 5 * time.Second
	// maxQueues bounds the queues served at once. Jobs beyond them get only idle slots.
	maxQueues = 64
	// refusalGap keeps the refusals of another version's jobs from filling the log.
	refusalGap = time.Minute
)

// called heeds a roll call.
func (w *worker) called(ctx, pulling context.Context, call fleet.Call, ticket fleet.Ticket) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if call.Protocol != fleet.Protocol && time.Since(w.refusedAt) > refusalGap {
		w.refusedAt = time.Now()
		w.Logger.Warn("refused a job of another protocol version; run one version of pepfleet on all",
			"job", call.Job, "job_protocol", call.Protocol, "worker_protocol", fleet.Protocol)
	}
	if pulling.Err() != nil || !w.self.Meets(call) {
		return
	}
	kind := w.Kinds[slices.Index(w.self.Kinds, call.Kind)]
	for n := 0; call.Direct && n < w.Slots; n++ {
		if seat := w.slots.tryTake(); seat != nil {
			w.begin(ctx, ticket, kind, seat)
		}
	}
	queue, err := fleet.NewQueue(w.conn, call.Kind, call.Needs)
	if err != nil {
		return
	}
	if _, served := w.calledAt[queue.Name()]; !served {
		if len(w.calledAt) == maxQueues {
			return
		}
		w.running.Go(func() { w.pull(ctx, pulling, queue, kind) })
	}
	w.calledAt[queue.Name()] = time.Now()
}

func (w *worker) begin(ctx context.Context, ticket fleet.Ticket, kind Kind, seat *seat) {
	w.running.Go(func() {
		defer seat.close()
		w.redeem(ctx, ticket, kind, seat)
	})
}

// stillCalled forgets a queue whose jobs have all ended.
func (w *worker) stillCalled(queue *fleet.Queue) bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	if time.Since(w.calledAt[queue.Name()]) > queueAge {
		delete(w.calledAt, queue.Name())
		return false
	}
	return true
}

// pull asks for a ticket only while a slot is free, so that none waits here
// while another worker is idle.
func (w *worker) pull(ctx, pulling context.Context, queue *fleet.Queue, kind Kind) {
	for healthy := true; w.slots.awaitFree(pulling) && w.stillCalled(queue); {
		ticket, err := queue.Pull(pulling)
		if err != nil && healthy && pulling.Err() == nil {
			w.Logger.Warn("cannot pull tasks; retrying", "error", err)
		}
		if healthy = err == nil; !healthy {
			fleet.Sleep(pulling, pullRetry)
		}
		if ticket == nil {
			continue
		}
		seat := w.slots.tryTake()
		if seat == nil {
			// Another queue's ticket came first. This job is next here, and meanwhile other workers may have it.
			queue.Publish(ticket.Trace(ctx), ticket.Job, 1)
			ticket.Queued = false
			seat = w.slots.take(pulling)
		}
		if seat != nil {
			w.begin(ctx, *ticket, kind, seat)
		}
	}
}
