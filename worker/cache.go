package worker

import (
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pepfleet/pepfleet/internal/fleet"
)

// cachedJobs is how many jobs can alternate on a worker without being opened again.
const cachedJobs = 8

// jobCache holds the jobs that last had a time slice on this worker.
type jobCache struct {
	mu   sync.Mutex
	jobs []*cachedJob // the latest last
}

// beginSlice returns the job with an ID, and keeps it from expiring until endSlice.
func (c *jobCache) beginSlice(id string) *cachedJob {
	c.mu.Lock()
	defer c.mu.Unlock()
	job := &cachedJob{id: id}
	if i := slices.IndexFunc(c.jobs, func(j *cachedJob) bool { return j.id == id }); i >= 0 {
		job = c.jobs[i]
		c.jobs = slices.Delete(c.jobs, i, i+1)
	} else if len(c.jobs) == cachedJobs {
		c.jobs = slices.Delete(c.jobs, 0, 1)
	}
	c.jobs = append(c.jobs, job)
	job.runningSlices++
	return job
}

func (c *jobCache) endSlice(job *cachedJob) {
	c.mu.Lock()
	defer c.mu.Unlock()
	job.runningSlices--
	job.lastUsed = time.Now()
}

// expire drops the jobs that have had no time slice for fleet.JobCacheTime, and so frees their specs.
func (c *jobCache) expire(now time.Time) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.jobs = slices.DeleteFunc(c.jobs, func(j *cachedJob) bool {
		return j.runningSlices == 0 && now.Sub(j.lastUsed) >= fleet.JobCacheTime
	})
}

// cachedJob is what a worker keeps of a job between its time slices.
type cachedJob struct {
	id           string
	ignoreUntil  atomic.Pointer[time.Time]
	route        fleet.Route
	lastTaskTime atomic.Int64 // a time.Duration

	// These are under the cache's lock.
	runningSlices int
	lastUsed      time.Time

	mu     sync.Mutex
	opened Handler
}

// claimsAhead is how many tasks a slot should claim beyond its next one, so that it never waits for a round trip.
// It is 0 where that wait hardly counts, since a task that waits here might have run on an idle worker.
func (j *cachedJob) claimsAhead() int {
	const most = 8
	roundTrip := j.route.RoundTrip()
	taskTime := time.Duration(j.lastTaskTime.Load())
	if roundTrip < fleet.FarRoundTrip || taskTime == 0 || taskTime > min(10*roundTrip, fleet.UnbegunTaskTime/2) {
		return 0
	}
	return int(min(most, 2*roundTrip/taskTime+1))
}

// ignoreTickets makes the worker discard the job's tickets for a while.
func (j *cachedJob) ignoreTickets() {
	j.ignoreUntil.Store(new(time.Now().Add(fleet.IgnoreTicketsTime)))
}

func (j *cachedJob) isIgnored() bool {
	until := j.ignoreUntil.Load()
	return until != nil && time.Now().Before(*until)
}

// handler calls open until it has succeeded once. Slots that need the same job wait for one call.
func (j *cachedJob) handler(open func() (Handler, error)) (Handler, error) {
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.opened == nil {
		opened, err := open()
		if err != nil {
			return nil, err
		}
		j.opened = opened
	}
	return j.opened, nil
}
