package dispatcher_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"go.opentelemetry.io/otel"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/sdk/trace/tracetest"

	"github.com/pepfleet/pepfleet/dispatcher"
	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/testkit"
	"github.com/pepfleet/pepfleet/worker"
)

// testFleet is a real broker, with what a test needs to run workers and jobs on it.
// Its jobs ask for a number of copies of a task's input.
type testFleet struct {
	*testing.T
	broker *fleet.Broker
	remote fleet.Remote
	needs  []string
}

func newTestFleet(t *testing.T) *testFleet {
	t.Helper()
	broker, err := fleet.StartBroker(fleet.BrokerConfig{Host: "127.0.0.1", Store: t.TempDir()})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(broker.Close)
	return &testFleet{T: t, broker: broker, remote: fleet.Remote{URL: broker.URL()}}
}

func (r *testFleet) connect() *nats.Conn {
	conn, err := fleet.Connect(r.Context(), r.remote)
	if err != nil {
		r.Fatal(err)
	}
	r.Cleanup(conn.Close)
	return conn
}

// hook runs before each copy is sent.
type hook func(ctx context.Context, input string, n int) error

func copier(before hook) worker.Kind {
	return worker.Kind{Name: "copy", Open: func(spec []byte) (worker.Handler, error) {
		copies, err := strconv.Atoi(strings.TrimSpace(string(spec)))
		return func(ctx context.Context, input []byte, out *worker.Output) ([]byte, error) {
			for n := range copies {
				if before != nil {
					if err := before(ctx, string(input), n); err != nil {
						return nil, err
					}
				}
				if err := out.Send(append(append(out.Buffer(), input...), byte(n))); err != nil {
					return nil, err
				}
			}
			return input[:1], nil
		}, err
	}}
}

// start waits until a worker is ready, and returns a function that makes it leave.
func (r *testFleet) start(conn *nats.Conn, cfg worker.Config, before hook) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	cfg.Kinds = append(cfg.Kinds, copier(before))
	started, start := context.WithCancel(ctx)
	cfg.Ready = func(bool) { start() }
	var running sync.WaitGroup
	running.Go(func() {
		defer start()
		_ = worker.Run(ctx, conn, cfg)
	})
	stop = func() { cancel(); running.Wait() }
	r.Cleanup(stop)
	<-started.Done()
	return stop
}

func inputs(n, size int) (all []string) {
	for i := range n {
		all = append(all, strings.Repeat(string(rune('a'+i%26)), size))
	}
	return all
}

// run checks the output and the receipts of a job that succeeds.
func (r *testFleet) run(cfg dispatcher.Config, copies int, inputs []string, tap io.Writer) error {
	got, want := crc32.NewIEEE(), crc32.NewIEEE()
	var receipts, wantReceipts []byte
	for _, input := range inputs {
		for n := range copies {
			want.Write(append([]byte(input), byte(n)))
		}
		wantReceipts = append(wantReceipts, input[0])
	}
	done := func(receipt []byte) error { receipts = append(receipts, receipt...); return nil }
	job := dispatcher.Job{
		Kind: "copy", Needs: r.needs, Spec: fmt.Appendf(bytes.Repeat([]byte(" "), 1200_000), "%d", copies),
		Output: io.MultiWriter(tap, got),
		Tasks: func(yield func(dispatcher.Task, error) bool) {
			for _, input := range inputs {
				if !yield(dispatcher.Task{Input: []byte(input), Done: done}, nil) {
					return
				}
			}
		},
	}
	ctx, cancel := context.WithTimeout(r.Context(), 2*time.Minute)
	defer cancel()
	if err := dispatcher.Run(ctx, r.connect(), job, cfg); err != nil {
		return err
	}
	if got.Sum32() != want.Sum32() || !bytes.Equal(receipts, wantReceipts) {
		return fmt.Errorf("wrong output, or receipts %q", receipts)
	}
	return nil
}

func (r *testFleet) mustRun(copies int, inputs []string) {
	r.Helper()
	if err := r.run(dispatcher.Config{}, copies, inputs, io.Discard); err != nil {
		r.Fatal(err)
	}
}

func (r *testFleet) jetStream() jetstream.JetStream {
	js, err := jetstream.New(r.connect())
	if err != nil {
		r.Fatal(err)
	}
	return js
}

func TestResultsComeInOrderFromLocalAndRemoteWorkers(t *testing.T) {
	t.Parallel()
	r := newTestFleet(t)
	local := new(dispatcher.Local)
	uneven := func(_ context.Context, input string, _ int) error {
		time.Sleep(time.Duration(input[0]%3) * time.Millisecond)
		return nil
	}
	r.start(r.connect(), worker.Config{Slots: 3}, uneven)
	r.start(r.connect(), worker.Config{Slots: 2, Local: local}, uneven)
	for _, tasks := range []int{0, 1, 200} {
		if err := r.run(dispatcher.Config{Local: local}, 3, inputs(tasks, 100), io.Discard); err != nil {
			t.Fatal(err)
		}
	}
}

