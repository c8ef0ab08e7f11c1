package dispatcher

import (
	"context"
	"math"
	"slices"
	"strconv"
	"sync"
)

const (
	// plannedBytes bounds the inputs of waiting tasks, with the expected results of all open ones.
	plannedBytes = 24 << 20
	// bufferedBytes bounds the results that wait for the output, for when the
	// guesses were too low. It is above plannedBytes, so that a slow output
	// seldom pauses a task.
	bufferedBytes = 28 << 20
	// overtakenBytes bounds what finished tasks hold while an earlier one runs, in a job without output.
	overtakenBytes = 256 << 20
	// idleReadAhead is how many tasks may wait while none runs, so that the
	// backlog of a job of unknown size still tells how many workers to start.
	idleReadAhead = 256
)

// ledger is the record of a job: the window of open tasks and their results so
// far. This file has the dispatcher's side of it, lease.go the workers'.
type ledger struct {
	job     Job
	events  *events
	fail    context.CancelCauseFunc
	publish func(tickets int)

	mu      sync.Mutex
	changed *sync.Cond
	ended   error

	open    []*entry // by index
	waiting []*entry // by index
	leases  map[string]*entry
	paused  int // leases
	sealed  bool
	idle    bool

	planned, buffered, overtaken int // bytes

	tally
}

// tally is what a ledger counts.
type tally struct {
	added, done, failed, retries int
	addedWeight, endedWeight     int64
	// tickets are believed to be in the queue, and redeemed have come back as claims.
	tickets, redeemed, claims int
}

// entry is an open task.
type entry struct {
	Task
	index    int
	lease    *lease
	frames   [][]byte
	received int64
	history

	finished bool
	receipt  []byte
	failure  error
}

// remains is the memory that a finished task holds, besides its frames.
func (e *entry) remains() int {
	const bookkeeping = 512
	return bookkeeping + cap(e.Input) + cap(e.receipt)
}

func newLedger(ctx context.Context, job Job, events *events, fail context.CancelCauseFunc, publish func(int)) *ledger {
	l := &ledger{job: job, events: events, fail: fail, publish: publish, leases: map[string]*entry{}}
	l.changed = sync.NewCond(&l.mu)
	context.AfterFunc(ctx, func() { l.update(func() { l.ended = context.Cause(ctx) }) })
	return l
}

// unlock releases the ledger, and tops up its tickets. The queue is first come,
// first served, so a job keeps few there: a newcomer is then soon at the front.
// Each claim brings the next ticket, which fills a fleet in a few round trips.
func (l *ledger) unlock() {
	missing := max(0, min(l.claimable(), 2+int(math.Sqrt(float64(len(l.leases)))))-l.tickets)
	l.tickets += missing
	l.mu.Unlock()
	l.publish(missing)
}

// update makes a change that others may be waiting for.
func (l *ledger) update(change func()) {
	l.mu.Lock()
	defer l.unlock()
	change()
	l.changed.Broadcast()
}

// add waits for room in the window, then offers the task.
func (l *ledger) add(task Task) error {
	if task.Weight = max(1, task.Weight); l.job.Output == nil {
		task.ResultSize = 0
	}
	l.mu.Lock()
	defer l.unlock()
	for l.ended == nil && !l.hasRoom(task) {
		l.changed.Wait()
	}
	if l.ended != nil {
		return l.ended
	}
	if task.Label == "" {
		task.Label = "task " + strconv.Itoa(l.added)
	}
	e := &entry{Task: task, index: l.added}
	l.open = append(l.open, e)
	l.added++
	l.addedWeight += task.Weight
	l.planned += task.ResultSize
	l.offer(e)
	return nil
}

// offer makes a task wait for a worker.
func (l *ledger) offer(e *entry) {
	at, _ := slices.BinarySearchFunc(l.waiting, e.index, func(other *entry, index int) int { return other.index - index })
	l.waiting = slices.Insert(l.waiting, at, e)
	l.planned += cap(e.Input)
}

// hasRoom keeps a task waiting for each that runs, and a few more. So the
// window grows with the fleet, as far as memory allows.
func (l *ledger) hasRoom(task Task) bool {
	ahead := 4 + len(l.leases)
	if l.idle {
		ahead = idleReadAhead
	}
	fits := l.planned == 0 || l.planned+cap(task.Input)+task.ResultSize <= plannedBytes
	overtaken := overtakenBytes
	if l.job.Output != nil {
		overtaken = plannedBytes
	}
	return fits && len(l.waiting) < ahead && l.overtaken <= overtaken
}

// seal records that no more tasks will be added.
func (l *ledger) seal() { l.update(func() { l.sealed = true }) }

// finish ends a task that has no lease. A failure that the task does not handle ends the job.
func (l *ledger) finish(task *entry, receipt []byte, failure error) {
	task.receipt, task.failure = receipt, failure
	l.events.ended(task)
	switch {
	case failure == nil:
		l.done++
	case task.Failed == nil:
		l.fail(failure)
		return
	default:
		l.failed++
	}
	task.finished = true
	l.endedWeight += task.Weight
	l.overtaken += task.remains()
}

// delivery is a frame of the first open task, or that task once it has no more.
type delivery struct {
	frame    []byte
	finished *entry
}

// take waits for the next delivery, and returns errFinished after the last.
func (l *ledger) take() (delivery, error) {
	l.mu.Lock()
	defer l.unlock()
	for ; l.ended == nil; l.changed.Wait() {
		if len(l.open) == 0 {
			if l.sealed {
				return delivery{}, errFinished
			}
			continue
		}
		switch head := l.open[0]; {
		case len(head.frames) > 0:
			frame := head.frames[0]
			head.frames[0], head.frames = nil, head.frames[1:]
			if l.buffered > bufferedBytes {
				l.changed.Broadcast()
			}
			l.buffered -= cap(frame)
			return delivery{frame: frame}, nil
		case head.finished:
			l.open[0], l.open = nil, l.open[1:]
			l.planned -= head.ResultSize
			l.overtaken -= head.remains()
			l.changed.Broadcast()
			return delivery{finished: head}, nil
		}
	}
	return delivery{}, l.ended
}

// census is the state of the job at one moment.
type census struct {
	tally
	claimable, running int
	// backlog is the tasks that have yet to start, with a guess at those not yet read.
	backlog int
	// suspicion, if not empty, names a task that may have killed its workers.
	suspicion string
}

func (l *ledger) census() census {
	l.mu.Lock()
	defer l.mu.Unlock()
	c := census{tally: l.tally, claimable: l.claimable(), running: len(l.leases), backlog: len(l.waiting)}
	if unread := l.job.Total - l.addedWeight; unread > 0 && l.added > 0 && !l.sealed {
		c.backlog += int(math.Ceil(float64(unread) * float64(l.added) / float64(l.addedWeight)))
	}
	var worst *entry
	for _, e := range l.waiting {
		if e.suspect() && (worst == nil || e.losses > worst.losses) {
			worst = e
		}
	}
	if worst != nil {
		c.suspicion = worst.accusation().Error()
	}
	return c
}
