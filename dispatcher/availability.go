package dispatcher

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pepfleet/pepfleet/internal/fleet"
)

// workerAvailability records what the rounds of discovery have shown so far.
type workerAvailability struct {
	request fleet.DiscoveryRequest // for the next round
	job     snapshot               // at the last round
	stall
	warnedOfRefusal bool
}

// stall describes a time in which a job does not advance. It is zero while the job does.
type stall struct {
	// stalledFor is for how long no task has run.
	stalledFor time.Duration
	// noWorkerFor is for how long no worker has answered that can run the job.
	noWorkerFor time.Duration
	// unsuitable are the workers that answered last in that time.
	unsuitable []fleet.WorkerStatus
}

// discoverWorkers sends discovery requests until the job ends, or has waited too long for a worker.
func (s *supervisor) discoverWorkers(ctx context.Context, request fleet.DiscoveryRequest) error {
	discovery, err := fleet.StartDiscovery(s.conn)
	if err != nil {
		return err
	}
	defer discovery.Close()
	request.WantReply = true
	request.Direct = true // This spares idle workers the round trips to the queue.
	workers := &workerAvailability{request: request}
	rounds := time.Tick(fleet.DiscoveryInterval)
	for {
		if s.conn.IsConnected() {
			discovery.Send(ctx, workers.request)
		}
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-discovery.Hello:
			if workers.job.claims > 0 {
				fleet.Sleep(ctx, fleet.HelloDelay)
			}
		case <-rounds:
			if err := s.endRound(workers, discovery.TakeReplies()); err != nil {
				return err
			}
		}
	}
}

// endRound takes the replies of a round, and prepares the next request. It returns an error once the job should give up.
func (s *supervisor) endRound(workers *workerAvailability, replies []fleet.WorkerStatus) error {
	before, now := workers.job, s.tasks.snapshot()
	workers.job = now
	// A job whose results have all arrived can write them without the broker.
	cutOff := !s.conn.IsConnected() && now.claimable+now.running > 0
	if cutOff && s.conn.IsClosed() {
		return fleet.Closed(s.conn)
	}
	workers.request.WantReply = now.claimable > 0 && now.running == 0 && now.claims == before.claims
	workers.request.Idle = now.claimable == 0 && now.claims == before.claims
	workers.request.Direct = now.claimable > 0 && now.usedTickets == before.usedTickets
	if workers.request.WantReply || cutOff {
		return s.reportStall(workers, replies, cutOff)
	}

	workers.stall = stall{}
	s.setProblem("")
	// The job advances, but the user is told once if part of the fleet is of no use to it.
	for _, worker := range replies {
		reason := refusal(worker, workers.request)
		if reason != "" && !workers.warnedOfRefusal {
			workers.warnedOfRefusal = true
			s.notify(reason)
		}
	}
	return nil
}

// reportStall counts a round in which no task ran, and says why once that has gone on for a while.
// It returns an error if the job has waited too long for a worker or for the broker.
func (s *supervisor) reportStall(workers *workerAvailability, replies []fleet.WorkerStatus, cutOff bool) error {
	s.tasks.update(func() { s.tasks.idle = len(s.tasks.leased) == 0 })
	workers.stalledFor += fleet.DiscoveryInterval
	workers.noWorkerFor += fleet.DiscoveryInterval
	suitable := func(w fleet.WorkerStatus) bool { return w.CanRun(workers.request) && !w.Draining }
	switch {
	case cutOff, len(replies) == 0: // A round without replies may be chance, so earlier ones still count.
	case slices.ContainsFunc(replies, suitable):
		workers.stall = stall{stalledFor: workers.stalledFor}
		if workers.stalledFor >= fleet.BusyNotice {
			s.setProblem("every worker is busy with other jobs")
		}
	default:
		workers.unsuitable = slices.DeleteFunc(replies, func(w fleet.WorkerStatus) bool { return w.Draining })
	}
	if workers.noWorkerFor < fleet.NoWorkerNotice {
		return nil
	}

	problem := errors.New("the broker is out of reach")
	if !cutOff {
		problem = workers.noWorkerError()
	}
	s.setProblem(problem.Error())
	limit := s.cfg.WorkerWait
	if workers.job.claims > 0 {
		limit = max(limit, fleet.RestartWait)
	}
	if s.cfg.WorkerWait > 0 && workers.noWorkerFor >= limit {
		return fleet.Mark(fmt.Errorf("gave up after %s: %w", limit, problem), fleet.ErrOutage)
	}
	return nil
}

// noWorkerError explains why none of the workers that answered can run the job.
func (a *workerAvailability) noWorkerError() error {
	switch {
	case a.job.suspect != nil:
		return fmt.Errorf("%w: its workers have left, perhaps because of %s", ErrNoWorker, a.job.suspect.Error())
	case len(a.unsuitable) == 0 && a.job.claims > 0:
		return fmt.Errorf("%w: its workers have left", ErrNoWorker)
	case len(a.unsuitable) == 0:
		return ErrNoWorker
	}
	nearest := slices.MinFunc(a.unsuitable, func(v, w fleet.WorkerStatus) int {
		return cmp.Or(a.shortfall(v)-a.shortfall(w), cmp.Compare(v.ID, w.ID))
	})
	switch {
	case refusal(nearest, a.request) != "":
		return fmt.Errorf("%w: %s", ErrNoWorker, refusal(nearest, a.request))
	case !slices.Contains(nearest.Kinds, a.request.Kind):
		return fmt.Errorf("%w: none of the %d knows %s jobs; run one version of pepfleet on all",
			ErrNoWorker, len(a.unsuitable), a.request.Kind)
	}
	needs := fleet.Abridge(fleet.Lacking(a.request.Needs, nearest.Offers))
	lacking := strings.Join(needs, " and ")
	offered := cmp.Or(fleet.Printable(strings.Join(fleet.Instead(needs, nearest.Offers), ", ")), "nothing")
	return fmt.Errorf("%w: it needs %s, which none of the %d has (the nearest has %s)", ErrNoWorker, lacking, len(a.unsuitable), offered)
}

// shortfall is how many of the job's needs a worker lacks. A worker without the job's protocol or kind ranks below all others.
func (a *workerAvailability) shortfall(w fleet.WorkerStatus) int {
	if w.Protocol != fleet.Protocol || !slices.Contains(w.Kinds, a.request.Kind) {
		return len(a.request.Needs) + 2
	}
	lacking := len(fleet.Lacking(a.request.Needs, w.Offers))
	if w.HasOtherBuild(a.request.Build) {
		lacking++
	}
	return lacking
}

// refusal says why a worker is of the wrong version for a job, or is empty if it is not.
func refusal(w fleet.WorkerStatus, job fleet.DiscoveryRequest) string {
	var reason string
	switch {
	case w.Protocol != fleet.Protocol:
		reason = fmt.Sprintf("it speaks protocol %d, and this job %d", w.Protocol, fleet.Protocol)
	case w.HasOtherBuild(job.Build):
		reason = fmt.Sprintf("it is of the build %s, and this job of %s", fleet.Printable(w.Build), job.Build)
	default:
		return ""
	}
	return fmt.Sprintf("the worker on %s (pepfleet %s) is refused: %s; run one version of pepfleet on all",
		fleet.Printable(w.Host), fleet.Printable(w.Version), reason)
}
