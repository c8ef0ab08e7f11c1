package records

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/pepfleet/pepfleet/internal/fleet"
)

// ErrLost is wrapped by the error of Wait for a job whose record has gone.
var ErrLost = errors.New("the broker has lost its record")

// Wait returns a job once it has ended. It passes each reading before that to check, whose error ends the wait.
// It outlasts a restart of the broker, and gives a live job the time to put its record back.
func (s *Store) Wait(ctx context.Context, id string, check func(Job) error) (Job, error) {
	var last Job
	lastAnswer := time.Now()
	var missingSince time.Time
	for {
		job, err := s.Get(ctx, id)
		switch {
		case err == nil && job.CurrentState().HasEnded():
			return job, nil
		case err == nil:
			last = job
			lastAnswer = time.Now()
			missingSince = time.Time{}
			err = check(job)
		case errors.Is(err, ErrUnavailable) && time.Since(lastAnswer) < fleet.RestartWait:
			missingSince = time.Time{}
			err = nil
		case errors.Is(err, ErrUnknown):
			lastAnswer = time.Now()
			if missingSince.IsZero() {
				missingSince = time.Now()
			}
			err = whileMissing(id, last.ID != "", time.Since(missingSince))
		}
		if err != nil {
			return last, err
		}
		if !fleet.Sleep(ctx, pollInterval) {
			return last, context.Cause(ctx)
		}
	}
}

// whileMissing returns an error once a record has been missing for too long. An id that was never seen is most likely
// mistyped, so it gets only the time of the next heartbeats.
func whileMissing(id string, wasSeen bool, missingFor time.Duration) error {
	switch {
	case wasSeen && missingFor > restoreTime:
		return fmt.Errorf("job %s: %w, and no dispatcher has put it back", id, ErrLost)
	case !wasSeen && (missingFor > 3*Heartbeat || !isID(id)):
		return unknown(id)
	default:
		return nil
	}
}
