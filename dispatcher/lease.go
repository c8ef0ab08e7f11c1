package dispatcher

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/pepfleet/pepfleet/internal/fleet"
)

const (
	// maxLosses is how many workers may die on one task before it is blamed.
	maxLosses = 5
	// maxSlots keeps one worker's word from opening the window without bound.
	maxSlots = 1024
)

// member is a worker that has lately been heard from.
type member struct {
	slots     int
	inProcess bool
	silence   time.Duration
}

// lease is one attempt at a task.
type lease struct {
	id     string
	holder *member
	// silence is the lease's own, which catches a task that a live worker has dropped.
	silence time.Duration
}

// Spec implements fleet.Link.
func (l *ledger) Spec(context.Context) ([]byte, error) { return l.spec, nil }

// Claim implements fleet.Link.
func (l *ledger) Claim(_ context.Context, claim fleet.Claim) (*fleet.Grant, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	task := l.leases[claim.Lease]
	if task == nil {
		first := slices.IndexFunc(l.open, (*entry).waiting)
		if first < 0 || l.ended != nil {
			return nil, nil
		}
		holder := l.members[claim.Worker]
		if holder == nil {
			holder = &member{slots: max(1, min(claim.Slots, maxSlots)), inProcess: claim.InProcess}
			l.members[claim.Worker] = holder
			l.changed.Broadcast()
		}
		task = l.open[first]
		task.lease = &lease{id: claim.Lease, holder: holder}
		l.leases[claim.Lease] = task
		l.claims++
	}
	task.lease.renew()
	return &fleet.Grant{Task: task.index, Resume: task.received, Input: task.Input}, nil
}

func (le *lease) renew() { le.silence, le.holder.silence = 0, 0 }

// Report implements fleet.Link.
func (l *ledger) Report(_ context.Context, report fleet.Report) (fleet.Verdict, error) {
	verdict, reopened := l.record(report)
	if reopened {
		l.publish(1)
	}
	return verdict, nil
}

func (l *ledger) record(report fleet.Report) (verdict fleet.Verdict, reopened bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	task := l.leases[report.Lease]
	if task == nil || l.ended != nil {
		return fleet.Stop, false
	}
	task.lease.renew()
	switch report.State {
	case fleet.Running:
		if len(report.Frame) == 0 {
			l.awaitRoom(report.Lease)
		} else {
			l.store(task, report)
		}
		return l.pace(report.Lease)
	case fleet.Done:
		if report.Offset != task.received {
			l.fail(fmt.Errorf("%s: two workers gave results of different sizes; run one version of pepfleet on all", task.Label))
			return fleet.Stop, false
		}
		task.done, task.receipt = true, report.Receipt
	case fleet.Failed:
		l.fail(fmt.Errorf("%s: %s", task.Label, report.Error))
		return fleet.Stop, false
	case fleet.Released:
	}
	l.revoke(task)
	return fleet.Stop, !task.done
}

// store keeps a frame unless it is a repeat.
func (l *ledger) store(task *entry, report fleet.Report) {
	if report.Offset != task.received {
		return
	}
	task.frames = append(task.frames, report.Frame)
	task.received += int64(len(report.Frame))
	l.buffered += cap(report.Frame)
	if task == l.open[0] {
		l.changed.Broadcast()
	}
}

// full never holds back the frame that the output is waiting for.
func (l *ledger) full(task *entry) bool {
	return l.buffered > bufferedBytes && (task != l.open[0] || len(task.frames) > 1)
}

// pace tells the holder of a lease whether to go on. A paused task gives up
// its slot while the first one has none, or the job could never advance.
func (l *ledger) pace(leaseID string) (verdict fleet.Verdict, reopened bool) {
	switch task := l.leases[leaseID]; {
	case task == nil || l.ended != nil:
		return fleet.Stop, false
	case !l.full(task):
		return fleet.Continue, false
	case l.open[0].waiting():
		l.revoke(task)
		return fleet.Stop, true
	default:
		return fleet.Pause, false
	}
}

// awaitRoom holds a paused worker's report for up to one heartbeat.
func (l *ledger) awaitRoom(leaseID string) {
	overdue := false
	timer := time.AfterFunc(fleet.Heartbeat, func() { l.update(func() { overdue = true }) })
	defer timer.Stop()
	for !overdue && l.ended == nil {
		if task := l.leases[leaseID]; task == nil || !l.full(task) || l.open[0].waiting() {
			return
		}
		l.changed.Wait()
	}
}

// revoke ends a lease. The frames stay, and the next attempt goes on after them.
func (l *ledger) revoke(task *entry) {
	delete(l.leases, task.lease.id)
	task.lease = nil
	l.changed.Broadcast()
}

// age lets time pass, and offers the tasks of silent workers again.
func (l *ledger) age(elapsed time.Duration) {
	reopened := 0
	l.update(func() {
		for name, m := range l.members {
			if m.silence += elapsed; !m.inProcess && m.silence > 2*fleet.LeaseTime {
				delete(l.members, name)
			}
		}
		for _, task := range l.leases {
			if task.lease.silence += elapsed; task.lease.holder.inProcess || task.lease.silence < fleet.LeaseTime {
				continue
			}
			l.revoke(task)
			reopened++
			if task.losses++; task.losses == maxLosses {
				l.fail(fmt.Errorf("%s: %d workers died or fell silent on this task; see their logs", task.Label, maxLosses))
			}
		}
	})
	l.publish(reopened)
}
