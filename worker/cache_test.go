package worker

import (
	"context"
	"errors"
	"strconv"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pepfleet/pepfleet/internal/fleet"
)

func TestOnlyIdleJobsExpire(t *testing.T) {
	var cache jobCache
	began := time.Now()
	idle := cache.beginSlice("idle")
	cache.endSlice(idle)
	busy := cache.beginSlice("busy")
	onAnotherSlot := cache.beginSlice("busy")
	cache.endSlice(onAnotherSlot)

	cache.expire(began.Add(fleet.JobCacheTime / 2))
	if len(cache.jobs) != 2 {
		t.Errorf("%d jobs are kept, want both", len(cache.jobs))
	}
	cache.expire(time.Now().Add(fleet.JobCacheTime))
	if len(cache.jobs) != 1 || cache.jobs[0] != busy {
		t.Errorf("%d jobs are kept, want only the busy one", len(cache.jobs))
	}
	cache.endSlice(busy)
	cache.expire(time.Now().Add(fleet.JobCacheTime))
	if len(cache.jobs) != 0 {
		t.Errorf("%d jobs are kept, want none", len(cache.jobs))
	}
}

func TestAFullCacheDropsTheJobThatWasUsedLongestAgo(t *testing.T) {
	var cache jobCache
	var jobs []*cachedJob
	for n := range cachedJobs {
		job := cache.beginSlice(strconv.Itoa(n))
		jobs = append(jobs, job)
	}
	cache.beginSlice("0")
	cache.beginSlice("new")
	if again := cache.beginSlice("0"); again != jobs[0] {
		t.Error("a job that was just used has been dropped")
	}
	if again := cache.beginSlice("1"); again == jobs[1] {
		t.Error("the oldest job has been kept")
	}
}

func TestTicketsAreIgnoredOnlyForAWhile(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var job cachedJob
		before := job.isIgnored()
		job.ignoreTickets()
		during := job.isIgnored()
		time.Sleep(fleet.IgnoreTicketsTime)
		if before || !during || job.isIgnored() {
			t.Errorf("ignored before: %t, during: %t, after: %t", before, during, job.isIgnored())
		}
	})
}

func TestAJobIsOpenedUntilThatSucceeds(t *testing.T) {
	var job cachedJob
	opens := 0
	open := func() (Handler, error) {
		opens++
		handler := func(context.Context, []byte, *Output) ([]byte, error) { return nil, nil }
		if opens == 1 {
			return handler, errors.New("not yet")
		}
		return handler, nil
	}
	for call := range 3 {
		if handler, err := job.handler(open); (err != nil) != (call == 0) || (handler == nil) != (call == 0) {
			t.Errorf("call %d: %v", call, err)
		}
	}
	if opens != 2 {
		t.Errorf("opened %d times, want 2", opens)
	}
}
