package worker

import (
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// cachedJobs is how many jobs can alternate on a worker without being opened again.
	cachedJobs = 8
	// keepTime is how long a job stays open after its last turn. Nothing tells a worker that a job has ended.
	keepTime = time.Minute
	// shunTime is for how long a job's tickets are discarded after its dispatcher did
	// not answer, or this worker was unfit for it. Each would only end the same way.
	shunTime = time.Second
	// A turn is as many of one job's tasks as start within shortTurn, or more, up to longTurn.
	shortTurn = 200 * time.Millisecond
	longTurn  = 30 * time.Second
)

// jobCache keeps the jobs that were met last.
type jobCache struct {
	mu   sync.Mutex
	jobs []*knownJob // the latest last
}

// enter begins a turn of a job, and leave ends it.
func (c *jobCache) enter(id string) *knownJob {
	c.mu.Lock()
	defer c.mu.Unlock()
	job := &knownJob{id: id}
	if i := slices.IndexFunc(c.jobs, func(j *knownJob) bool { return j.id == id }); i >= 0 {
		job = c.jobs[i]
		c.jobs = slices.Delete(c.jobs, i, i+1)
	} else if len(c.jobs) == cachedJobs {
		c.jobs = slices.Delete(c.jobs, 0, 1)
	}
	c.jobs = append(c.jobs, job)
	job.turns++
	return job
}

func (c *jobCache) leave(job *knownJob) {
	c.mu.Lock()
	defer c.mu.Unlock()
	job.turns--
	job.leftAt = time.Now()
}

// expire lets go of the jobs that have had no turn for keepTime, and so of their specs.
func (c *jobCache) expire(now time.Time) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.jobs = slices.DeleteFunc(c.jobs, func(j *knownJob) bool { return j.turns == 0 && now.Sub(j.leftAt) >= keepTime })
}

// charge records that a task of job has held a slot for so long.
func (c *jobCache) charge(job *knownJob, held time.Duration) {
	c.mu.Lock()
	defer c.mu.Unlock()
	job.repaidAt = time.Now().Add(min(held, longTurn))
}

// turnEnd is when a turn that begins now is over. After a long task of one job,
// the others get as long, so that jobs share time rather than numbers of tasks.
func (c *jobCache) turnEnd(job *knownJob) time.Time {
	c.mu.Lock()
	defer c.mu.Unlock()
	end := time.Now().Add(shortTurn)
	for _, other := range c.jobs {
		if other != job && other.repaidAt.After(end) {
			end = other.repaidAt
		}
	}
	return end
}

type knownJob struct {
	id        string
	shunnedAt atomic.Pointer[time.Time]

	// These are under the cache's lock.
	turns            int
	leftAt, repaidAt time.Time

	mu     sync.Mutex
	opened Handler
}

func (j *knownJob) shun() { j.shunnedAt.Store(new(time.Now())) }

func (j *knownJob) isShunned() bool {
	at := j.shunnedAt.Load()
	return at != nil && time.Since(*at) < shunTime
}

// handler calls open until it has succeeded once. Slots that need the same job wait for one call.
func (j *knownJob) handler(open func() (Handler, error)) (_ Handler, err error) {
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.opened == nil {
		if j.opened, err = open(); err != nil {
			j.opened = nil
		}
	}
	return j.opened, err
}
