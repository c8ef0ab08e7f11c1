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
	idle, _ := cache.beginSlice("idle")
	cache.endSlice(idle)
	busy, _ := cache.beginSlice("busy")
	onAnotherSlot, _ := cache.beginSlice("busy")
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
		job, _ := cache.beginSlice(strconv.Itoa(n))
		jobs = append(jobs, job)
	}
	cache.beginSlice("0")
	cache.beginSlice("new")
	if again, _ := cache.beginSlice("0"); again != jobs[0] {
		t.Error("a job that was just used has been dropped")
	}
	if again, _ := cache.beginSlice("1"); again == jobs[1] {
		t.Error("the oldest job has been kept")
	}
}

func TestALongTaskLengthensTheSlicesOfOtherJobs(t *testing.T) {
	for took, want := range map[time.Duration]time.Duration{
		time.Millisecond: fleet.MinTimeSlice,
		5 * time.Second:  5 * time.Second,
		time.Hour:        fleet.MaxTimeSlice,
	} {
		synctest.Test(t, func(t *testing.T) {
			var cache jobCache
			long, _ := cache.beginSlice("long")
			cache.recordTask(long, took)
			_, otherEnd := cache.beginSlice("other")
			_, ownEnd := cache.beginSlice("long")
			if time.Until(otherEnd) != want || time.Until(ownEnd) != fleet.MinTimeSlice {
				t.Errorf("after a task of %s, another job gets %s and its own %s", took, time.Until(otherEnd), time.Until(ownEnd))
			}
		})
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