func TestDataLargerThanAMessage(t *testing.T) {
	t.Parallel()
	r := newTestFleet(t)
	r.start(r.connect(), worker.Config{}, nil)
	r.mustRun(2, inputs(3, 3<<20))
}

func TestJobsShareWorkersOfSeveralKinds(t *testing.T) {
	t.Parallel()
	r := newTestFleet(t)
	other := copier(nil)
	other.Name = "other"
	r.start(r.connect(), worker.Config{Slots: 1, Kinds: []worker.Kind{other}}, nil)
	var jobs sync.WaitGroup
	for copies := range 10 {
		jobs.Go(func() {
			if err := r.run(dispatcher.Config{}, copies, inputs(10, 10), io.Discard); err != nil {
				t.Error(err)
			}
		})
	}
	jobs.Wait()
}

func TestALongTaskRunsOnce(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	r := newTestFleet(t)
	var runs atomic.Int32
	r.start(r.connect(), worker.Config{Slots: 2}, func(ctx context.Context, _ string, _ int) error {
		runs.Add(1)
		fleet.Sleep(ctx, 2*fleet.LeaseTime)
		return nil
	})
	r.mustRun(1, inputs(1, 1))
	if runs.Load() != 1 {
		t.Errorf("%d runs", runs.Load())
	}
}

