package detach

import (
	"cmp"
	"slices"
	"sync"
	"time"

	"github.com/pepfleet/pepfleet/internal/records"
)

// queue is one worker's view of the detached jobs that have not ended. It is safe for concurrent use.
type queue struct {
	// changed receives when a job may have become free to claim.
	changed chan struct{}

	mu      sync.Mutex
	entries map[string]entry
}

// entry is a job as it was last seen.
type entry struct {
	records.Job
	build string
	// written is when its record was last written, by this machine's clock.
	written time.Time
}

func newQueue() *queue { return &queue{changed: make(chan struct{}, 1), entries: map[string]entry{}} }

// see takes the news of a job.
func (q *queue) see(job records.Job) {
	if job.Unreadable != nil || !job.Detached || job.State.HasEnded() {
		q.forget(job.ID)
		return
	}
	seen := entry{Job: job, build: headerOf(job.Request).Build, written: time.Now().Add(-job.Silence)}
	seen.Request = nil // A claim reads the record again.
	q.mu.Lock()
	defer q.mu.Unlock()
	q.entries[job.ID] = seen
	if job.State == records.Queued {
		q.wake()
	}
}

func (q *queue) wake() {
	select {
	case q.changed <- struct{}{}:
	default:
	}
}

func (q *queue) forget(id string) {
	q.mu.Lock()
	defer q.mu.Unlock()
	delete(q.entries, id)
}

// forgetUnchanged forgets a job whose record has gone, unless its dispatcher has put that back in the meantime.
func (q *queue) forgetUnchanged(gone entry) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.entries[gone.ID].written.Equal(gone.written) {
		delete(q.entries, gone.ID)
	}
}

// unattended returns the jobs that are queued or silent, in the order in which they should be claimed.
// After the priority comes the number of jobs that the owner has running, so that one user's hundred do not hold up another's one.
func (q *queue) unattended(now time.Time) (jobs []entry) {
	q.mu.Lock()
	defer q.mu.Unlock()
	running := map[string]int{}
	for _, job := range q.entries {
		if job.State == records.Queued || now.Sub(job.written) > records.SilenceLimit {
			jobs = append(jobs, job)
		} else {
			running[job.Owner]++
		}
	}
	slices.SortFunc(jobs, func(a, b entry) int {
		return cmp.Or(
			cmp.Compare(b.Priority, a.Priority),
			cmp.Compare(running[a.Owner], running[b.Owner]),
			a.Submitted.Compare(b.Submitted),
			cmp.Compare(a.ID, b.ID),
		)
	})
	return jobs
}
