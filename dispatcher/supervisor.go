package dispatcher

import (
	"context"
	"fmt"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/pepfleet/pepfleet/internal/fleet"
)

// supervisor notices what no message announces: dead workers, lost tickets and an empty fleet.
// It also tells others how the job is doing. Each of its loops has a goroutine of its own.
type supervisor struct {
	conn  *nats.Conn
	jobID string
	tasks *scheduler
	cfg   Config

	problem   atomic.Pointer[string] // why the job is not advancing, or ""
	notifying sync.Mutex             // keeps calls of cfg.Notify apart
}

func (s *supervisor) notify(message string) {
	s.notifying.Lock()
	defer s.notifying.Unlock()
	if s.cfg.Notify != nil {
		s.cfg.Notify(message)
	}
}

// setProblem records why the job is not advancing, and tells the user if the reason is new.
func (s *supervisor) setProblem(problem string) {
	if old := s.problem.Swap(&problem); problem != "" && problem != *old {
		s.notify(problem + "; waiting")
	}
}

// expireLeases takes tasks back from silent workers. It counts ticks rather than reading the
// clock, so that time in which this process was suspended or cut off does not count against them.
// It ends the job if the broker denies it a permission that it needs, long before a worker could get the blame.
func (s *supervisor) expireLeases(ctx context.Context, denials *fleet.Denials) error {
	for fleet.Sleep(ctx, fleet.LeaseCheckInterval) {
		if err := denials.Check(s.notify); err != nil {
			return err
		}
		if !s.conn.IsConnected() {
			continue
		}
		// On a thin link, a late heartbeat may only be waiting behind other workers' results.
		if s.tasks.hasLateWorker() && !fleet.CatchUp(ctx, s.conn) {
			continue
		}
		s.tasks.ageLeases(fleet.LeaseCheckInterval)
	}
	return context.Cause(ctx)
}

// replaceLostTickets corrects the scheduler's count of tickets by the broker's, upon which the
// scheduler publishes those that are missing. It errs towards a spare ticket, which does no harm.
func (s *supervisor) replaceLostTickets(ctx context.Context, queue *fleet.Queue) {
	lastHealthy := time.Now()
	warned := false
	for fleet.Sleep(ctx, fleet.TicketCheckInterval) {
		before := s.tasks.snapshot()
		if before.claimable == 0 || !s.conn.IsConnected() {
			lastHealthy = time.Now()
			continue
		}
		queued, err := queue.Count(ctx, s.jobID)
		if err == nil {
			lastHealthy = time.Now()
			// The broker may have counted tickets that were used while its answer was under way.
			s.tasks.update(func() { s.tasks.tickets = max(0, queued-(s.tasks.usedTickets-before.usedTickets)) })
		} else if !warned && time.Since(lastHealthy) > fleet.QueueFailureNotice {
			warned = true
			s.notify(fmt.Sprintf("the broker's work queue fails (%v); tasks are handed out slowly without it", err))
		}
	}
}

// serveStatus shows the job in the fleet's status and in gauges until it ends.
func (s *supervisor) serveStatus(ctx context.Context) error {
	started := time.Now()
	host, _ := os.Hostname() // It may stay empty.
	stopServing, err := fleet.ServeJobStatus(s.conn, func() fleet.JobStatus { return s.status(host, started) })
	if err != nil {
		return err
	}
	defer stopServing()
	read := func(context.Context) (snapshot, error) { return s.tasks.snapshot(), nil }
	stopGauges, err := fleet.RegisterGauges(scope, read, []fleet.Gauge[snapshot]{
		{Name: "pepfleet.job.backlog", Description: "Tasks that have yet to start", Value: func(now snapshot) int { return now.backlog }},
		{Name: "pepfleet.job.running", Description: "Tasks that a worker holds", Value: func(now snapshot) int { return now.running }},
	}, s.tasks.events.kind)
	if err != nil {
		return err
	}
	defer stopGauges()
	<-ctx.Done()
	return context.Cause(ctx)
}

func (s *supervisor) status(host string, started time.Time) fleet.JobStatus {
	job := &s.tasks.job
	now := s.tasks.snapshot()
	status := fleet.JobStatus{
		ID: s.jobID, Name: fleet.Printable(job.Name), Kind: job.Kind, Needs: job.Needs,
		Host: host, Protocol: fleet.Protocol, Started: started,
		Backlog: now.backlog, Running: now.running, Done: now.done, Failed: now.failed, Retries: now.retries,
		Problem: *s.problem.Load(), Build: s.cfg.Build, Record: s.cfg.Record,
	}
	if job.Total > 0 {
		status.Progress = new(min(1, float64(now.endedWeight)/float64(job.Total)))
	}
	return status
}
