package dispatcher

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/pepfleet/pepfleet/internal/fleet"
)

const (
	// maxIDBytes bounds the ID of a lease or a worker.
	maxIDBytes = 64
	// floodBytes of results beyond the window fail the job. Only a worker that ignores a pause gets that far.
	floodBytes = 1 << 30
	// maxAheadBytes bounds what a worker sends of one task before it has heard whether it must pause.
	maxAheadBytes = 8 << 20
)

// lease is one worker's attempt at a task.
type lease struct {
	id, worker string
	inProcess  bool
	silence    time.Duration // since the worker's last message
	marks      int           // how many marks a suspect task has sent
	lastMark   string
	receipt    []byte // the pages of a large receipt so far
}

// Spec implements fleet.Link.
func (s *scheduler) Spec(context.Context) ([]byte, error) { return s.job.Spec, nil }

// claimable is how many tasks may start. While the output is behind, only the task that it waits for may.
func (s *scheduler) claimable() int {
	switch {
	case s.ended != nil || len(s.waiting) == 0:
		return 0
	case len(s.paused) == 0 && s.bufferedBytes <= s.window.maxBufferedBytes():
		return len(s.waiting)
	case s.waiting[0] == s.open[0]:
		return 1
	default:
		return 0
	}
}

// Claim implements fleet.Link.
func (s *scheduler) Claim(_ context.Context, claim fleet.Claim) (*fleet.Grant, error) {
	if claim.Lease == "" || max(len(claim.Lease), len(claim.Worker)) > maxIDBytes {
		return nil, errors.New("malformed claim")
	}
	s.mu.Lock()
	defer s.unlock()
	if claim.Wait && s.leased[claim.Lease] == nil {
		s.awaitTask()
	}
	task, repeated := s.leased[claim.Lease]
	if !repeated {
		if claim.Ticket {
			s.tickets = max(0, s.tickets-1)
			s.usedTickets++
		}
		if s.claimable() == 0 {
			return nil, nil
		}
		task = popFront(&s.waiting)
		s.plannedBytes -= cap(task.Input)
		task.lease = &lease{id: claim.Lease, worker: claim.Worker, inProcess: claim.InProcess}
		s.leased[claim.Lease] = task
		s.window.beginLease(claim)
		s.claims++
		s.idle = false
		s.changed.Broadcast()
	}
	task.lease.silence = 0
	return &fleet.Grant{
		Task: task.index, Input: task.Input, Suspect: task.suspect(),
		Resume: task.received, Checksum: task.checksum, Ahead: s.aheadBytes(task),
	}, nil
}

// awaitTask delays the answer to a claim until a task may start, if more are to come.
func (s *scheduler) awaitTask() {
	s.waitingClaims++
	s.waitWhile(fleet.ClaimWait, func() bool { return s.claimable() == 0 && !s.allAdded })
	s.waitingClaims--
}

// aheadBytes lets a worker send the whole of a result that the window has planned for, and otherwise a share.
func (s *scheduler) aheadBytes(task *openTask) int {
	return min(maxAheadBytes, max(task.ResultSize+task.ResultSize/4, maxAheadBytes/len(s.leased)))
}

// Report implements fleet.Link.
func (s *scheduler) Report(_ context.Context, report fleet.Report) (fleet.Verdict, error) {
	s.mu.Lock()
	defer s.unlock()
	task := s.leased[report.Lease]
	if task == nil || s.ended != nil {
		return fleet.Stop, nil
	}
	held := task.lease
	held.silence = 0
	followsFrames := len(report.Frame) > 0 && report.State == fleet.Running || report.State == fleet.Done || report.State == fleet.Failed
	if followsFrames && report.Offset > task.received {
		return fleet.Repeat, nil
	}
	switch report.State {
	case fleet.Running:
		return s.receive(task, held, report), nil
	case fleet.Marked:
		held.marks++
		held.lastMark = fleet.Printable(report.Note)
		return fleet.Continue, nil
	case fleet.Closing:
		if report.Offset == int64(len(held.receipt)) && len(held.receipt)+len(report.Frame) <= fleet.MaxReceipt {
			held.receipt = append(held.receipt, report.Frame...)
		}
		return fleet.Continue, nil
	case fleet.Done:
		if report.Offset == task.received {
			s.finish(task, append(held.receipt, report.Receipt...), nil)
		} else {
			s.refuseToJoin(task, "results of different sizes")
		}
	case fleet.Diverged:
		s.refuseToJoin(task, "different bytes")
	case fleet.Failed:
		s.finish(task, nil, reportedError(task, report))
	case fleet.TooSlow:
		s.endLease(task)
		s.fail(fleet.ErrTooSlow)
	case fleet.Released:
		s.retry(task, "released")
	case fleet.Returned:
		s.endLease(task)
		s.offer(task)
	default:
		return fleet.Stop, errors.New("malformed report: unknown state")
	}
	return fleet.Stop, nil
}

