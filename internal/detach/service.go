package detach

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/records"
	"github.com/pepfleet/pepfleet/internal/summary"
)

const (
	// maxDeaths is how many dispatchers may die or freeze on a job before it fails.
	maxDeaths = 5
	// From suspectDeaths on, a job shares its worker with no other such job.
	// A job whose dispatchers died only because of another job can then finish.
	suspectDeaths = 2
)

// LogKey is the field of a log that has a detached job's id. The field "job" is that of the jobs which it runs on the fleet.
const LogKey = "detached"

// Work is one attempt at a job, as the owner of a Service does it.
type Work interface {
	// Run does the job, and tells the keeper how it advances. It must pass its context to whatever locks the output.
	Run(ctx context.Context, request Request, keeper *records.Keeper) error
	// Summary describes the job after it has ended with err, which may be nil. Run may never have been called, or may still be stopping.
	Summary(ctx context.Context, err error) summary.Summary
}

// Service dispatches detached jobs on a worker. It takes none of the worker's slots. All exported fields are required.
type Service struct {
	// Conn is the connection of Store.
	Conn  *nats.Conn
	Store *records.Store
	// Offers and Build are the worker's.
	Offers []string
	Build  string
	// Limit is how many jobs it dispatches at once.
	Limit   int
	NewWork func(records.Job) Work
	Logger  *slog.Logger

	queue *queue
	// silences has the records that the broker has shown to be silent, by id. Only the goroutine of Run uses it.
	silences map[string]silence
	// lastOutage is when the records were last out of reach.
	lastOutage time.Time
	// nextBuildCheck is when it may next ask the fleet for another build.
	nextBuildCheck time.Time
	turns          sync.WaitGroup

	mu sync.Mutex
	// own has the jobs that this worker dispatches, by id, with the number of dispatchers that have died on each.
	own map[string]int
}

// silence says since when a record has been seen at one revision.
type silence struct {
	revision uint64
	since    time.Time
}

// CheckPermission returns an error if the broker denies the records, or the discovery request with which every job begins.
// A worker would otherwise claim jobs that others could have run, and fail them.
func (s *Service) CheckPermission(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, permissionWait)
	defer cancel()
	_, err := s.Store.Get(ctx, records.New("", "", "").ID)
	if errors.Is(err, fleet.ErrDenied) {
		return err
	}
	denials := fleet.WatchDenials(s.Conn)
	discovery, err := fleet.StartDiscovery(s.Conn)
	if err != nil {
		return err
	}
	defer discovery.Close()
	discovery.Send(ctx, fleet.DiscoveryRequest{Protocol: fleet.Protocol, Job: rand.Text()})
	_ = s.Conn.FlushWithContext(ctx) // A denial comes before the answer to this.
	return denials.Check(nil)
}

// Run claims jobs until ctx ends, and then hands those that are unfinished back to the queue.
// It returns an error if it cannot watch the records, as when the broker denies that.
func (s *Service) Run(ctx context.Context) error {
	s.queue = newQueue()
	s.silences = map[string]silence{}
	watching := make(chan error, 1)
	go func() { watching <- s.Store.Watch(ctx, s.queue.see) }()
	defer s.turns.Wait()
	checks := time.Tick(checkInterval)
	for {
		select {
		case err := <-watching:
			if ctx.Err() != nil {
				return nil
			}
			return err
		case <-checks:
		case <-s.queue.changed:
		}
		s.attend(ctx)
	}
}

// IsBusy reports whether the worker dispatches a job. It may be called at any time.
func (s *Service) IsBusy() bool { return s.load() > 0 }

func (s *Service) load() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return len(s.own)
}

// attend claims the first job that it can, and ends those on the way that must not run.
func (s *Service) attend(ctx context.Context) {
	jobs := s.queue.unattended(time.Now())
	isUnattended := map[string]bool{}
	for _, job := range jobs {
		isUnattended[job.ID] = true
	}
	maps.DeleteFunc(s.silences, func(id string, _ silence) bool { return !isUnattended[id] })
	for _, job := range jobs {
		claimed, err := s.attendTo(ctx, job)
		switch {
		case claimed:
			s.queue.wake() // The claim has changed the order of the others.
			return
		case errors.Is(err, records.ErrUnknown):
			s.queue.forgetUnchanged(job)
		case errors.Is(err, records.ErrUnavailable), ctx.Err() != nil:
			s.lastOutage = time.Now()
			return
		case err != nil && !errors.Is(err, records.ErrConflict):
			s.Logger.Warn("cannot claim a detached job", LogKey, job.ID, "error", err)
			s.queue.forget(job.ID)
		}
	}
}

