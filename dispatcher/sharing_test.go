package dispatcher_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/pepfleet/pepfleet/dispatcher"
	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/testkit"
	"github.com/pepfleet/pepfleet/worker"
)

// numbered is a kind whose tasks get their number, and give only a receipt.
func numbered(name string, work func(ctx context.Context, n int, out *worker.Output) ([]byte, error)) []worker.Kind {
	return []worker.Kind{{Name: name, Open: func([]byte) (worker.Handler, error) {
		return func(ctx context.Context, input []byte, out *worker.Output) ([]byte, error) {
			n, _ := strconv.Atoi(string(input))
			return work(ctx, n, out)
		}, nil
	}}}
}

// numbers is a job of that kind, whose tasks are like the given one.
func numbers(kind string, tasks int, like dispatcher.Task) dispatcher.Job {
	return dispatcher.Job{Kind: kind, Total: int64(tasks), Tasks: func(yield func(dispatcher.Task, error) bool) {
		for n := range tasks {
			like.Label = fmt.Sprint("task ", n)
			like.Input = fmt.Append(nil, n)
			if !yield(like, nil) {
				return
			}
		}
	}}
}

func (r *testFleet) dispatch(job dispatcher.Job) error {
	ctx, cancel := context.WithTimeout(r.Context(), 2*time.Minute)
	defer cancel()
	return dispatcher.Run(ctx, r.connect(), job, dispatcher.Config{})
}

// background runs a job until the test ends.
func (r *testFleet) background(job dispatcher.Job) { r.backgroundWith(job, dispatcher.Config{}) }

func (r *testFleet) backgroundWith(job dispatcher.Job, cfg dispatcher.Config) {
	var running sync.WaitGroup
	conn := r.connect()
	running.Go(func() { _ = dispatcher.Run(r.Context(), conn, job, cfg) })
	r.Cleanup(running.Wait)
}

func (r *testFleet) await(what string, holds func() bool) {
	r.Helper()
	for began := time.Now(); !holds(); time.Sleep(50 * time.Millisecond) {
		if time.Since(began) > time.Minute {
			r.Fatal("gave up waiting for " + what)
		}
	}
}

func TestASmallJobIsNotStuckBehindALargeOne(t *testing.T) {
	t.Parallel()
	for name, small := range map[string]dispatcher.Job{
		"same queue": {Kind: "large"}, "other kind": {Kind: "small"}, "other needs": {Kind: "large", Needs: []string{"storage /a/b/"}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			const smallTasks = 100
			r := newTestFleet(t)
			var long atomic.Int32
			work := func(ctx context.Context, n int, _ *worker.Output) ([]byte, error) {
				if n >= smallTasks {
					long.Add(1)
					fleet.Sleep(ctx, 300*time.Millisecond)
				}
				return nil, nil
			}
			kinds := append(numbered("large", work), numbered("small", work)...)
			r.start(r.connect(), worker.Config{Slots: 1, Offers: []string{"storage /a/"}, Kinds: kinds}, nil)
			r.background(numbers("large", 1e6, dispatcher.Task{}))
			r.await("the long tasks", func() bool { return long.Load() > 0 })
			small.Tasks = numbers("", smallTasks, dispatcher.Task{}).Tasks
			// Taking turns task by task would run at least one long task for each short one.
			if err := r.dispatch(small); err != nil || long.Load() > smallTasks/2 {
				t.Errorf("%d long tasks came first: %v", long.Load(), err)
			}
		})
	}
}

func TestAnUrgentJobGetsMostTurnsButNotAll(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	r := newTestFleet(t)
	var ordinary, urgent atomic.Int32
	counting := func(tasks *atomic.Int32) func(context.Context, int, *worker.Output) ([]byte, error) {
		return func(ctx context.Context, _ int, _ *worker.Output) ([]byte, error) {
			tasks.Add(1)
			fleet.Sleep(ctx, fleet.MinTimeSlice)
			return nil, nil
		}
	}
	kinds := append(numbered("ordinary", counting(&ordinary)), numbered("urgent", counting(&urgent))...)
	r.start(r.connect(), worker.Config{Slots: 4, Kinds: kinds}, nil)
	r.background(numbers("ordinary", 1e6, dispatcher.Task{}))
	r.await("the ordinary job", func() bool { return ordinary.Load() > 4 })
	r.backgroundWith(numbers("urgent", 1e6, dispatcher.Task{}), dispatcher.Config{Priority: 2})
	r.await("the urgent job", func() bool { return urgent.Load() > 4 })
	before := ordinary.Load()
	r.await("both jobs", func() bool { return urgent.Load() > 90 && ordinary.Load() > before })
	// Its share is one in ten.
	if turns := ordinary.Load() - before; turns > urgent.Load()/2 {
		t.Errorf("the ordinary job had %d turns, and the urgent one %d", turns, urgent.Load())
	}
}

func TestSlotsThatAnUrgentJobCannotUseGoToAnother(t *testing.T) {
	t.Parallel()
	const slots = 4
	r := newTestFleet(t)
	var held atomic.Int32
	hold := func(ctx context.Context, n int, _ *worker.Output) ([]byte, error) {
		if n < slots { // These fill their time slices, after which the worker chooses the next job.
			fleet.Sleep(ctx, fleet.MinTimeSlice)
			return nil, nil
		}
		held.Add(1)
		<-ctx.Done()
		return nil, nil
	}
	r.start(r.connect(), worker.Config{Slots: slots, Kinds: numbered("hold", hold)}, nil)
	r.backgroundWith(numbers("hold", slots+1, dispatcher.Task{}), dispatcher.Config{Priority: 100})
	r.backgroundWith(numbers("hold", 100, dispatcher.Task{}), dispatcher.Config{Priority: -100})
	r.await("every slot to be in use", func() bool { return held.Load() == slots })
}

