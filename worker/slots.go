package worker

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/semaphore"
)

// slots are handed out first come, first served.
type slots struct {
	size int
	free *semaphore.Weighted
	busy atomic.Int32
	// wanted counts the tasks that have begun and wait for a slot. Turns end early for them.
	wanted atomic.Int32

	mu        sync.Mutex
	seats     int
	idleSince time.Time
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

// tryTake returns nil if no slot is free.
func (s *slots) tryTake() *seat {
	if !s.free.TryAcquire(1) {
		return nil
	}
	return s.newSeat()
}

// take returns nil if ctx ends first.
func (s *slots) take(ctx context.Context) *seat {
	if s.free.Acquire(ctx, 1) != nil {
		return nil
	}
	return s.newSeat()
}

func (s *slots) newSeat() *seat {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.seats++
	s.busy.Add(1)
	return &seat{slots: s, held: 1}
}

func (s *slots) idleFor() time.Duration {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.seats > 0 {
		return 0
	}
	return time.Since(s.idleSince)
}

// seat is what one turn holds: a slot, all of them for a suspect task, or none during a pause.
type seat struct {
	slots *slots
	held  int
}

func (s *seat) leave() {
	s.slots.busy.Add(int32(-s.held))
	s.slots.free.Release(int64(s.held))
	s.held = 0
}

// regain waits for a slot, or to be alone for all of them, unless ctx ends first.
func (s *seat) regain(ctx context.Context, alone bool) {
	s.leave()
	want := 1
	if alone {
		want = s.slots.size
	}
	s.slots.wanted.Add(1)
	defer s.slots.wanted.Add(-1)
	if s.slots.free.Acquire(ctx, int64(want)) == nil {
		s.held = want
		s.slots.busy.Add(int32(want))
	}
}

func (s *seat) close() {
	s.leave()
	s.slots.mu.Lock()
	defer s.slots.mu.Unlock()
	s.slots.seats--
	s.slots.idleSince = time.Now()
}
