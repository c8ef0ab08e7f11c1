// Package worker pulls tasks from a JetStream work queue, runs the handler of
// their kind and answers their dispatcher. A worker keeps no state that a job
// depends on, so any number may join, leave or die.
package worker

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/pepfleet/pepfleet/internal/fleet"
)

// Kind is a kind of job that a worker can run.
type Kind struct {
	// Name equals the dispatcher's Job.Kind.
	Name string
	// Open prepares what the tasks of one job share. A worker keeps the handlers
	// of its last few jobs until they fall idle, and may open a job more than once.
	Open func(spec []byte) (Handler, error)
}

// Handler runs one task: it sends the result to out and returns a receipt of at
// most 16 MB. It is called concurrently, must not change input, and must send
// the same bytes whenever it runs, since a task may run twice; other bytes fail
// the job. An error fails the task, and with it the job unless the task has a Failed
// function. Once ctx ends the task has been taken back, and what the handler returns is ignored.
type Handler func(ctx context.Context, input []byte, out *Output) (receipt []byte, err error)

// Local lets the workers and dispatchers of one process pass data by reference.
// It is the same type as dispatcher.Local; the zero value is ready.
type Local = fleet.Local

// Config describes a worker. Only Kinds is required.
type Config struct {
	// Kinds are the jobs that it can run, each with a name of its own.
	Kinds []Kind
	// Offers are the needs of jobs that it can meet. One that ends in a slash
	// meets every need that begins with it.
	Offers []string
	// Slots is how many tasks run at once; 0 means one for each core.
	Slots int
	// IdleExit, if positive, ends the worker after that long without a task.
	IdleExit time.Duration
	// Dispatching is set if the process also dispatches detached jobs, and reports whether it has one now.
	// The fleet's status shows that it is set, and such a job keeps the worker from being idle.
	Dispatching func() bool
	// Drain, once closed, ends the worker as soon as its running tasks are done.
	Drain <-chan struct{}
	// Local, if set, reaches the dispatchers of this process in memory.
	Local *Local
	// Logger, if set, is told of jobs, failed tasks and the connection.
	Logger *slog.Logger
	// Version is shown in the fleet's status.
	Version string
	// Build, if set, names the code of the handlers. The worker takes no job that names another; see dispatcher.Config.Build.
	Build string
	// JetStreamDomain, if set, is the domain that has the work queue, as behind a leaf node.
	JetStreamDomain string
	// Ready, if set, is told whenever the worker starts or stops being able to take tasks.
	Ready func(ready bool)
}

type worker struct {
	Config
	conn      *nats.Conn
	client    *fleet.Client
	self      fleet.WorkerStatus // the part that never changes
	slots     *slots
	shares    shares
	jobs      jobCache
	meters    meters
	tasksDone atomic.Int64
	running   sync.WaitGroup // the goroutines that pull from queues and run time slices

	mu                  sync.Mutex
	lastRequest         map[string]time.Time // of discovery, by the name of each queue that is pulled from
	lastProtocolWarning time.Time
}

// Run works until it is drained or idle, or until ctx ends, which hands running
// tasks back. All three return nil. It outlasts a broker that restarts, if conn
// reconnects; a closed conn is an error, and so is a permission that the broker denies.
func Run(ctx context.Context, conn *nats.Conn, cfg Config) (err error) {
	if err := checkKinds(cfg.Kinds); err != nil {
		return err
	}
	if err := fleet.OpenStream(ctx, conn, cfg.JetStreamDomain); err != nil && ctx.Err() == nil {
		return err
	}
	denials := fleet.WatchDenials(conn)
	w := newWorker(conn, cfg)
	defer w.client.Close()
	if w.meters, err = newMeters(w.slots); err != nil {
		return err
	}
	defer w.meters.stop()
	stopStatus, err := fleet.ServeWorkerStatus(conn, w.status)
	if err != nil {
		return err
	}
	defer stopStatus()

	pulling, stopPulling := context.WithCancel(ctx)
	defer func() {
		w.mu.Lock() // The lock keeps a discovery request from starting anything afterwards.
		stopPulling()
		w.mu.Unlock()
		w.running.Wait()
	}()
	stopDiscovery, err := fleet.ServeDiscovery(conn, w.status, func(request fleet.DiscoveryRequest, ticket fleet.Ticket) {
		w.onDiscovery(ctx, pulling, request, ticket)
	})
	if err != nil {
		return err
	}
	defer stopDiscovery()
	// After the flush, whoever sees this worker ready also finds it in the fleet's status.
	_ = conn.FlushTimeout(fleet.ReadyFlushTimeout)
	if err := denials.Check(w.warn); err != nil {
		return err
	}
	return w.awaitEnd(ctx, denials)
}

