package fleetmetrics

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/pepfleet/pepfleet/internal/records"
)

// recheckTimeout bounds the time that one collection spends on reading records.
const recheckTimeout = time.Second

// detachedJobs follows the detached jobs that have not ended.
type detachedJobs struct {
	store *records.Store

	mu   sync.Mutex
	jobs map[string]detachedJob // by ID
}

type detachedJob struct {
	needs []string
	seen  time.Time
}

// note takes the latest record of any job.
func (d *detachedJobs) note(job records.Job) {
	if !job.Detached || job.Unreadable != nil || job.CurrentState().HasEnded() {
		d.forget(job.ID)
		return
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	d.jobs[job.ID] = detachedJob{needs: job.Needs, seen: time.Now()}
}

func (d *detachedJobs) forget(id string) {
	d.mu.Lock()
	defer d.mu.Unlock()
	delete(d.jobs, id)
}

// needs returns the needs of each job.
func (d *detachedJobs) needs(ctx context.Context) (all [][]string) {
	d.recheck(ctx, time.Now().Add(-records.SilenceLimit))
	d.mu.Lock()
	defer d.mu.Unlock()
	for _, job := range d.jobs {
		all = append(all, job.needs)
	}
	return all
}

// recheck reads the records that were last seen before a time, since nothing tells of one that a wiped broker has lost.
func (d *detachedJobs) recheck(ctx context.Context, before time.Time) {
	ctx, cancel := context.WithTimeout(ctx, recheckTimeout)
	defer cancel()
	for _, id := range d.lastSeenBefore(before) {
		job, err := d.store.Get(ctx, id)
		switch {
		case err == nil:
			d.note(job)
		case errors.Is(err, records.ErrUnknown):
			d.forget(id)
		case ctx.Err() != nil: // The next collection goes on from here.
			return
		}
	}
}

func (d *detachedJobs) lastSeenBefore(before time.Time) (ids []string) {
	d.mu.Lock()
	defer d.mu.Unlock()
	for id, job := range d.jobs {
		if job.seen.Before(before) {
			ids = append(ids, id)
		}
	}
	return ids
}
