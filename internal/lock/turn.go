package lock

import (
	"context"
	"errors"
	"io/fs"
	"time"

	"github.com/gofrs/flock"

	"github.com/pepfleet/pepfleet/internal/storage"
)

const (
	// busyWait is how long a detached job waits for a folder that another job holds. The lease of a dead one runs out in this time.
	busyWait = leaseTime + renewInterval
	// busyInterval is how often it asks for the folder meanwhile.
	busyInterval = 250 * time.Millisecond
	// changeInterval is how often a holder asks for the system's lock, which others hold only for a moment.
	changeInterval = 5 * time.Millisecond
)

// Turn is the time for which one worker dispatches a detached job.
//
// The system's lock does not suit a turn, because a frozen process keeps it, and the job has to go on elsewhere.
// So a turn takes a Lease, which the job's next turn takes over at once. It has the system's lock only while it takes
// the lease and while it makes a Change. That excludes the commands that hold nothing but the system's lock,
// and it keeps a takeover from falling between the check of a fence and the write that follows.
type Turn struct {
	Job string
	// Attempt is higher for each turn of the job.
	Attempt int
	// Confirm returns an error if the turn is over.
	Confirm func(context.Context) error
	// Waiting is told why the folder is not free, and with an empty text that it is.
	Waiting func(reason string)
}

type turnKey struct{}

// WithTurn returns a context in which Acquire and Change act for a turn.
func WithTurn(ctx context.Context, turn Turn) context.Context {
	return context.WithValue(ctx, turnKey{}, turn)
}

func turnOf(ctx context.Context) (turn Turn, found bool) {
	turn, found = ctx.Value(turnKey{}).(Turn)
	return turn, found
}

// Confirm returns an error if ctx is that of a turn which is over. It is for an output that has no folder to lock.
func Confirm(ctx context.Context) error {
	if turn, found := turnOf(ctx); found {
		return turn.Confirm(ctx)
	}
	return nil
}

// follows reports whether the record is that of an earlier turn of the same job.
func (t Turn) follows(r record) bool { return t.Job != "" && r.Job == t.Job && r.Attempt < t.Attempt }

// awaitLease takes the lease for a turn. It waits without limit for an earlier turn that was frozen within a Change.
func (t Turn) awaitLease(ctx context.Context, location string) (*Lease, error) {
	began := time.Now()
	for {
		lease, err := t.takeLease(ctx, location)
		if !errors.Is(err, ErrBusy) {
			t.Waiting("")
			return lease, err
		}
		if time.Since(began) > busyWait && !t.isLeasedToJob(ctx, location) {
			return nil, err
		}
		t.Waiting(location + " " + ErrBusy.Error())
		if err := pause(ctx, busyInterval); err != nil {
			return nil, err
		}
	}
}

func (t Turn) takeLease(ctx context.Context, location string) (*Lease, error) {
	unlock, err := lockBriefly(location)
	if err != nil {
		return nil, err
	}
	lease, err := TakeLease(ctx, location)
	unlock()
	if err != nil {
		return nil, err
	}
	// A worker that was frozen until after the job's end finds the folder free.
	if err := t.Confirm(ctx); err != nil {
		lease.Release()
		return nil, err
	}
	return lease, nil
}

func (t Turn) isLeasedToJob(ctx context.Context, location string) bool {
	store, err := storage.Make(ctx, location)
	if err != nil {
		return false
	}
	defer store.Close()
	latest, err := readLatest(ctx, store)
	return err == nil && latest.Job == t.Job
}

// lockBriefly takes the system's lock on a location that has one.
func lockBriefly(location string) (unlock func(), err error) {
	var file *flock.Flock
	if !storage.IsS3(location) {
		file, err = lockFileOf(location)
	}
	switch {
	case errors.Is(err, fs.ErrNotExist): // Others have taken and removed the lock's file at every attempt.
		return nil, busyError(location)
	case err != nil && !errors.Is(err, errNoSystemLock):
		return nil, err
	}
	return func() { unlockFile(file) }, nil
}

// Change calls change, which alters the folder at location, unless the fence is no longer that of the folder's holder.
// For a Turn on a file system with locks, nobody can take the folder over before change returns, so it should be quick.
// Elsewhere a holder that is frozen within change finishes it when it thaws. Changes must not be nested.
func (f Fence) Change(ctx context.Context, store storage.Store, location string, change func() error) error {
	_, isTurn := turnOf(ctx)
	for {
		if err := f.Check(ctx, store); err != nil {
			return err
		}
		if !isTurn {
			return change()
		}
		unlock, err := lockBriefly(location)
		if err == nil {
			defer unlock()
			break
		}
		if !errors.Is(err, ErrBusy) {
			return err
		}
		if err := pause(ctx, changeInterval); err != nil {
			return err
		}
	}
	if err := f.Check(ctx, store); err != nil {
		return err
	}
	return change()
}

func pause(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return context.Cause(ctx)
	case <-time.After(d):
		return nil
	}
}
