package detach

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/records"
)

// A full bucket drops the records that were written longest ago. Those must be of jobs that have ended,
// so the unfinished ones may take only a fifth of its keys and a quarter of its bytes.
const (
	keysDivisor  = 5
	bytesDivisor = 4
)

// ErrQueueFull is wrapped by the error for a job that has no room in the queue.
var ErrQueueFull = errors.New("the queue of detached jobs is full")

// Submit queues a job, whose record is new. It outlasts a short restart of the broker.
func Submit(ctx context.Context, store *records.Store, job records.Job, request Request) (err error) {
	job.Detached = true
	if job.Request, err = request.encode(); err != nil {
		return err
	}
	if err := checkRoom(ctx, store); err != nil {
		return err
	}
	began := time.Now()
	for {
		_, err := store.Put(ctx, job)
		// The id is new, so a record that is in the way is that of an attempt whose answer was lost.
		if errors.Is(err, records.ErrConflict) {
			return nil
		}
		if !errors.Is(err, records.ErrUnavailable) {
			return err
		}
		if time.Since(began) > submitWait || !fleet.Sleep(ctx, checkInterval) {
			return fmt.Errorf("job %s may not have been queued: %w", job.ID, err)
		}
	}
}

func checkRoom(ctx context.Context, store *records.Store) error {
	// A user who may submit jobs but not list them goes unchecked. Any other trouble shows when the record is written.
	listing, cancel := context.WithTimeout(ctx, submitWait)
	defer cancel()
	jobs, _ := store.List(listing)
	keys, bytes := store.Capacity(listing)
	var count, size int64
	for _, job := range jobs {
		if job.Detached && !job.CurrentState().HasEnded() {
			count++
			size += int64(len(job.Request))
		}
	}
	if count >= keys/keysDivisor || size >= bytes/bytesDivisor {
		return fmt.Errorf("%w, with %d unfinished jobs whose settings take %d kB; wait for some, or cancel them",
			ErrQueueFull, count, size>>10)
	}
	return nil
}