func (s *Service) attendTo(ctx context.Context, seen entry) (claimed bool, err error) {
	hasOtherBuild := seen.build != "" && seen.build != s.Build
	switch {
	case s.dispatches(seen.ID):
		return false, nil
	case seen.Cancel != nil: // Any worker may write down that the job has ended.
	case len(fleet.Lacking(seen.Needs, s.Offers)) > 0:
		return false, nil
	case hasOtherBuild:
		return false, s.failIfBuildIsGone(ctx, seen)
	case !s.hasRoomFor(seen.Job):
		return false, nil
	case seen.State == records.Queued:
		fleet.Sleep(ctx, time.Duration(s.load())*busyDelay)
	}
	job, err := s.Store.Get(ctx, seen.ID)
	if err != nil || !s.isFree(job) {
		return false, err
	}
	if job.State == records.Running {
		job.Deaths++
	}
	switch {
	case job.Cancel != nil:
		return false, s.end(ctx, job, *job.Cancel)
	case seen.Cancel != nil: // The request has been withdrawn, and the job's needs are yet to be checked.
		s.queue.see(job)
		return false, nil
	case job.Deaths >= maxDeaths:
		deadly := fmt.Errorf("%d workers died or froze while they dispatched this job, the last on %.80q; "+
			"it may need more memory than they have", job.Deaths, job.Dispatcher.Host)
		return false, s.end(ctx, job, fleet.Mark(deadly, fleet.ErrOutage))
	}
	if job, err = s.Store.Claim(ctx, job); err != nil {
		return false, err
	}
	s.queue.see(job)
	s.start(ctx, job)
	return true, nil
}

func (s *Service) dispatches(id string) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	_, found := s.own[id]
	return found
}

func (s *Service) hasRoomFor(job records.Job) bool {
	deaths := job.Deaths
	if job.State == records.Running {
		deaths++
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, other := range s.own {
		if min(deaths, other) >= suspectDeaths {
			return false
		}
	}
	return len(s.own) < s.Limit
}

// isFree reports whether a job, as it was read just now, has no dispatcher.
func (s *Service) isFree(job records.Job) bool {
	if job.State == records.Queued {
		return true
	}
	if job.State != records.Running || job.Silence <= records.SilenceLimit {
		s.queue.see(job)
		return false
	}
	if s.silences[job.ID].revision != job.Revision {
		s.silences[job.ID] = silence{revision: job.Revision, since: time.Now()}
	}
	return time.Since(s.silences[job.ID].since) > takeoverWait && time.Since(s.lastOutage) > recoveryWait
}

// failIfBuildIsGone ends a job that would otherwise wait for ever, because the fleet has been upgraded since it was queued.
func (s *Service) failIfBuildIsGone(ctx context.Context, seen entry) error {
	if time.Since(seen.written) < otherBuildWait || time.Now().Before(s.nextBuildCheck) {
		return nil
	}
	unfit, isGone := errors.AsType[UnfitError](FindDispatcher(ctx, s.Conn, seen.build, seen.Needs))
	if !isGone {
		s.nextBuildCheck = time.Now().Add(otherBuildWait)
		return nil
	}
	job, err := s.Store.Get(ctx, seen.ID)
	if err != nil || job.Revision != seen.Revision {
		return err
	}
	return s.end(ctx, job, unfit)
}

// end writes the last record of a job that has no dispatcher. One that thaws later finds the job taken over.
func (s *Service) end(ctx context.Context, job records.Job, cause error) error {
	job = job.EndedWith(s.NewWork(job).Summary(ctx, cause))
	job.Dispatcher.ID = ""
	job, err := s.Store.Put(ctx, job)
	if err == nil {
		s.queue.see(job)
		s.Logger.Info("detached job ended", LogKey, job.ID, "state", job.State, "error", cause)
	}
	return err
}

// start dispatches a job that this worker has claimed.
func (s *Service) start(ctx context.Context, job records.Job) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.own == nil {
		s.own = map[string]int{}
	}
	s.own[job.ID] = job.Deaths
	free := func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		delete(s.own, job.ID)
		s.queue.wake()
	}
	t := turn{store: s.Store, job: job, work: s.NewWork(job), logger: s.Logger.With(LogKey, job.ID)}
	s.turns.Go(func() {
		returned := t.take(ctx)
		select {
		case <-returned:
		case <-ctx.Done():
		}
		free()
	})
}
