package worker

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/semaphore"
)

// slots limit how many tasks run at once. They are handed out first come, first served.
type slots struct {
	size int
	free *semaphore.Weighted
	busy atomic.Int32
	// waitingTasks counts the tasks that have begun and wait for a slot. Time slices end early for them.
	waitingTasks atomic.Int32

	mu           sync.Mutex
	reservations int
	idleSince    time.Time
}

func newSlots(size int) *slots {
	return &slots{size: size, free: semaphore.NewWeighted(int64(size)), idleSince: time.Now()}
}

// awaitFree waits for a free slot without keeping it, since several queues may
// want to fill it. It reports false once ctx has ended.
func (s *slots) awaitFree(ctx context.Context) bool {
	if s.free.Acquire(ctx, 1) != nil {
		return false
	}
	s.free.Release(1)
	return true
}

// tryReserve returns nil if no slot is free.
func (s *slots) tryReserve() *reservation {
	if !s.free.TryAcquire(1) {
		return nil
	}
	return s.newReservation()
}

func (s *slots) newReservation() *reservation {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.reservations++
	s.busy.Add(1)
	return &reservation{slots: s, held: 1}
}

// idleFor is how long ago the last time slice ended, or 0 while one runs.
func (s *slots) idleFor() time.Duration {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.reservations > 0 {
		return 0
	}
	return time.Since(s.idleSince)
}

// reservation is the slots that a run of time slices holds: one as a rule, all of them for a suspect task, and none during a pause.
type reservation struct {
	slots *slots
	held  int
}

// release frees the slots, but the time slice goes on and may reacquire them.
func (r *reservation) release() {
	r.slots.busy.Add(int32(-r.held))
	r.slots.free.Release(int64(r.held))
	r.held = 0
}

// reacquire waits for one slot, or for all of them if the task must run alone. If ctx ends first, it holds none.
func (r *reservation) reacquire(ctx context.Context, alone bool) {
	r.release()
	want := 1
	if alone {
		want = r.slots.size
	}
	r.slots.waitingTasks.Add(1)
	defer r.slots.waitingTasks.Add(-1)
	if r.slots.free.Acquire(ctx, int64(want)) == nil {
		r.held = want
		r.slots.busy.Add(int32(want))
	}
}

// close ends the reservation when its last time slice is over.
func (r *reservation) close() {
	r.release()
	r.slots.mu.Lock()
	defer r.slots.mu.Unlock()
	r.slots.reservations--
	r.slots.idleSince = time.Now()
}