// reportedError is the error of a task that a worker reports as failed.
func reportedError(task *openTask, report fleet.Report) error {
	err := fmt.Errorf("%s: %s", task.Label, report.Note)
	if report.Storage {
		return fleet.Mark(err, fleet.ErrStorage)
	}
	return err
}

// refuseToJoin ends the job, whatever the task's Failed would say, since no result of such workers can be trusted.
func (s *scheduler) refuseToJoin(task *openTask, difference string) {
	s.endLease(task)
	s.fail(fmt.Errorf("%s: two workers gave %s; run one version of pepfleet on all, and only plugins that always give the same answer",
		task.Label, difference))
}

// receive takes a frame or a heartbeat, and says whether the task may go on.
func (s *scheduler) receive(task *openTask, held *lease, report fleet.Report) fleet.Verdict {
	switch {
	case len(report.Frame) == 0:
		// A paused worker gets its answer when it may go on, or after one heartbeat.
		s.waitWhile(fleet.Heartbeat, func() bool { return task.lease == held && s.mustPause(task) })
	case s.job.Output == nil || s.bufferedBytes > s.window.maxBufferedBytes()+floodBytes:
		s.fail(fmt.Errorf("%s: a worker sends results that the job cannot take", task.Label))
		return fleet.Stop
	case report.Offset >= 0 && report.Offset+int64(len(report.Frame)) > task.received: // Any other frame is a repeat.
		fresh := report.Frame[task.received-report.Offset:]
		task.frames = append(task.frames, fresh)
		task.received += int64(len(fresh))
		if !held.inProcess || !s.localWorkersStay {
			task.checksum = task.checksum.Add(fresh)
		}
		s.bufferedBytes += cap(fresh)
		if task == s.open[0] {
			s.changed.Broadcast()
		}
	}
	switch {
	case task.lease != held || s.ended != nil: // That may have changed during the wait.
		return fleet.Stop
	case !s.mustPause(task):
		delete(s.paused, held)
		return fleet.Continue
	case len(report.Frame) > 0:
		s.paused[held] = true
	}
	return fleet.Pause
}

// mustPause reports whether too many results are buffered for a task to send more.
// It never holds back the frame that the output is waiting for.
func (s *scheduler) mustPause(task *openTask) bool {
	return s.bufferedBytes > s.window.maxBufferedBytes() && (task != s.open[0] || len(task.frames) > 1)
}

// waitWhile waits, with the lock held, while a condition holds and the job runs, but no longer than limit.
func (s *scheduler) waitWhile(limit time.Duration, holds func() bool) {
	if !holds() {
		return
	}
	timedOut := false
	timer := time.AfterFunc(limit, func() { s.update(func() { timedOut = true }) })
	defer timer.Stop()
	for !timedOut && s.ended == nil && holds() {
		s.changed.Wait()
	}
}

// hasLateWorker reports whether a worker in another process has missed a heartbeat.
func (s *scheduler) hasLateWorker() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, task := range s.leased {
		if !task.lease.inProcess && task.lease.silence > fleet.Heartbeat {
			return true
		}
	}
	return false
}

// ageLeases adds to the silence of every lease, and takes back the tasks whose leases have expired.
func (s *scheduler) ageLeases(elapsed time.Duration) {
	s.update(func() {
		for _, task := range s.leased {
			task.lease.silence += elapsed
			if task.lease.inProcess || task.lease.silence < fleet.LeaseTime {
				continue
			}
			task.countLoss(task.lease, s.paused[task.lease])
			if task.poisonous() {
				s.finish(task, nil, task.lostWorkersError())
			} else {
				s.retry(task, "lost")
			}
		}
	})
}

func (s *scheduler) endLease(task *openTask) {
	delete(s.paused, task.lease)
	delete(s.leased, task.lease.id)
	s.window.endLease(task.lease.worker)
	task.lease = nil
	s.changed.Broadcast()
}

// retry ends a task's lease and offers it again. Its frames stay, and the next attempt goes on after them.
func (s *scheduler) retry(task *openTask, reason string) {
	s.events.retried(task, reason)
	s.retries++
	s.endLease(task)
	s.offer(task)
}
