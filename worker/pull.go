package worker

import (
	"context"
	"slices"
	"time"

	"github.com/pepfleet/pepfleet/internal/fleet"
)

// maxQueues bounds the queues that a worker pulls from at once. Jobs beyond them get only idle slots.
const maxQueues = 64

// onDiscovery starts to pull from the queue of a job that this worker can run.
// Tasks run under ctx. The context pulling ends earlier, when the worker takes no more.
func (w *worker) onDiscovery(ctx, pulling context.Context, request fleet.DiscoveryRequest, ticket fleet.Ticket) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if request.Protocol != fleet.Protocol && time.Since(w.lastProtocolWarning) > fleet.ProtocolWarningInterval {
		w.lastProtocolWarning = time.Now()
		w.Logger.Warn("refused a job of another protocol version; run one version of pepfleet on all",
			"job", request.Job, "job_protocol", request.Protocol, "worker_protocol", fleet.Protocol)
	}
	if pulling.Err() != nil || !w.self.CanRun(request) {
		return
	}
	kind := w.Kinds[slices.Index(w.self.Kinds, request.Kind)]
	if request.Direct { // The request takes the place of a ticket for each idle slot.
		for range w.Slots {
			if reserved := w.slots.tryReserve(); reserved != nil {
				w.running.Go(func() { w.runTimeSlice(ctx, ticket, kind, reserved) })
			}
		}
	}
	queue, err := fleet.NewQueue(w.conn, w.JetStreamDomain, request)
	if err != nil {
		return
	}
	if _, pulled := w.lastRequest[queue.Name]; !pulled {
		if len(w.lastRequest) == maxQueues {
			return
		}
		w.running.Go(func() { w.pull(ctx, pulling, queue, kind) })
	}
	w.lastRequest[queue.Name] = time.Now()
}

// keepQueue reports whether any job still asks for a queue, and forgets the queue if none does.
func (w *worker) keepQueue(name string) bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	if time.Since(w.lastRequest[name]) > fleet.QueueIdleTime {
		delete(w.lastRequest, name)
		return false
	}
	return true
}

// pull starts a time slice for each ticket of a queue. It asks for a ticket only while
// a slot is free, so that no ticket waits here while another worker is idle.
func (w *worker) pull(ctx, pulling context.Context, queue *fleet.Queue, kind Kind) {
	failing := false
	for w.slots.awaitFree(pulling) && w.keepQueue(queue.Name) {
		ticket, err := queue.Pull(pulling)
		if err != nil && !failing && pulling.Err() == nil {
			w.Logger.Warn("cannot pull tasks; retrying", "error", err)
		}
		failing = err != nil
		if failing {
			fleet.Sleep(pulling, fleet.PullRetryDelay)
		}
		if ticket == nil {
			continue
		}
		reserved := w.slots.tryReserve()
		if reserved == nil {
			// Another queue's ticket took the slot. This job gets the next one, and its
			// ticket goes back on the queue, so that other workers need not wait.
			queue.Publish(ticket.Trace(ctx), ticket.Job, 1)
			ticket.Queued = false
			reserved = w.slots.reserve(pulling)
		}
		if reserved != nil {
			w.running.Go(func() { w.runTimeSlice(ctx, *ticket, kind, reserved) })
		}
	}
}
