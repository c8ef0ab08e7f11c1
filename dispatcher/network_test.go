package dispatcher_test

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/pepfleet/pepfleet/dispatcher"
	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/testkit"
	"github.com/pepfleet/pepfleet/internal/testkit/slowlink"
	"github.com/pepfleet/pepfleet/worker"
)

// behind returns the same fleet as it is seen through a link.
func (r *testFleet) behind(link slowlink.Link) (*testFleet, *slowlink.Proxy) {
	proxy, err := slowlink.Start(strings.TrimPrefix(r.remote.URL, "nats://"), link)
	if err != nil {
		r.Fatal(err)
	}
	r.Cleanup(proxy.Close)
	far := *r
	far.remote.URL = "nats://" + proxy.Address()
	return &far, proxy
}

// failingOnRetries is the configuration of a job in which no task may be offered again.
func failingOnRetries(t *testing.T) dispatcher.Config {
	report := writerFunc(func(line []byte) (int, error) {
		t.Errorf("%s", line)
		return len(line), nil
	})
	return dispatcher.Config{Logger: slog.New(slog.NewTextHandler(report, &slog.HandlerOptions{Level: slog.LevelWarn}))}
}

func TestTheBytesOfTwoWorkersAreJoinedOnlyIfTheyAgree(t *testing.T) {
	t.Parallel()
	for second, want := range map[string]string{
		"one two three": "",
		"one TWO three": "task 0: two workers gave different bytes",
		"one":           "task 0: two workers gave results of different sizes",
	} {
		r := newTestFleet(t)
		var attempts atomic.Int32
		kinds := numbered("words", func(_ context.Context, _ int, out *worker.Output) ([]byte, error) {
			if attempts.Add(1) == 1 {
				return nil, errors.Join(out.Send([]byte("one two")), fleet.ErrUnfit)
			}
			return nil, out.Send([]byte(second))
		})
		r.start(r.connect(), worker.Config{Kinds: kinds}, nil)
		// Even a job that goes on after a failed task must end.
		job := numbers("words", 1, dispatcher.Task{Failed: func(error) error { return nil }})
		var output strings.Builder
		job.Output = &output
		err := r.dispatch(job)
		if want == "" && (err != nil || output.String() != second) {
			t.Errorf("got %q, %v", output.String(), err)
		}
		if want != "" && (err == nil || !strings.HasPrefix(err.Error(), want)) {
			t.Errorf("after %q: got %v, want %s", second, err, want)
		}
	}
}

func TestATaskWithoutAChecksumIsNotJoinedOnTrust(t *testing.T) {
	t.Parallel()
	r := newTestFleet(t)
	local := fleet.NewLocalForOneJob()
	kinds := numbered("words", func(_ context.Context, _ int, out *worker.Output) ([]byte, error) {
		return nil, errors.Join(out.Send([]byte("one")), fleet.ErrUnfit)
	})
	r.start(r.connect(), worker.Config{Kinds: kinds, Local: local}, nil)
	job := numbers("words", 1, dispatcher.Task{})
	job.Output = io.Discard
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	err := dispatcher.Run(ctx, r.connect(), job, dispatcher.Config{Local: local})
	if err == nil || !strings.Contains(err.Error(), "two workers gave") {
		t.Error(err)
	}
}

func TestAJobGoesOnlyToWorkersOfItsBuild(t *testing.T) {
	t.Parallel()
	r := newTestFleet(t)
	var usedOther atomic.Bool
	r.start(r.connect(), worker.Config{Build: "other"}, func(context.Context, string, int) error {
		usedOther.Store(true)
		return nil
	})
	own := dispatcher.Config{Build: "own", WorkerWait: 2 * time.Second}
	err := r.run(own, 1, inputs(5, 1), io.Discard)
	if !errors.Is(err, dispatcher.ErrNoWorker) || !strings.Contains(err.Error(), "it is of the build other, and this job of own") {
		t.Error(err)
	}
	own.WorkerWait = 0
	for _, build := range []string{"own", ""} { // A worker that names no build takes any job, and the other way round.
		stop := r.start(r.connect(), worker.Config{Build: build}, nil)
		if err := r.run(own, 1, inputs(50, 1), io.Discard); err != nil || usedOther.Load() {
			t.Errorf("the other build was used: %t, %v", usedOther.Load(), err)
		}
		stop()
	}
	r.mustRun(1, inputs(1, 1))
}

