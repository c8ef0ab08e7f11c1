package records

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/summary"
)

// ErrTakenOver is the cause with which a Keeper ends the context of a job that another dispatcher has claimed.
var ErrTakenOver = errors.New("another dispatcher has taken over the job")

// Keeper keeps the record of a job that this process runs. It is safe for concurrent use.
type Keeper struct {
	store   *Store
	stopJob context.CancelCauseFunc
	warn    func(error)
	// stopBeating asks the heartbeats to end, and stopped is closed when they have.
	stopBeating context.CancelFunc
	stopped     chan struct{}

	mu       sync.Mutex
	job      Job
	estimate estimate
	// refusal is why the record will never be written again.
	refusal error
}

// Keep writes a job's record now and at every Heartbeat, in the background, until Finish or Release is called.
// The job comes from Claim, or from StartedHere if it has no record yet. A record that the broker loses is put back.
//
// Keep calls stopJob with a CancelRequest or with ErrTakenOver. No trouble with the broker stops the job:
// if the broker denies the record or has no room for it, Keep tells warn and gives up.
func (s *Store) Keep(job Job, stopJob context.CancelCauseFunc, warn func(error)) *Keeper {
	beating, stopBeating := context.WithCancel(context.Background())
	k := &Keeper{store: s, stopJob: stopJob, warn: warn, stopBeating: stopBeating, stopped: make(chan struct{}), job: job}
	if job.Cancel != nil {
		stopJob(*job.Cancel)
	}
	go func() {
		defer close(k.stopped)
		// A beat is not interrupted, so that the revision of its write is known afterwards.
		goesOn := k.beat(context.Background())
		if goesOn && job.Revision == 0 && k.Job().Revision != 0 {
			s.RenewWaiting(context.Background())
		}
		for goesOn && fleet.Sleep(beating, Heartbeat) {
			goesOn = k.beat(context.Background())
		}
	}()
	return k
}

// beat reports whether another beat makes sense.
func (k *Keeper) beat(ctx context.Context) bool {
	err := k.save(ctx)
	if err == nil {
		err = k.obeyCancel(ctx)
	}
	switch {
	case err == nil, errors.Is(err, ErrUnavailable), errors.Is(err, ErrConflict), errors.Is(err, ErrUnknown):
		return true
	case errors.Is(err, ErrTakenOver):
		k.stopJob(err)
	default:
		k.warn(err)
	}
	k.mu.Lock()
	defer k.mu.Unlock()
	k.refusal = err
	return false
}

func (k *Keeper) obeyCancel(ctx context.Context) error {
	stored, err := k.store.get(ctx, k.Job().key())
	if err == nil && stored.Cancel != nil {
		k.stopJob(*stored.Cancel)
	}
	return err
}

// save writes the record, unless another dispatcher has claimed it.
func (k *Keeper) save(ctx context.Context) error {
	job, err := k.store.Put(ctx, k.Job())
	if errors.Is(err, ErrConflict) {
		job, err = k.overwrite(ctx, job)
	}
	if err != nil {
		return err
	}
	k.mu.Lock()
	defer k.mu.Unlock()
	k.job.Revision = job.Revision
	return nil
}

// overwrite resolves a conflict. The broker may have lost the record, its latest writes, or only its answer to the last one.
func (k *Keeper) overwrite(ctx context.Context, job Job) (Job, error) {
	stored, err := k.store.get(ctx, job.key())
	switch {
	case errors.Is(err, ErrUnknown), errors.Is(err, errDamaged):
	case errors.Is(err, ErrNewer):
		return job, ErrTakenOver
	case err != nil:
		return job, err
	case stored.Dispatcher.ID == job.Dispatcher.ID:
	case stored.Dispatcher.Attempt >= job.Dispatcher.Attempt, stored.State.HasEnded():
		return job, ErrTakenOver
	}
	job.Revision = stored.Revision
	return k.store.Put(ctx, job)
}

// Job returns the record as it will next be written.
func (k *Keeper) Job() Job {
	k.mu.Lock()
	defer k.mu.Unlock()
	return k.job
}

// SetProgress notes that a share of a step is done, from 0 to 1. A negative share says that the step's size is not known.
// The step is empty if the share is that of the whole job.
func (k *Keeper) SetProgress(step string, share float64) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if step != k.job.Step {
		k.estimate = estimate{}
	}
	k.job.Step = step
	k.job.Progress = nil
	k.job.SecondsLeft = nil
	if share >= 0 {
		k.job.Progress = new(min(share, 1))
		k.job.SecondsLeft = k.estimate.secondsLeft(min(share, 1), time.Now())
	}
}

// SetProblem notes why the job is not advancing, or with an empty text that it is.
func (k *Keeper) SetProblem(problem string) {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.job.Problem = problem
}

// Finish writes the record of a job that has ended. While the broker is not available, it tries again until ctx ends.
func (k *Keeper) Finish(ctx context.Context, result summary.Summary) error {
	return k.writeLast(ctx, func(job *Job) { *job = job.EndedWith(result) })
}

// EndedWith returns the job as one that has ended now. It no longer has its settings.
func (j Job) EndedWith(result summary.Summary) Job {
	j.State = State(result.Outcome)
	j.Ended = time.Now().UTC()
	j.Summary = &result
	j.Request = nil
	j.Inputs = nil
	j.SecondsLeft = nil
	j.Problem = ""
	if result.Outcome == summary.Succeeded {
		j.Step = ""
		j.Progress = new(1.0)
	}
	return j
}

// Release puts a detached job back in the queue, as when its dispatcher has to leave. It tries as Finish does.
func (k *Keeper) Release(ctx context.Context) error {
	return k.writeLast(ctx, func(job *Job) { job.State = Queued })
}

func (k *Keeper) writeLast(ctx context.Context, change func(*Job)) error {
	k.stopBeating()
	select {
	case <-k.stopped:
	case <-ctx.Done():
		return ErrUnavailable
	}
	k.mu.Lock()
	k.job.SecondsLeft = nil
	k.job.Problem = ""
	change(&k.job)
	refusal := k.refusal
	k.mu.Unlock()
	if refusal != nil {
		return refusal
	}
	for {
		err := k.save(ctx)
		mayPass := errors.Is(err, ErrUnavailable) || errors.Is(err, ErrConflict)
		// A job that has never had a record is not held up for one.
		if !mayPass || k.Job().Revision == 0 || !fleet.Sleep(ctx, pollInterval) {
			return err
		}
	}
}

// estimate predicts the end of a step from its pace. It measures from the first progress that it sees,
// so that neither the wait for workers nor the part that an earlier run has done counts.
type estimate struct {
	firstShare float64
	firstTime  time.Time
}

func (e *estimate) secondsLeft(share float64, now time.Time) *float64 {
	if e.firstShare == 0 || share < e.firstShare {
		*e = estimate{firstShare: share, firstTime: now}
	}
	elapsed := now.Sub(e.firstTime)
	if share == e.firstShare || elapsed < Heartbeat {
		return nil
	}
	return new(elapsed.Seconds() * (1 - share) / (share - e.firstShare))
}
