package dispatcher

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/pepfleet/pepfleet/internal/fleet"
)

const (
	maxNameBytes = 64
	// floodBytes of buffered results are only reached by a worker that does not pause.
	floodBytes = 1 << 30
)

// lease is one attempt at a task.
type lease struct {
	id, worker string
	inProcess  bool
	silence    time.Duration
	paused     bool
	marks      int
	mark       string
	receipt    []byte
}

// Spec implements fleet.Link.
func (l *ledger) Spec(context.Context) ([]byte, error) { return l.job.Spec, nil }

// claimable is how many tasks may start. While the output is behind, that is
// only the one that it waits for.
func (l *ledger) claimable() int {
	switch {
	case l.ended != nil || len(l.waiting) == 0:
		return 0
	case l.paused == 0 && l.buffered <= bufferedBytes:
		return len(l.waiting)
	case l.waiting[0] == l.open[0]:
		return 1
	default:
		return 0
	}
}

// Claim implements fleet.Link.
func (l *ledger) Claim(_ context.Context, claim fleet.Claim) (*fleet.Grant, error) {
	if claim.Lease == "" || max(len(claim.Lease), len(claim.Worker)) > maxNameBytes {
		return nil, errors.New("malformed claim")
	}
	l.mu.Lock()
	defer l.unlock()
	task := l.leases[claim.Lease]
	if task == nil {
		if claim.Ticket {
			l.tickets = max(0, l.tickets-1)
			l.redeemed++
		}
		if l.claimable() == 0 {
			return nil, nil
		}
		task = l.waiting[0]
		l.waiting[0], l.waiting = nil, l.waiting[1:]
		l.planned -= cap(task.Input)
		task.lease = &lease{id: claim.Lease, worker: claim.Worker, inProcess: claim.InProcess}
		l.leases[claim.Lease] = task
		l.claims++
		l.idle = false
		l.changed.Broadcast()
	}
	task.lease.silence = 0
	return &fleet.Grant{Task: task.index, Resume: task.received, Suspect: task.suspect(), Input: task.Input}, nil
}

// Report implements fleet.Link.
func (l *ledger) Report(_ context.Context, report fleet.Report) (fleet.Verdict, error) {
	l.mu.Lock()
	defer l.unlock()
	task := l.leases[report.Lease]
	if task == nil || l.ended != nil {
		return fleet.Stop, nil
	}
	held := task.lease
	held.silence = 0
	switch report.State {
	case fleet.Running:
		return l.advance(task, report), nil
	case fleet.Marked:
		held.marks, held.mark = held.marks+1, fleet.Printable(report.Note)
		return fleet.Continue, nil
	case fleet.Closing:
		if report.Offset == int64(len(held.receipt)) && len(held.receipt)+len(report.Frame) <= fleet.MaxReceipt {
			held.receipt = append(held.receipt, report.Frame...)
		}
		return fleet.Continue, nil
	case fleet.Done:
		if l.revoke(task); report.Offset == task.received {
			l.finish(task, append(held.receipt, report.Receipt...), nil)
		} else {
			l.fail(fmt.Errorf("%s: two workers gave results of different sizes; run one version of pepfleet on all", task.Label))
		}
	case fleet.Failed:
		l.revoke(task)
		l.finish(task, nil, fmt.Errorf("%s: %s", task.Label, report.Note))
	case fleet.Released:
		l.retry(task, "released")
	default:
		return fleet.Stop, errors.New("malformed report: unknown state")
	}
	return fleet.Stop, nil
}

// advance takes a frame or a heartbeat, and says whether the task may go on.
func (l *ledger) advance(task *entry, report fleet.Report) fleet.Verdict {
	held := task.lease
	switch {
	case len(report.Frame) == 0:
		l.awaitRoom(task, held)
	case l.job.Output == nil || l.buffered > floodBytes:
		l.fail(fmt.Errorf("%s: a worker sends results that the job cannot take", task.Label))
		return fleet.Stop
	case report.Offset == task.received: // not a repeat
		task.frames = append(task.frames, report.Frame)
		task.received += int64(len(report.Frame))
		l.buffered += cap(report.Frame)
		if task == l.open[0] {
			l.changed.Broadcast()
		}
	}
	switch {
	case task.lease != held || l.ended != nil:
		return fleet.Stop
	case !l.full(task):
		l.setPaused(held, false)
		return fleet.Continue
	case len(report.Frame) > 0:
		l.setPaused(held, true)
	}
	return fleet.Pause
}

// full never holds back the frame that the output is waiting for.
func (l *ledger) full(task *entry) bool {
	return l.buffered > bufferedBytes && (task != l.open[0] || len(task.frames) > 1)
}

func (l *ledger) setPaused(held *lease, paused bool) {
	if held.paused {
		l.paused--
	}
	if held.paused = paused; paused {
		l.paused++
	}
}

// awaitRoom holds a paused worker's report for up to one heartbeat.
func (l *ledger) awaitRoom(task *entry, held *lease) {
	if !l.full(task) {
		return
	}
	overdue := false
	timer := time.AfterFunc(fleet.Heartbeat, func() { l.update(func() { overdue = true }) })
	defer timer.Stop()
	for !overdue && l.ended == nil && task.lease == held && l.full(task) {
		l.changed.Wait()
	}
}

// revoke ends a lease.
func (l *ledger) revoke(task *entry) {
	l.setPaused(task.lease, false)
	delete(l.leases, task.lease.id)
	task.lease = nil
	l.changed.Broadcast()
}

// retry offers a task again. Its frames stay, and the next attempt goes on after them.
func (l *ledger) retry(task *entry, reason string) {
	l.events.retried(task, task.lease.worker, reason)
	l.retries++
	l.revoke(task)
	l.offer(task)
}
