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

const (
	leaseTick  = fleet.Heartbeat / 2
	ticketTick = time.Second
	// queueNotice is how long the queue fails before the job says so: longer than an election.
	queueNotice = 20 * time.Second
)

// watch notices what no message announces: dead workers, lost tickets, an empty fleet.
type watch struct {
	conn *nats.Conn
	job  string
	book *ledger
	cfg  Config

	problem   atomic.Pointer[string] // why the job is not advancing
	notifying sync.Mutex
}

func newWatch(conn *nats.Conn, job string, book *ledger, cfg Config) *watch {
	w := &watch{conn: conn, job: job, book: book, cfg: cfg}
	w.problem.Store(new(""))
	return w
}

func (w *watch) notify(message string) {
	w.notifying.Lock()
	defer w.notifying.Unlock()
	if w.cfg.Notify != nil {
		w.cfg.Notify(message)
	}
}

// leases counts ticks rather than reading the clock, so that workers are not
// blamed for time in which this process was suspended or cut off.
func (w *watch) leases(ctx context.Context) {
	for fleet.Sleep(ctx, leaseTick) {
		if w.conn.IsConnected() {
			w.book.age(leaseTick)
		}
	}
}

// tickets corrects the ledger's count by the broker's, so that lost ones are
// replaced. It errs towards a spare ticket, which is simply spent.
func (w *watch) tickets(ctx context.Context, queue *fleet.Queue) {
	worked, said := time.Now(), false
	for fleet.Sleep(ctx, ticketTick) {
		before := w.book.census()
		if before.claimable == 0 || !w.conn.IsConnected() {
			worked = time.Now()
			continue
		}
		queued, err := queue.Count(ctx, w.job)
		if err == nil {
			worked = time.Now()
			w.book.update(func() { w.book.tickets = max(0, queued-(w.book.redeemed-before.redeemed)) })
		} else if !said && time.Since(worked) > queueNotice {
			said = true
			w.notify(fmt.Sprintf("the broker's work queue fails (%v); tasks are handed out slowly without it", err))
		}
	}
}

// announce shows the job in surveys and gauges until it ends.
func (w *watch) announce(ctx context.Context) error {
	job, started := w.book.job, time.Now()
	host, _ := os.Hostname() // may stay empty
	status := func() fleet.JobStatus {
		now := w.book.census()
		s := fleet.JobStatus{
			ID: w.job, Name: fleet.Printable(job.Name), Kind: job.Kind, Host: host, Protocol: fleet.Protocol, Needs: job.Needs, Started: started,
			Backlog: now.backlog, Running: now.running, Done: now.done, Failed: now.failed, Retries: now.retries, Problem: *w.problem.Load(),
		}
		if job.Total > 0 {
			s.Progress = new(min(1, float64(now.endedWeight)/float64(job.Total)))
		}
		return s
	}
	stopAnswering, err := fleet.AnnounceJob(w.conn, status)
	if err != nil {
		return err
	}
	defer stopAnswering()
	stopGauges, err := fleet.Watch(scope, func(context.Context) (census, error) { return w.book.census(), nil }, []fleet.Gauge[census]{
		{Name: "pepfleet.job.backlog", Description: "Tasks that have yet to start", Value: func(c census) int { return c.backlog }},
		{Name: "pepfleet.job.running", Description: "Tasks that a worker holds", Value: func(c census) int { return c.running }},
	}, w.book.events.kind)
	if err != nil {
		return err
	}
	defer stopGauges()
	<-ctx.Done()
	return context.Cause(ctx)
}
