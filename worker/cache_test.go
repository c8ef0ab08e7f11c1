package worker

import (
	"testing"
	"time"
)

func TestOnlyIdleJobsExpire(t *testing.T) {
	t.Parallel()
	var cache jobCache
	began := time.Now()
	idle, busy := cache.enter("idle"), cache.enter("busy")
	cache.leave(idle)
	cache.leave(cache.enter("busy")) // a second slot's turn
	if cache.expire(began.Add(keepTime / 2)); len(cache.jobs) != 2 {
		t.Errorf("%d jobs are kept, want both", len(cache.jobs))
	}
	if cache.expire(time.Now().Add(keepTime)); len(cache.jobs) != 1 || cache.jobs[0] != busy {
		t.Errorf("%d jobs are kept, want only the busy one", len(cache.jobs))
	}
	cache.leave(busy)
	if cache.expire(time.Now().Add(keepTime)); len(cache.jobs) != 0 {
		t.Errorf("%d jobs are kept, want none", len(cache.jobs))
	}
}
