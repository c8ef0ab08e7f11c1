package detach

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/lock"
	"github.com/pepfleet/pepfleet/internal/records"
	"github.com/pepfleet/pepfleet/internal/summary"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// testWork is a job whose settings are a text.
type testWork func(ctx context.Context, settings string) error

func (w testWork) Run(ctx context.Context, request Request, _ *records.Keeper) error {
	return w(ctx, string(request.Settings))
}

func (testWork) Summary(_ context.Context, err error) summary.Summary {
	switch {
	case err == nil:
		return summary.Summary{Outcome: summary.Succeeded}
	case errors.As(err, new(records.CancelRequest)):
		return summary.Summary{Outcome: summary.Cancelled}
	}
	return summary.Summary{Outcome: summary.Failed, Error: err.Error()}
}

func succeed(context.Context, string) error { return nil }

// testFleet is a real broker.
type testFleet struct {
	*testing.T
	conn  *nats.Conn
	store *records.Store
}

func newFleet(t *testing.T) testFleet {
	t.Parallel()
	broker := must(fleet.StartBroker(fleet.BrokerConfig{TmpDir: t.TempDir()}))
	t.Cleanup(broker.Close)
	conn := must(broker.Connect())
	t.Cleanup(conn.Close)
	return testFleet{T: t, conn: conn, store: must(records.Open(conn, ""))}
}

// serve starts a worker's service, and returns the function that drains it.
func (f testFleet) serve(limit int, work testWork) (drain func()) {
	service := &Service{
		Conn: f.conn, Store: f.store, Offers: []string{"storage /data/"}, Build: "ours", Limit: limit,
		NewWork: func(records.Job) Work { return work }, Logger: slog.New(slog.DiscardHandler),
	}
	ctx, stop := context.WithCancel(f.Context())
	var running sync.WaitGroup
	running.Go(func() {
		if err := service.Run(ctx); err != nil {
			f.Error(err)
		}
	})
	drain = func() {
		stop()
		running.Wait()
	}
	f.Cleanup(drain)
	return drain
}

func (f testFleet) submit(owner, settings string) records.Job {
	job := records.New(owner, settings, "test")
	must(0, Submit(f.Context(), f.store, job, Request{Settings: []byte(settings)}))
	return job
}

// put stores a detached job as change leaves it.
func (f testFleet) put(change func(*records.Job)) records.Job {
	job := records.New("ann", "", "test")
	job.Detached = true
	job.Request = must(Request{}.encode())
	change(&job)
	return must(f.store.Put(f.Context(), job))
}

// wait returns a job once its record says that it has ended.
func (f testFleet) wait(job records.Job) records.Job {
	for {
		stored, err := f.store.Get(f.Context(), job.ID)
		if err == nil && stored.State.HasEnded() {
			return stored
		}
		time.Sleep(10 * time.Millisecond)
	}
}

func TestEveryJobRunsOnceAndNoWorkerExceedsItsLimit(t *testing.T) {
	f := newFleet(t)
	const limit = 2
	var mu sync.Mutex
	runs := map[string]int{}
	for range 3 {
		var running atomic.Int32
		f.serve(limit, func(_ context.Context, settings string) error {
			defer running.Add(-1)
			if n := running.Add(1); n > limit {
				t.Errorf("a worker dispatches %d jobs", n)
			}
			time.Sleep(20 * time.Millisecond)
			mu.Lock()
			defer mu.Unlock()
			runs[settings]++
			return nil
		})
	}
	var jobs []records.Job
	for i := range 30 {
		jobs = append(jobs, f.submit(fmt.Sprint("user", i%5), fmt.Sprint(i)))
	}
	for _, job := range jobs {
		ended := f.wait(job)
		mu.Lock()
		if ended.State != records.Succeeded || runs[job.Name] != 1 || ended.Request != nil {
			t.Errorf("job %s ran %d times, and its record is %+v", job.Name, runs[job.Name], ended)
		}
		mu.Unlock()
	}
}

func TestADrainingWorkerHandsItsJobOver(t *testing.T) {
	f := newFleet(t)
	began := make(chan struct{})
	drain := f.serve(1, func(ctx context.Context, _ string) error {
		close(began)
		<-ctx.Done()
		return errors.New("interrupted")
	})
	job := f.submit("ann", "")
	<-began
	drain()
	f.serve(1, succeed)
	if ended := f.wait(job); ended.State != records.Succeeded || ended.Dispatcher.Attempt != 2 {
		t.Errorf("the record is %+v", ended)
	}
}

