package worker

import (
	"slices"
	"sync"
)

// cachedJobs is how many jobs can alternate on a worker without being opened again.
const cachedJobs = 8

// handlerCache keeps the handlers of the jobs that were used last.
type handlerCache struct {
	mu   sync.Mutex
	jobs []*openJob // the latest last
}

type openJob struct {
	id      string
	mu      sync.Mutex
	handler Handler
}

// get calls open unless the job has a handler. Slots that need the same job wait for one call.
func (c *handlerCache) get(id string, open func() (Handler, error)) (Handler, error) {
	job := c.touch(id)
	job.mu.Lock()
	defer job.mu.Unlock()
	if job.handler == nil {
		handler, err := open()
		if err != nil {
			return nil, err
		}
		job.handler = handler
	}
	return job.handler, nil
}

func (c *handlerCache) touch(id string) *openJob {
	c.mu.Lock()
	defer c.mu.Unlock()
	job := &openJob{id: id}
	if i := slices.IndexFunc(c.jobs, func(j *openJob) bool { return j.id == id }); i >= 0 {
		job = c.jobs[i]
		c.jobs = slices.Delete(c.jobs, i, i+1)
	} else if len(c.jobs) == cachedJobs {
		c.jobs = slices.Delete(c.jobs, 0, 1)
	}
	c.jobs = append(c.jobs, job)
	return job
}
