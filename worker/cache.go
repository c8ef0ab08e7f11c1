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
	// shunTime is for how long the tickets of a dispatcher that did not answer
	// are discarded. Otherwise each would hold a slot until it timed out too.
	shunTime = time.Second
)

// jobCache keeps the jobs that were met last.
type jobCache struct {
	mu   sync.Mutex
	jobs []*knownJob // the latest last
}

func (c *jobCache) touch(id string) *knownJob {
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
	return job
}

type knownJob struct {
	id       string
	silentAt atomic.Pointer[time.Time]

	mu     sync.Mutex
	opened Handler
}

func (j *knownJob) fellSilent() { j.silentAt.Store(new(time.Now())) }

func (j *knownJob) isSilent() bool {
	at := j.silentAt.Load()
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