// The dispatcher's answers take so long that the worker sends all its frames before the first has come.
func TestFramesDoNotWaitForEachAnswer(t *testing.T) {
	t.Parallel()
	const frames = 50
	r := newTestFleet(t)
	far, _ := r.behind(slowlink.Link{RoundTrip: 400 * time.Millisecond})
	var sent atomic.Int32
	kinds := numbered("frames", func(_ context.Context, _ int, out *worker.Output) (_ []byte, err error) {
		for range frames {
			sent.Add(1)
			err = errors.Join(err, out.Send([]byte("row")))
		}
		return nil, err
	})
	r.start(far.connect(), worker.Config{Kinds: kinds}, nil)
	sentAtFirstWrite := sync.OnceValue(sent.Load)
	job := numbers("frames", 1, dispatcher.Task{})
	job.Output = writerFunc(func(p []byte) (int, error) {
		sentAtFirstWrite()
		return len(p), nil
	})
	if err := r.dispatch(job); err != nil || sentAtFirstWrite() < 2 {
		t.Errorf("%d frames had been sent when the first came: %v", sentAtFirstWrite(), err)
	}
}

// The worker's one slot has claimed short tasks ahead when it meets one that ends only after all others.
func TestTasksThatWereClaimedAheadDoNotWaitBehindALongOne(t *testing.T) {
	t.Parallel()
	const tasks, long = 30, 10
	r := newTestFleet(t)
	far, _ := r.behind(slowlink.Link{RoundTrip: 25 * time.Millisecond})
	var others sync.WaitGroup
	others.Add(tasks - 1)
	began := make(chan struct{})
	kinds := numbered("uneven", func(_ context.Context, n int, _ *worker.Output) ([]byte, error) {
		if n == long {
			close(began)
			others.Wait()
		} else {
			others.Done()
		}
		return nil, nil
	})
	r.start(far.connect(), worker.Config{Slots: 1, Kinds: kinds}, nil)
	ended := make(chan error)
	conn := r.connect()
	go func() {
		ended <- dispatcher.Run(t.Context(), conn, numbers("uneven", tasks, dispatcher.Task{}), failingOnRetries(t))
	}()
	<-began
	r.start(r.connect(), worker.Config{Slots: 1, Kinds: kinds}, nil)
	if err := <-ended; err != nil {
		t.Fatal(err)
	}
}

func TestFramesThatAreLostOnTheWayAreSentAgain(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	for _, side := range []string{"worker", "dispatcher"} {
		t.Run(side, func(t *testing.T) {
			t.Parallel()
			workers := newTestFleet(t)
			dispatchers, proxy := workers.behind(slowlink.Link{RoundTrip: 20 * time.Millisecond})
			if side == "worker" {
				workers, dispatchers = dispatchers, workers
			}
			workers.start(workers.connect(), worker.Config{Slots: 2}, nil)
			writes := 0
			cutting := writerFunc(func(p []byte) (int, error) {
				writes++
				if writes == 30 {
					proxy.Cut()
				}
				return len(p), nil
			})
			if err := dispatchers.run(dispatcher.Config{}, 40, inputs(4, 50<<10), cutting); err != nil {
				t.Fatal(err)
			}
		})
	}
}

// One frame of each slot, or the job's spec, would alone fill the link for longer than a lease lasts.
func TestBusyWorkersOnAThinLinkAreNotTakenForDead(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	for _, side := range []string{"worker", "dispatcher"} {
		t.Run(side, func(t *testing.T) {
			t.Parallel()
			workers := newTestFleet(t)
			dispatchers, _ := workers.behind(slowlink.Link{RoundTrip: 20 * time.Millisecond, BytesPerSecond: 250_000})
			if side == "worker" {
				workers, dispatchers = dispatchers, workers
			}
			conn := workers.connect()
			conn.SetDisconnectErrHandler(func(_ *nats.Conn, err error) {
				if err != nil {
					t.Errorf("the worker lost its connection: %v", err)
				}
			})
			workers.start(conn, worker.Config{Slots: 6}, nil)
			if err := dispatchers.run(failingOnRetries(t), 2, inputs(6, 250<<10), io.Discard); err != nil {
				t.Fatal(err)
			}
		})
	}
}