func checkKinds(kinds []Kind) error {
	if len(kinds) == 0 {
		return errors.New("a worker needs Kinds")
	}
	for i, kind := range kinds {
		switch err := fleet.CheckKind(kind.Name); {
		case err != nil:
			return err
		case kind.Open == nil:
			return fmt.Errorf("job kind %q needs Open", kind.Name)
		case slices.ContainsFunc(kinds[:i], func(earlier Kind) bool { return earlier.Name == kind.Name }):
			return fmt.Errorf("job kind %q is given twice", kind.Name)
		}
	}
	return nil
}

func newWorker(conn *nats.Conn, cfg Config) *worker {
	if cfg.Slots <= 0 {
		cfg.Slots = runtime.GOMAXPROCS(0)
	}
	if cfg.Ready == nil {
		cfg.Ready = func(bool) {}
	}
	cfg.Local = cmp.Or(cfg.Local, new(Local))
	cfg.Logger = cmp.Or(cfg.Logger, slog.New(slog.DiscardHandler))
	host, _ := os.Hostname() // It may stay empty.
	self := fleet.WorkerStatus{
		ID: rand.Text(), Host: host, PID: os.Getpid(), Version: cfg.Version, Build: cfg.Build,
		Protocol: fleet.Protocol, Offers: cfg.Offers, Slots: cfg.Slots, Dispatches: cfg.Dispatching != nil,
	}
	for _, kind := range cfg.Kinds {
		self.Kinds = append(self.Kinds, kind.Name)
	}
	return &worker{
		Config: cfg, conn: conn, client: fleet.NewClient(cfg.Local, conn),
		self: self, slots: newSlots(cfg.Slots), shares: shares{slots: cfg.Slots}, lastRequest: map[string]time.Time{},
	}
}

func (w *worker) warn(message string) { w.Logger.Warn(message) }

func (w *worker) status() fleet.WorkerStatus {
	status := w.self
	status.Busy = int(w.slots.busy.Load())
	status.Done = w.tasksDone.Load()
	status.Draining = w.draining()
	return status
}

func (w *worker) draining() bool {
	select {
	case <-w.Drain:
		return true
	default:
		return false
	}
}

// awaitEnd returns when the worker should stop. Until then it keeps Ready up to date, and forgets jobs that have ended.
func (w *worker) awaitEnd(ctx context.Context, denials *fleet.Denials) error {
	w.Ready(true)
	defer w.Ready(false)
	w.Logger.Info("worker ready", "worker", w.self.ID, "slots", w.Slots, "offers", w.Offers, "build", w.Build)
	checks := time.Tick(fleet.WorkerCheckInterval)
	connected := true
	var lastBusy time.Time
	for {
		select {
		case <-ctx.Done():
			return nil
		case <-w.Drain:
			w.Logger.Info("finishing the running tasks")
			return nil
		case now := <-checks:
			w.jobs.expire(now)
			w.shares.expire(now)
		}
		if err := denials.Check(w.warn); err != nil {
			return err
		}
		if w.Dispatching != nil && w.Dispatching() {
			lastBusy = time.Now()
		}
		switch {
		case w.conn.IsClosed():
			return fleet.Closed(w.conn)
		case w.IdleExit > 0 && min(w.slots.idleFor(), time.Since(lastBusy)) >= w.IdleExit:
			w.Logger.Info("leaving: no task came", "idle", w.IdleExit)
			return nil
		case w.conn.IsConnected() != connected:
			connected = !connected
			w.Ready(connected)
			w.Logger.Warn("the connection to the broker changed", "connected", connected)
		}
	}
}
