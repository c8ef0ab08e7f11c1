package dispatcher

import (
	"context"
	"sync"
)

const (
	// plannedBytes bounds the inputs and expected results of the open tasks.
	plannedBytes = 24 << 20
	// bufferedBytes bounds the results that wait for the output, for when the
	// guesses were too low. It is above plannedBytes, so that a slow output
	// leaves workers idle for other jobs rather than paused in this one.
	bufferedBytes = 28 << 20
)

// ledger is the record of a job: the window of open tasks and their results so
// far. This file has the dispatcher's side of it, lease.go the workers'.
type ledger struct {
	spec    []byte
	fail    context.CancelCauseFunc
	publish func(tickets int)

	mu      sync.Mutex
	changed *sync.Cond
	ended   error

	open     []*entry // in output order
	added    int
	sealed   bool
	planned  int
	buffered int

	leases  map[string]*entry
	members map[string]*member
	claims  int
}

// entry is an open task. It waits while it has neither a lease nor is done.
type entry struct {
	Task
	index    int
	lease    *lease
	losses   int
	frames   [][]byte
	received int64
	done     bool
	receipt  []byte
}

func (e *entry) waiting() bool { return e.lease == nil && !e.done }

func (t Task) footprint() int { return cap(t.Input) + t.ResultSize }

func newLedger(ctx context.Context, spec []byte, fail context.CancelCauseFunc, publish func(int)) *ledger {
	l := &ledger{spec: spec, fail: fail, publish: publish, leases: map[string]*entry{}, members: map[string]*member{}}
	l.changed = sync.NewCond(&l.mu)
	context.AfterFunc(ctx, func() { l.update(func() { l.ended = context.Cause(ctx) }) })
	return l
}

// update makes a change that others may be waiting for.
func (l *ledger) update(change func()) {
	l.mu.Lock()
	defer l.mu.Unlock()
	change()
	l.changed.Broadcast()
}

// add waits for room in the window, then offers the task.
func (l *ledger) add(task Task) error {
	l.mu.Lock()
	for l.ended == nil && !l.hasRoom(task) {
		l.changed.Wait()
	}
	if err := l.ended; err != nil {
		l.mu.Unlock()
		return err
	}
	l.open = append(l.open, &entry{Task: task, index: l.added})
	l.added++
	l.planned += task.footprint()
	l.mu.Unlock()
	l.publish(1)
	return nil
}

// hasRoom keeps two tasks open for each slot that works on the job, and two
// more, which is how workers that have not yet taken part get their first.
func (l *ledger) hasRoom(task Task) bool {
	window := 2
	for _, m := range l.members {
		window += 2 * m.slots
	}
	return len(l.open) == 0 || len(l.open) < window && l.planned+task.footprint() <= plannedBytes
}

// seal records that no more tasks will be added.
func (l *ledger) seal() { l.update(func() { l.sealed = true }) }

// delivery is a frame of the first open task, or that task once it has no more.
type delivery struct {
	frame    []byte
	finished *entry
}

// take waits for the next delivery, and returns errFinished after the last.
func (l *ledger) take() (delivery, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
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
		case head.done:
			l.open[0], l.open = nil, l.open[1:]
			l.planned -= head.footprint()
			l.changed.Broadcast()
			return delivery{finished: head}, nil
		}
	}
	return delivery{}, l.ended
}

// census is the state of the window at one moment.
type census struct{ waiting, running, claims int }

func (l *ledger) census() census {
	l.mu.Lock()
	defer l.mu.Unlock()
	c := census{running: len(l.leases), claims: l.claims}
	for _, e := range l.open {
		if e.waiting() {
			c.waiting++
		}
	}
	return c
}
