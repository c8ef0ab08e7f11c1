package worker

import (
	"context"
	"sync"
	"time"
)

// slots counts the running tasks. Unlike a semaphore, it lets the pullers of
// several queues wait for a free slot without any of them holding it.
type slots struct {
	mu        sync.Mutex
	freed     *sync.Cond
	size      int
	busy      int
	closed    bool
	idleSince time.Time
}

// newSlots returns slots that close when ctx ends.
func newSlots(ctx context.Context, size int) *slots {
	s := &slots{size: size, idleSince: time.Now()}
	s.freed = sync.NewCond(&s.mu)
	context.AfterFunc(ctx, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.closed = true
		s.freed.Broadcast()
	})
	return s
}

// awaitFree reports false once the slots are closed.
func (s *slots) awaitFree() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	for s.busy == s.size && !s.closed {
		s.freed.Wait()
	}
	return !s.closed
}

func (s *slots) take() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.busy == s.size || s.closed {
		return false
	}
	s.busy++
	return true
}

func (s *slots) release() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.busy--
	s.idleSince = time.Now()
	s.freed.Broadcast()
}

func (s *slots) idleFor() time.Duration {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.busy > 0 {
		return 0
	}
	return time.Since(s.idleSince)
}
