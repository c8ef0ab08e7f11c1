package worker

import (
	"context"
	"crypto/rand"
	"time"

	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/parallel"
)

// timeSlice is the time for which one job has one of the worker's slots.
type timeSlice struct {
	*worker
	kind        Kind
	job         *cachedJob
	link        fleet.Link
	reservation *reservation
	turn        *turn

	// claimed receives once for each claim: its task, or nil if there is none to run.
	claimed chan *claimedTask
	// over is closed when the slice runs no more tasks.
	over chan struct{}
}

// claimedTask is a task that the worker holds on a lease.
type claimedTask struct {
	*fleet.Grant
	lease string
}

// runTimeSlice claims and runs tasks of the turn's job until the slice is over, and reports whether the job
// had tasks for all of it. Whatever goes wrong, a live dispatcher sends another ticket.
func (w *worker) runTimeSlice(ctx context.Context, turn *turn, reserved *reservation) (filled bool) {
	ticket := turn.ticket
	job := w.jobs.beginSlice(ticket.Job)
	defer w.jobs.endSlice(job)
	link, inProcess := w.client.Dial(ticket.Job, &job.route)
	slice := &timeSlice{
		worker: w, kind: turn.kind, job: job, link: link, reservation: reserved, turn: turn,
		claimed: make(chan *claimedTask), over: make(chan struct{}),
	}
	defer close(slice.over)
	filled = slice.run(ticket.Trace(ctx), fleet.Claim{Worker: w.self.ID, Ticket: ticket.Queued, InProcess: inProcess})
	w.shares.end(slice.turn, time.Now())
	if job.isIgnored() {
		w.shares.setAside(ticket.Job)
	}
	return filled
}

// lendSlot frees the slot while wait runs. The job is not charged for that time.
func (t *timeSlice) lendSlot(ctx context.Context, alone bool, wait func()) {
	t.shares.end(t.turn, time.Now())
	t.reservation.release()
	wait()
	t.reservation.reacquire(ctx, alone)
	t.turn = t.shares.begin(t.turn.ticket, t.kind, time.Now())
}

// run keeps one claim under way, or several where the dispatcher is far away and tasks are short, and runs their tasks.
// It reports whether the slice has ended because its time was up.
func (t *timeSlice) run(ctx context.Context, claim fleet.Claim) (timeIsUp bool) {
	began := time.Now()
	underWay := 0
	misses := 0 // claims in a row that brought no task
	claiming := true
	for !t.job.isIgnored() && !t.draining() && ctx.Err() == nil {
		ahead := t.job.claimsAhead()
		for claiming && underWay <= ahead {
			next := claim
			// Within a process, a moment's wait for the next task is far cheaper than a new ticket from the broker.
			next.Wait = ahead > 0 || claim.InProcess
			t.running.Go(func() { t.claimTask(ctx, next) })
			underWay++
			claim.Ticket = false // Only the first claim uses up the ticket.
		}
		if underWay == 0 {
			return timeIsUp
		}
		task := <-t.claimed
		underWay--
		if task == nil {
			misses++
			claiming = claiming && misses <= ahead
			continue
		}
		misses = 0
		var done bool
		parallel.Do("tasks of "+t.kind.Name, func() { done = t.runTask(ctx, task) })
		if !done || task.Suspect { // A suspect task has taken every slot.
			return false
		}
		timeIsUp = time.Since(began) > max(fleet.MinTimeSlice, fleet.FarTimeSlice(t.job.route.RoundTrip()))
		// A task that waits for a slot goes before a new one.
		if t.slots.waitingTasks.Load() > 0 || timeIsUp {
			claiming = false
		}
	}
	return false
}

// claimTask claims a task and passes it to the slice. If the slice does not begin it soon, the task goes back to the dispatcher.
func (t *timeSlice) claimTask(ctx context.Context, claim fleet.Claim) {
	claim.Lease = rand.Text()
	claim.Slots = t.Slots
	grant, err := t.link.Claim(ctx, claim)
	if err != nil {
		t.job.ignoreTickets()
	}
	if grant != nil {
		select {
		case t.claimed <- &claimedTask{Grant: grant, lease: claim.Lease}:
			return
		case <-t.over:
		case <-time.After(fleet.UnbegunTaskTime):
		}
		returning, cancel := context.WithTimeout(context.WithoutCancel(ctx), fleet.ReleaseTimeout)
		defer cancel()
		_, _ = t.link.Report(returning, fleet.Report{Lease: claim.Lease, State: fleet.Returned}) // If it is lost, the lease runs out.
	}
	select {
	case t.claimed <- nil:
	case <-t.over:
	}
}