func TestACancelledJobEndsWhetherItRunsOrWaits(t *testing.T) {
	f := newFleet(t)
	began := make(chan string, 2)
	f.serve(1, func(ctx context.Context, settings string) error {
		began <- settings
		<-ctx.Done()
		return ctx.Err()
	})
	running := f.submit("ann", "running")
	<-began
	for _, job := range []records.Job{f.submit("ann", "waiting"), running} {
		must(0, f.store.RequestCancel(t.Context(), job, records.CancelRequest{By: "bob"}))
		if ended := f.wait(job); ended.State != records.Cancelled || ended.Request != nil {
			t.Errorf("the record is %+v", ended)
		}
	}
	if len(began) > 0 {
		t.Error("the waiting job has run")
	}
}

func TestAJobThatCannotRunFailsAndSaysWhy(t *testing.T) {
	f := newFleet(t)
	f.serve(1, func(context.Context, string) error { panic("a fault") })
	for request, message := range map[string]string{
		`{"version":2,"settings":{"of":"another form"}}`: "newer version 2",
		`{"version":1,"settings":"AAAA"}`:                "damaged",
		`[]`:                                             "damaged",
		string(must(Request{Build: "ours"}.encode())):    "panic: a fault",
	} {
		ended := f.wait(f.put(func(job *records.Job) { job.Request = json.RawMessage(request) }))
		if ended.State != records.Failed || !strings.Contains(ended.Summary.Error, message) {
			t.Errorf("%s: the job has %s with %q", request, ended.State, ended.Summary.Error)
		}
	}
}

func TestAWorkerLeavesTheJobsThatAreNotForIt(t *testing.T) {
	f := newFleet(t)
	others := []records.Job{
		f.put(func(job *records.Job) { job.Needs = []string{"storage /home/"} }),
		f.put(func(job *records.Job) { job.Request = must(Request{Build: "theirs"}.encode()) }),
		f.put(func(job *records.Job) { job.Detached = false }),
	}
	f.serve(1, succeed)
	f.wait(f.put(func(job *records.Job) { job.Needs = []string{"storage /data/in/"} }))
	for _, job := range others {
		if stored := must(f.store.Get(t.Context(), job.ID)); stored.Revision != job.Revision {
			t.Errorf("the worker has touched %+v", stored)
		}
	}
}

func TestASilentJobIsTakenOverUntilTooManyHaveDiedOnIt(t *testing.T) {
	testkit.Slow(t)
	f := newFleet(t)
	silentAfter := func(deaths int) records.Job {
		return f.put(func(job *records.Job) {
			*job = job.StartedHere()
			job.Deaths = deaths
		})
	}
	unlucky, deadly := silentAfter(maxDeaths-2), silentAfter(maxDeaths-1)
	f.serve(2, func(ctx context.Context, _ string) error { return lock.Confirm(ctx) })
	if ended := f.wait(unlucky); ended.State != records.Succeeded || ended.Deaths != maxDeaths-1 {
		t.Errorf("the record is %+v", ended)
	}
	if ended := f.wait(deadly); ended.State != records.Failed || !strings.Contains(ended.Summary.Error, "5 workers died or froze") {
		t.Errorf("the record is %+v", ended)
	}
	for _, job := range []records.Job{unlucky, deadly} {
		if err := (turn{store: f.store, job: job}).confirm(t.Context()); !errors.Is(err, records.ErrTakenOver) {
			t.Errorf("the thawed dispatcher is told: %v", err)
		}
	}
}

func TestAJobFailsOnceNoWorkerHasItsBuild(t *testing.T) {
	testkit.Slow(t)
	f := newFleet(t)
	status := fleet.WorkerStatus{ID: "W", Protocol: fleet.Protocol, Build: "ours", Dispatches: true, Offers: []string{"storage /data/"}}
	defer must(fleet.ServeDiscovery(f.conn, func() fleet.WorkerStatus { return status }, func(fleet.DiscoveryRequest, fleet.Ticket) {}))()
	job := f.put(func(job *records.Job) { job.Request = must(Request{Build: "earlier"}.encode()) })
	service := &Service{
		Conn: f.conn, Store: f.store, Build: "ours", Limit: 1, queue: newQueue(),
		NewWork: func(records.Job) Work { return testWork(succeed) }, Logger: slog.New(slog.DiscardHandler),
	}
	job.Silence = 2 * otherBuildWait
	for !must(f.store.Get(t.Context(), job.ID)).State.HasEnded() {
		service.nextBuildCheck = time.Time{} // On a busy machine the worker's answer may come too late.
		service.queue.see(job)
		service.attend(t.Context())
	}
	if ended := f.wait(job); ended.State != records.Failed || !strings.Contains(ended.Summary.Error, "another build") {
		t.Errorf("the record is %+v", ended)
	}
}