func TestAPriorityOutOfRangeIsRefused(t *testing.T) {
	err := dispatcher.Run(t.Context(), nil, numbers("any", 1, dispatcher.Task{}), dispatcher.Config{Priority: 101})
	if err == nil || err.Error() != "priority 101: expected a whole number from -100 to 100" {
		t.Error(err)
	}
}

func TestAStalledReaderHoldsNoSlot(t *testing.T) {
	t.Parallel()
	r := newTestFleet(t)
	local := new(dispatcher.Local)
	r.start(r.connect(), worker.Config{Slots: 1, Local: local}, nil)
	otherJob := sync.OnceValue(func() error { return r.run(dispatcher.Config{}, 1, inputs(5, 1), io.Discard) })
	stalled := writerFunc(func(p []byte) (int, error) { return len(p), otherJob() })
	if err := r.run(dispatcher.Config{Local: local}, 200, inputs(2, 10), stalled); err != nil {
		t.Fatal(err)
	}
}

func TestAllSlotsFillAtOnce(t *testing.T) {
	t.Parallel()
	fillSlots(t, 200, numbers("meet", 200, dispatcher.Task{ResultSize: 1 << 30}))
}

func TestAllSlotsFillAtOnceWithResultsThatWaitForTheOutput(t *testing.T) {
	t.Parallel()
	job := numbers("meet", 64, dispatcher.Task{ResultSize: 3 << 20})
	job.Output = io.Discard
	fillSlots(t, 64, job)
}

// fillSlots runs a job whose tasks end only once that many of them run.
func fillSlots(t *testing.T, slots int, job dispatcher.Job) {
	r := newTestFleet(t)
	all := make(chan struct{})
	var running atomic.Int32
	kinds := numbered("meet", func(ctx context.Context, _ int, _ *worker.Output) ([]byte, error) {
		if int(running.Add(1)) == slots {
			close(all)
		}
		select {
		case <-all:
		case <-ctx.Done():
		}
		return nil, nil
	})
	for range 4 {
		r.start(r.connect(), worker.Config{Slots: slots / 4, Kinds: kinds}, nil)
	}
	if err := r.dispatch(job); err != nil {
		t.Fatal(err)
	}
}

func TestASlowFirstTaskHoldsBackNoOther(t *testing.T) {
	t.Parallel()
	const tasks = 200
	r := newTestFleet(t)
	rest := make(chan struct{})
	kinds := numbered("wait", func(ctx context.Context, n int, _ *worker.Output) ([]byte, error) {
		switch n {
		case 0:
			select {
			case <-rest:
			case <-ctx.Done():
			}
		case tasks - 1:
			close(rest)
		}
		return []byte{byte(n)}, nil
	})
	r.start(r.connect(), worker.Config{Slots: 2, Kinds: kinds}, nil)
	var order []byte
	job := numbers("wait", tasks, dispatcher.Task{Done: func(receipt []byte) error { order = append(order, receipt...); return nil }})
	if err := r.dispatch(job); err != nil || len(order) != tasks || !slices.IsSorted(order) {
		t.Errorf("%v, %v", err, order)
	}
}

func TestAJobCanOutliveItsFailedTasks(t *testing.T) {
	t.Parallel()
	r := newTestFleet(t)
	large := bytes.Repeat([]byte("0123456"), 300_000)
	r.start(r.connect(), worker.Config{Kinds: numbered("mixed", func(_ context.Context, n int, _ *worker.Output) ([]byte, error) {
		if n == 1 {
			return nil, errors.New("bad run")
		}
		return [][]byte{large, nil, make([]byte, fleet.MaxReceipt+1), nil}[n], nil
	})}, nil)
	var told []string
	task := dispatcher.Task{
		Done:   func(receipt []byte) error { told = append(told, fmt.Sprint(bytes.Equal(receipt, large))); return nil },
		Failed: func(err error) error { told = append(told, err.Error()); return nil },
	}
	const want = "true|task 1: bad run|task 2: its receipt has 16777217 bytes, and the most is 16777216|false"
	if err := r.dispatch(numbers("mixed", 4, task)); err != nil || strings.Join(told, "|") != want {
		t.Errorf("%v, %q", err, told)
	}
}

func TestOnlyTheRecordThatKillsWorkersIsNamed(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	r := newTestFleet(t)
	var spawn func()
	spawn = func() {
		conn := r.connect()
		harmless := make(chan struct{}, 100)
		kinds := numbered("risky", func(ctx context.Context, n int, out *worker.Output) ([]byte, error) {
			if n != 1 {
				// Given the chance, these always die with the poison task.
				harmless <- struct{}{}
				if !out.Suspect() {
					<-ctx.Done()
				}
				return nil, nil
			}
			if !out.Suspect() {
				_, _ = <-harmless, <-harmless
			}
			err := errors.Join(out.Mark("record A"), out.Mark("record\nB"))
			conn.Close()
			spawn()
			return nil, err
		})
		r.start(conn, worker.Config{Slots: 3, Kinds: kinds}, nil)
	}
	spawn()
	var failures []string
	task := dispatcher.Task{Failed: func(err error) error { failures = append(failures, err.Error()); return nil }}
	err := r.dispatch(numbers("risky", 3, task))
	const want = "task 1: 5 workers died or fell silent on this task, the last at record?B; see their logs"
	if err != nil || !slices.Equal(failures, []string{want}) {
		t.Errorf("%v, %q", err, failures)
	}
}
