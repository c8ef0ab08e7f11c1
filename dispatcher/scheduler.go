package dispatcher

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strconv"
	"sync"

	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/parallel"
)

const (
	// maxFinishedBytes bounds what finished tasks hold while an earlier one runs, in a job without output.
	maxFinishedBytes = 256 << 20
	// idleReadAhead is how many tasks may wait while none runs, so that the
	// backlog of a job of unknown size still tells how many workers to start.
	idleReadAhead = 256
)

// scheduler is the only record of a job: its window of open tasks, their leases and their results
// so far. This file adds tasks and takes results out. Workers' calls are in lease.go.
type scheduler struct {
	job            Job
	events         *events
	fail           context.CancelCauseFunc // ends the job
	publishTickets func(count int)
	// localWorkersStay says that no other worker will have to go on from the bytes of one in this process.
	localWorkersStay bool

	mu      sync.Mutex // is released with unlock
	changed *sync.Cond
	ended   error // why the job has ended; nil while it runs

	open          []*openTask          // the window, by index
	waiting       []*openTask          // those that need a worker, by index
	leased        map[string]*openTask // those that have a worker, by the ID of the lease
	paused        map[*lease]bool      // the leases whose workers wait for the output to catch up
	allAdded      bool                 // the job has no more tasks to add
	waitingClaims int                  // claims whose answers wait for a task
	idle          bool                 // tasks have waited while none ran

	window                                     window
	plannedBytes, bufferedBytes, finishedBytes int

	counters
}

// counters are a job's running totals.
type counters struct {
	added, done, failed, retries int // tasks
	addedWeight, endedWeight     int64

	claims      int // that were granted a task
	tickets     int // that are believed to be in the queue
	usedTickets int // that have come back as claims
}

// openTask is a task in the window.
type openTask struct {
	Task
	index    int
	lease    *lease         // nil unless a worker has the task
	frames   [][]byte       // the part of the result that is not yet written
	received int64          // bytes of the result so far, over all attempts
	checksum fleet.Checksum // of those bytes
	lostWorkers

	finished bool
	receipt  []byte
	failure  error
}

// retainedBytes is the memory that a finished task holds, besides its frames.
func (t *openTask) retainedBytes() int {
	const overhead = 512
	return overhead + cap(t.Input) + cap(t.receipt)
}

func newScheduler(ctx context.Context, job Job, events *events, fail context.CancelCauseFunc, publishTickets func(int)) *scheduler {
	s := &scheduler{
		job: job, events: events, fail: fail, publishTickets: publishTickets,
		leased: map[string]*openTask{}, paused: map[*lease]bool{}, window: newWindow(parallel.Memory()),
	}
	s.changed = sync.NewCond(&s.mu)
	context.AfterFunc(ctx, func() { s.update(func() { s.ended = context.Cause(ctx) }) })
	return s
}

// unlock releases the lock, and publishes the tickets that the job is short of. The queue is
// first come, first served, so a job keeps few tickets there, and a new job is soon at the front.
// Each claim brings the next ticket, which fills a fleet in a few round trips.
func (s *scheduler) unlock() {
	wanted := min(s.claimable(), 2+int(math.Sqrt(float64(len(s.leased)))))
	missing := max(0, wanted-s.tickets)
	s.tickets += missing
	s.mu.Unlock()
	s.publishTickets(missing)
}

// update makes a change that other goroutines may be waiting for.
func (s *scheduler) update(change func()) {
	s.mu.Lock()
	defer s.unlock()
	change()
	s.changed.Broadcast()
}

// add waits for room in the window, then offers the task to workers.
func (s *scheduler) add(task Task) error {
	task.Weight = max(1, task.Weight)
	s.mu.Lock()
	defer s.unlock()
	if s.job.Output == nil {
		task.ResultSize = 0
	} else {
		s.window.expect(cap(task.Input) + task.ResultSize)
	}
	for s.ended == nil && !s.hasRoom(task) {
		s.changed.Wait()
	}
	if s.ended != nil {
		return s.ended
	}
	task.Label = cmp.Or(task.Label, "task "+strconv.Itoa(s.added))
	opened := &openTask{Task: task, index: s.added}
	s.open = append(s.open, opened)
	s.added++
	s.addedWeight += task.Weight
	s.plannedBytes += task.ResultSize
	s.offer(opened)
	if s.waitingClaims > 0 {
		s.changed.Broadcast()
	}
	return nil
}