func TestAStoredRequestIsRead(t *testing.T) {
	request, err := decodeRequest([]byte(testkit.Read(t, "testdata/request-v1.json")))
	if err != nil || request.Build != "0.1.0" || string(request.Settings) != "the command's own" {
		t.Errorf("got %+v, %v", request, err)
	}
}

func TestJobsAreClaimedByPriorityThenOwnerThenAge(t *testing.T) {
	q := newQueue()
	for i, job := range []records.Job{
		{ID: "running", Owner: "ann", State: records.Running},
		{ID: "D", Owner: "ann", State: records.Queued},
		{ID: "B", Owner: "bob", State: records.Running, Silence: time.Minute},
		{ID: "C", Owner: "bob", State: records.Queued},
		{ID: "A", Owner: "ann", State: records.Queued, Priority: 1},
		{ID: "ended", Owner: "bob", State: records.Failed},
	} {
		job.Detached = true
		job.Submitted = time.Unix(int64(i), 0)
		q.see(job)
	}
	order := ""
	for _, job := range q.unattended(time.Now()) {
		order += job.ID
	}
	if order != "ABCD" {
		t.Errorf("the order is %s", order)
	}
}

func TestWhyAWorkerCannotDispatch(t *testing.T) {
	needs := []string{"storage /data/in.fasta/", "pwm@1"}
	for want, change := range map[string]func(*fleet.WorkerStatus){
		"":                       func(*fleet.WorkerStatus) {},
		"speaks protocol 2":      func(w *fleet.WorkerStatus) { w.Protocol = 2 },
		"has no --storage roots": func(w *fleet.WorkerStatus) { w.Offers = nil },
		"takes no detached jobs": func(w *fleet.WorkerStatus) { w.Dispatches = false },
		"lacks the plugin pwm@1": func(w *fleet.WorkerStatus) { w.Offers = w.Offers[:1] },
		"add --any-build":        func(w *fleet.WorkerStatus) { w.Build = "theirs" },
		"/data/in.fasta is outside the --storage roots of the worker on a?b, which are /dat": func(w *fleet.WorkerStatus) {
			w.Offers[0] = "storage /dat/"
		},
	} {
		worker := fleet.WorkerStatus{
			Host: "a\nb", Protocol: fleet.Protocol, Build: "ours", Dispatches: true, Offers: []string{"storage /data/", "pwm@1"},
		}
		change(&worker)
		if got, found := obstacleOf(worker, "ours", needs); found != (want != "") || !strings.Contains(got.reason, want) {
			t.Errorf("got %q, want %q", got.reason, want)
		}
	}
}

func TestTheQueueLeavesMostOfASmallBucketToTheHistory(t *testing.T) {
	for name, tc := range map[string]struct {
		keys, bytes int64
		fit         int
	}{
		"keys":  {keys: 15, bytes: -1, fit: 3},
		"bytes": {keys: -1, bytes: 1 << 20, fit: 2},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFleet(t)
			f.put(func(job *records.Job) { job.State = records.Succeeded })
			js := must(fleet.JetStream(f.conn, ""))
			config := must(js.Stream(t.Context(), "KV_"+fleet.RecordsBucket)).CachedInfo().Config
			config.MaxMsgs = tc.keys
			config.MaxBytes = tc.bytes
			must(js.UpdateStream(t.Context(), config))

			noise := make([]byte, 120<<10)
			must(rand.NewChaCha8([32]byte{}).Read(noise))
			for range tc.fit {
				must(0, Submit(t.Context(), f.store, records.New("ann", "", "test"), Request{Settings: noise}))
			}
			if err := Submit(t.Context(), f.store, records.New("ann", "", "test"), Request{}); !errors.Is(err, ErrQueueFull) {
				t.Errorf("got %v", err)
			}
		})
	}
}
