package worker

import (
	"context"
	"slices"
	"time"

	"github.com/pepfleet/pepfleet/internal/fleet"
)

// maxQueues bounds the queues that a worker pulls from at once. Jobs beyond them reach idle slots by discovery alone.
const maxQueues = 64

// onDiscovery gives a job that this worker can run its share of the slots, and starts to pull from its queue.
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
	w.shares.announce(request, ticket, kind, time.Now())
	if request.Direct { // The request takes the place of a ticket for each idle slot.
		for range w.Slots {
			if reserved := w.slots.tryReserve(); reserved != nil {
				w.running.Go(func() { w.runSlot(ctx, pulling, ticket, kind, reserved) })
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

// pull puts a slot to work for each ticket of a queue. It asks for a ticket only while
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
			// Another ticket took the slot. This one goes back on the queue, so that other workers need not wait.
			queue.Publish(ticket.Trace(ctx), ticket.Job, 1)
			continue
		}
		w.running.Go(func() { w.runSlot(ctx, pulling, *ticket, kind, reserved) })
	}
}

// runSlot keeps a slot at work. Its first time slice is for the ticket's job. If that job fills the slice, there may be more
// work than slots, and each further slice is for the job that is next in line. When none has a task, the slot is free again.
func (w *worker) runSlot(ctx, pulling context.Context, ticket fleet.Ticket, kind Kind, reserved *reservation) {
	defer reserved.close()
	if !w.runTimeSlice(ctx, w.shares.begin(ticket, kind, time.Now()), reserved) {
		return
	}
	var exhausted []string // the jobs that have run out of tasks since a slice was last filled
	// The slot is given up after a suspect task, which has taken all of them, and for a task that waits to go on.
	for reserved.held == 1 && w.slots.waitingTasks.Load() == 0 && pulling.Err() == nil && !w.draining() {
		next := w.shares.beginNext(exhausted, time.Now())
		if next == nil {
			return
		}
		if w.runTimeSlice(ctx, next, reserved) {
			exhausted = nil
		} else {
			exhausted = append(exhausted, next.ticket.Job)
		}
	}
}