// offer puts a task among those that wait for a worker.
func (s *scheduler) offer(task *openTask) {
	at, _ := slices.BinarySearchFunc(s.waiting, task, func(a, b *openTask) int { return a.index - b.index })
	s.waiting = slices.Insert(s.waiting, at, task)
	s.plannedBytes += cap(task.Input)
}

// hasRoom reports whether the window can take a task. It keeps one task waiting for each
// that runs, and a few more, so the window grows with the fleet as far as memory allows.
func (s *scheduler) hasRoom(task Task) bool {
	readAhead := 4 + len(s.leased)
	if s.idle {
		readAhead = idleReadAhead
	}
	maxPlannedBytes := s.window.maxPlannedBytes()
	finishedLimit := maxFinishedBytes
	if s.job.Output != nil {
		finishedLimit = maxPlannedBytes
	}
	fits := s.plannedBytes == 0 || s.plannedBytes+cap(task.Input)+task.ResultSize <= maxPlannedBytes
	return fits && len(s.waiting) < readAhead && s.finishedBytes <= finishedLimit
}

// finish ends a task and its lease. A failure that the task does not handle ends the job.
func (s *scheduler) finish(task *openTask, receipt []byte, failure error) {
	s.endLease(task)
	task.receipt, task.failure = receipt, failure
	s.events.ended(task)
	switch {
	case failure == nil:
		s.done++
	case task.Failed == nil:
		s.fail(failure)
		return
	default:
		s.failed++
	}
	task.finished = true
	s.endedWeight += task.Weight
	s.finishedBytes += task.retainedBytes()
}

// nextResult waits for the next frame of the first open task. Once that task has finished and has
// no more frames, it returns the task instead. After the last task it returns errFinished.
func (s *scheduler) nextResult() (frame []byte, finished *openTask, err error) {
	s.mu.Lock()
	defer s.unlock()
	for s.ended == nil {
		switch {
		case len(s.open) == 0 && s.allAdded:
			return nil, nil, errFinished
		case len(s.open) > 0 && len(s.open[0].frames) > 0:
			if s.bufferedBytes > s.window.maxBufferedBytes() {
				s.changed.Broadcast() // Paused tasks may be able to go on.
			}
			frame = popFront(&s.open[0].frames)
			s.bufferedBytes -= cap(frame)
			return frame, nil, nil
		case len(s.open) > 0 && s.open[0].finished:
			finished = popFront(&s.open)
			s.plannedBytes -= finished.ResultSize
			s.finishedBytes -= finished.retainedBytes()
			s.changed.Broadcast()
			return nil, finished, nil
		}
		s.changed.Wait()
	}
	return nil, nil, s.ended
}

// popFront removes the first element of a queue. It clears its place, so that the element can be collected.
func popFront[T any](queue *[]T) T {
	first := (*queue)[0]
	clear((*queue)[:1])
	*queue = (*queue)[1:]
	return first
}

// snapshot is the state of the job at one moment.
type snapshot struct {
	counters
	claimable, running int
	// backlog is the tasks that have yet to start, with a guess at those not yet read.
	backlog int
	// suspect, if not nil, describes the waiting task that is the most likely to have killed its workers.
	suspect error
}

func (s *scheduler) snapshot() snapshot {
	s.mu.Lock()
	defer s.mu.Unlock()
	now := snapshot{counters: s.counters, claimable: s.claimable(), running: len(s.leased), backlog: len(s.waiting)}
	if unread := s.job.Total - s.addedWeight; unread > 0 && s.added > 0 && !s.allAdded {
		now.backlog += int(math.Ceil(float64(unread) * float64(s.added) / float64(s.addedWeight)))
	}
	if len(s.waiting) > 0 {
		worst := slices.MaxFunc(s.waiting, func(a, b *openTask) int { return a.losses - b.losses })
		if worst.suspect() {
			now.suspect = worst.lostWorkersError()
		}
	}
	return now
}