// The first task loses its worker while the only other one is paused on a later task.
func TestAPausedWorkerMakesRoomForTheFirstTask(t *testing.T) {
	t.Parallel()
	r := newTestFleet(t)
	doomed := r.connect()
	var died sync.Once
	r.start(doomed, worker.Config{Slots: 1}, func(_ context.Context, _ string, n int) error {
		if n == 5 {
			died.Do(func() {
				doomed.Close()
				r.start(r.connect(), worker.Config{Slots: 1}, nil)
			})
		}
		return nil
	})
	r.mustRun(200, inputs(2, 200<<10))
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

func TestWorkersDoNotRunAheadOfAStalledOutput(t *testing.T) {
	t.Parallel()
	const frame, copies = 200 << 10, 250
	r := newTestFleet(t)
	local := new(dispatcher.Local)
	var made, written, lead atomic.Int64
	r.start(r.connect(), worker.Config{Slots: 3, Local: local}, func(context.Context, string, int) error { made.Add(1); return nil })
	slow := writerFunc(func(p []byte) (int, error) {
		if written.Add(1) == 1 {
			time.Sleep(time.Second) // gives a fault the time to show
		}
		lead.Store(max(lead.Load(), made.Load()-written.Load()))
		return len(p), nil
	})
	if err := r.run(dispatcher.Config{Local: local}, copies, inputs(3, frame), slow); err != nil || lead.Load()*frame > 32<<20 {
		t.Fatalf("%d frames ahead: %v", lead.Load(), err)
	}
}

func TestLostTicketsAreReplaced(t *testing.T) {
	t.Parallel()
	r := newTestFleet(t)
	js := r.jetStream()
	var wiped sync.Once
	r.start(r.connect(), worker.Config{Slots: 1}, func(ctx context.Context, input string, _ int) (err error) {
		if input == "c" {
			wiped.Do(func() { err = js.DeleteStream(ctx, "PEPFLEET_V2") })
		}
		return err
	})
	r.mustRun(1, inputs(20, 1))
}

func TestResultsThatHaveArrivedNeedNoBroker(t *testing.T) {
	t.Parallel()
	r := newTestFleet(t)
	drain, left := make(chan struct{}), make(chan error)
	kind := copier(func(context.Context, string, int) error { close(drain); return nil })
	go func() {
		left <- worker.Run(t.Context(), r.connect(), worker.Config{Kinds: []worker.Kind{kind}, Drain: drain})
	}()
	cfg := dispatcher.Config{Notify: func(message string) {
		if strings.Contains(message, "broker") {
			t.Error(message)
		}
	}}
	stalled := writerFunc(func(p []byte) (int, error) {
		err := <-left
		r.broker.Close()
		time.Sleep(2500 * time.Millisecond) // two looks at the backlog
		return len(p), err
	})
	if err := r.run(cfg, 1, inputs(1, 1), stalled); err != nil {
		t.Fatal(err)
	}
}

func TestAFailedTaskEndsTheJobButNotTheWorker(t *testing.T) {
	t.Parallel()
	r := newTestFleet(t)
	r.start(r.connect(), worker.Config{Slots: 1}, func(_ context.Context, input string, _ int) error {
		switch input {
		case "bb":
			return errors.New("bad input")
		case "ccc":
			panic("bug")
		}
		return nil
	})
	for size, want := range map[int]string{2: "task 1: bad input", 3: "task 2: panic: bug"} {
		if err := r.run(dispatcher.Config{}, 1, inputs(20, size), io.Discard); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	r.mustRun(1, inputs(5, 1))
}

func TestATaskThatKillsItsWorkersIsNamed(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	r := newTestFleet(t)
	for range 6 {
		conn := r.connect()
		r.start(conn, worker.Config{Slots: 1}, func(_ context.Context, input string, _ int) error {
			if input == "b" {
				conn.Close()
			}
			return nil
		})
	}
	err := r.run(dispatcher.Config{}, 1, inputs(3, 1), io.Discard)
	if err == nil || !strings.HasPrefix(err.Error(), "task 1: 5 workers died") {
		t.Fatal(err)
	}
}

func TestAJobWithoutWorkersSaysSoAndLeavesNothing(t *testing.T) {
	t.Parallel()
	r := newTestFleet(t)
	var notices []string
	cfg := dispatcher.Config{WorkerWait: 2 * time.Second, Notify: func(message string) { notices = append(notices, message) }}
	if err := r.run(cfg, 1, inputs(5, 1), io.Discard); !errors.Is(err, dispatcher.ErrNoWorker) || len(notices) != 1 {
		t.Fatalf("%v, %q", err, notices)
	}
	// The tickets would also expire, but only several seconds later.
	for range 100 {
		if r.queueState().Msgs == 0 {
			return
		}
		time.Sleep(30 * time.Millisecond)
	}
	t.Error("tickets are left")
}

func TestAJobGoesOnlyToWorkersThatOfferWhatItNeeds(t *testing.T) {
	t.Parallel()
	r := newTestFleet(t)
	r.needs = []string{"b@1", "a.* >@1"}
	r.start(r.connect(), worker.Config{Offers: []string{"a.* >@1", "b@2"}}, func(context.Context, string, int) error {
		return errors.New("wrong worker")
	})
	err := r.run(dispatcher.Config{WorkerWait: 3 * time.Second}, 1, inputs(5, 1), io.Discard)
	const want = "it needs b@1, which none of the 1 has (the nearest has a.* >@1, b@2)"
	if !errors.Is(err, dispatcher.ErrNoWorker) || !strings.Contains(err.Error(), want) {
		t.Fatal(err)
	}
	r.start(r.connect(), worker.Config{Offers: []string{"a.* >@1", "b@1", "c@1"}}, nil)
	r.mustRun(1, inputs(50, 1))
}

func TestADrainedWorkerFinishesItsTask(t *testing.T) {
	t.Parallel()
	r := newTestFleet(t)
	drain := make(chan struct{})
	r.start(r.connect(), worker.Config{Slots: 1, Drain: drain}, func(ctx context.Context, _ string, n int) error {
		if n == 0 {
			close(drain)
		}
		fleet.Sleep(ctx, 20*time.Millisecond)
		return nil
	})
	r.mustRun(5, inputs(1, 1))
}

func TestMalformedMessagesAreRefused(t *testing.T) {
	t.Parallel()
	r := newTestFleet(t)
	conn := r.connect()
	tickets, err := conn.SubscribeSync("pepfleet.v2.task.>")
	if err != nil || conn.Flush() != nil {
		t.Fatal(err)
	}
	r.start(r.connect(), worker.Config{Slots: 1}, func(ctx context.Context, _ string, _ int) error {
		ticket, err := tickets.NextMsgWithContext(ctx)
		if err != nil {
			return err
		}
		subject := strings.Replace(ticket.Subject, "task.copy_v3", "job", 1)
		for _, junk := range []string{"", "{\n", `{"from":-1}` + "\n", `{"from":99999999}` + "\n"} {
			reply, err := conn.RequestWithContext(ctx, subject, []byte(junk))
			if err != nil || !bytes.Contains(reply.Data, []byte(`"error"`)) {
				return fmt.Errorf("%q was not refused: %w", junk, err)
			}
		}
		return conn.Publish("pepfleet.v2.task.copy_v3.nobody", []byte("junk"))
	})
	r.mustRun(1, inputs(1, 1))
}

// Not parallel: it sets the global tracer provider.
func TestTaskSpansAreChildrenOfTheJobSpan(t *testing.T) {
	recorder := tracetest.NewSpanRecorder()
	provider := sdktrace.NewTracerProvider(sdktrace.WithSpanProcessor(recorder))
	otel.SetTracerProvider(provider)
	defer func() { _ = provider.Shutdown(context.Background()) }()

	r := newTestFleet(t)
	stop := r.start(r.connect(), worker.Config{}, nil)
	r.mustRun(1, inputs(3, 1))
	stop()

	spans := recorder.Ended()
	job := spans[slices.IndexFunc(spans, func(s sdktrace.ReadOnlySpan) bool { return s.Name() == "job copy" })]
	tasks := 0
	for _, span := range spans {
		if span.Name() == "task copy" && span.Parent().SpanID() == job.SpanContext().SpanID() {
			tasks++
		}
	}
	if tasks != 3 {
		t.Errorf("%d task spans under the job", tasks)
	}
}
