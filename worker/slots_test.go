package worker

import (
	"context"
	"testing"
	"testing/synctest"
	"time"
)

func TestAReleasedSlotGoesToAnotherJob(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSlots(1)
		paused := s.tryReserve()
		if s.tryReserve() != nil {
			t.Fatal("one slot was reserved twice")
		}
		paused.release()
		time.Sleep(time.Second)
		if s.busy.Load() != 0 || s.idleFor() != 0 {
			t.Errorf("with a paused task, %d slots are busy and the worker is idle for %s", s.busy.Load(), s.idleFor())
		}
		s.tryReserve().close()
		paused.close()
		time.Sleep(time.Minute)
		if s.idleFor() != time.Minute {
			t.Errorf("idle for %s, want a minute", s.idleFor())
		}
	})
}

func TestATaskThatMustRunAloneWaitsForEverySlot(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSlots(3)
		suspect, other := s.tryReserve(), s.tryReserve()
		go suspect.reacquire(t.Context(), true)
		synctest.Wait()
		if s.waitingTasks.Load() != 1 || s.tryReserve() != nil {
			t.Error("a new task can go before the one that waits")
		}
		other.close()
		synctest.Wait()
		if s.busy.Load() != 3 || s.waitingTasks.Load() != 0 {
			t.Errorf("%d slots are busy, and %d tasks wait", s.busy.Load(), s.waitingTasks.Load())
		}

		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		if s.tryReserve() != nil || s.awaitFree(ctx) {
			t.Error("a slot is free beside a task that runs alone")
		}
	})
}
