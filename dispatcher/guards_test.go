package dispatcher_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/pepfleet/pepfleet/dispatcher"
	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/testkit"
	"github.com/pepfleet/pepfleet/worker"
)

func (r *testFleet) queueState() jetstream.StreamState {
	stream, err := r.jetStream().Stream(r.Context(), "PEPFLEET_V2")
	if err != nil {
		return jetstream.StreamState{}
	}
	return stream.CachedInfo().State
}

func TestAnAbandonedJobLeavesNothing(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	r := newTestFleet(t)
	conn := r.connect()
	began := make(chan struct{}, 1)
	endless := numbered("endless", func(ctx context.Context, _ int, _ *worker.Output) ([]byte, error) {
		began <- struct{}{}
		<-ctx.Done()
		return nil, nil
	})
	r.start(r.connect(), worker.Config{Slots: 1, Kinds: endless}, nil)
	// An idle worker begins a job without the queue, so it takes a finished job to leave a consumer for certain.
	r.mustRun(1, inputs(1, 1))
	r.await("a consumer", func() bool { return r.queueState().Consumers > 0 })
	for _, kind := range []string{"endless", "unknown"} { // no worker spends the tickets of the second
		go func() {
			_ = dispatcher.Run(t.Context(), conn, numbers(kind, 100, dispatcher.Task{}), dispatcher.Config{})
		}()
	}
	r.await("tickets", func() bool { return r.queueState().NumSubjects == 2 })
	<-began
	conn.Close()
	r.await("an empty broker", func() bool { s := r.queueState(); return s.Msgs == 0 && s.Consumers == 0 })
}

func TestJunkCrashesNobody(t *testing.T) {
	t.Parallel()
	r := newTestFleet(t)
	conn, huge := r.connect(), strings.Repeat("A", 900<<10)
	calls, err := conn.SubscribeSync("pepfleet.roll")
	if err != nil || conn.Flush() != nil {
		t.Fatal(err)
	}
	junk := []string{
		"", "null", "[]", "{}", "\xff\x00", huge, strings.Repeat("[", 50_000), `{"protocol":"2"}`, `{"worker":{"slots":-1},"job":{}}`,
		`{"protocol":3,"job":"A B\r\n","kind":"copy","direct":true}`,
		`{"protocol":3,"job":"` + huge[:9000] + `","kind":"copy","direct":true}`,
		`{"protocol":3,"job":"GONE","kind":"copy","direct":true}`, `{"protocol":3,"job":"A","kind":">"}`,
		`{"claim":{"lease":"` + huge + `"}}` + "\n", `{"report":{"lease":"x","state":"done","offset":-1}}` + "\n" + huge,
	}
	throw := sync.OnceValue(func() error {
		first, err := calls.NextMsgWithContext(t.Context())
		var call fleet.DiscoveryRequest
		if err != nil || json.Unmarshal(first.Data, &call) != nil {
			return fmt.Errorf("no discovery request: %w", err)
		}
		for _, subject := range []string{
			"pepfleet.roll", "pepfleet.hello", "pepfleet.status", first.Reply,
			"pepfleet.v2.job." + call.Job, "pepfleet.v2.task.copy_v3.*", "pepfleet.v2.task.copy_v3.GONE",
		} {
			for _, message := range junk {
				err = errors.Join(err, conn.PublishRequest(subject, "nowhere", []byte(message)))
			}
		}
		for n := range 300 {
			request := fmt.Appendf(nil, `{"protocol":3,"job":"A","kind":"copy","needs":["storage /%d/"]}`, n)
			err = errors.Join(err, conn.Publish("pepfleet.roll", request))
		}
		return errors.Join(err, conn.Flush())
	})
	r.start(r.connect(), worker.Config{Slots: 2, Offers: []string{"storage /"}}, func(context.Context, string, int) error {
		return throw()
	})
	r.mustRun(1, inputs(20, 1))
	r.await("the flood's queues", func() bool { return r.queueState().Consumers > 60 })
	r.needs = []string{"storage /new/"}
	r.mustRun(1, inputs(20, 1))
	if n := r.queueState().Consumers; n > 65 {
		t.Errorf("%d queues", n)
	}
}

func TestAWorkerOutlivesADispatchersJunk(t *testing.T) {
	t.Parallel()
	r := newTestFleet(t)
	conn := r.connect()
	r.start(r.connect(), worker.Config{Slots: 1}, nil)
	for n, answer := range []string{
		"", "{\n",
		`{"grant":{},"size":99999999999}` + "\nx",
		`{"grant":{"resume":-5},"size":-1,"verdict":"x"}` + "\n",
		`{"grant":{},"size":9}` + "\n",
	} {
		asked, err := conn.SubscribeSync(fmt.Sprint("pepfleet.v2.job.J", n))
		if err != nil {
			t.Fatal(err)
		}
		answered := false
		r.await("a claim", func() bool {
			_ = conn.Publish("pepfleet.roll", fmt.Appendf(nil, `{"protocol":3,"job":"J%d","kind":"copy","direct":true}`, n))
			for range 5 {
				if msg, err := asked.NextMsg(50 * time.Millisecond); err == nil {
					answered = msg.Respond([]byte(answer)) == nil
				}
			}
			return answered
		})
		_ = asked.Unsubscribe()
	}
	r.mustRun(1, inputs(3, 1))
}

func TestAnotherProtocolIsRefusedOnBothSides(t *testing.T) {
	t.Parallel()
	r := newTestFleet(t)
	conn := r.connect()
	newer, err := conn.Subscribe("pepfleet.roll", func(msg *nats.Msg) {
		_ = msg.Respond([]byte(`{"id":"N","host":"lab7","version":"9.0","protocol":4,"kinds":["copy"],"novelty":1}`))
	})
	if err != nil {
		t.Fatal(err)
	}
	const refusal = "the worker on lab7 (pepfleet 9.0) is refused: it speaks protocol 4, and this job 3"
	err = r.run(dispatcher.Config{WorkerWait: 3 * time.Second}, 1, inputs(1, 1), io.Discard)
	if !errors.Is(err, dispatcher.ErrNoWorker) || !strings.Contains(err.Error(), refusal) {
		t.Error(err)
	}

	logged, warned := make(chan string, 100), make(chan struct{})
	log := slog.NewTextHandler(writerFunc(func(p []byte) (int, error) { logged <- string(p); return len(p), nil }), nil)
	r.start(r.connect(), worker.Config{Logger: slog.New(log)}, func(context.Context, string, int) error { <-warned; return nil })
	<-logged // it is ready
	warn := sync.OnceFunc(func() { close(warned) })
	defer warn()
	if err := r.run(dispatcher.Config{Notify: func(message string) {
		if strings.HasPrefix(message, refusal) {
			warn()
		}
	}}, 1, inputs(1, 1), io.Discard); err != nil {
		t.Error(err)
	}

	_ = newer.Unsubscribe()
	answer, err := conn.RequestWithContext(t.Context(), "pepfleet.roll", []byte(`{"protocol":4,"job":"A","kind":"copy"}`))
	if err != nil || !strings.Contains(string(answer.Data), `"protocol":3`) {
		t.Fatal(answer, err)
	}
	r.await("the worker's refusal", func() bool {
		return len(logged) > 0 && strings.Contains(<-logged, "job_protocol=4 worker_protocol=3")
	})
}

func TestWorkGoesOnWithoutTheQueue(t *testing.T) {
	t.Parallel()
	r := newTestFleet(t)
	useless := jetstream.StreamConfig{Name: "PEPFLEET_V2", Subjects: []string{"elsewhere"}}
	if _, err := r.jetStream().CreateStream(t.Context(), useless); err != nil {
		t.Fatal(err)
	}
	r.start(r.connect(), worker.Config{}, nil)
	r.mustRun(1, inputs(10, 1))
}

func TestAJobThatCannotRunDoesNotWait(t *testing.T) {
	t.Parallel()
	r := newTestFleet(t)
	for want, job := range map[string]dispatcher.Job{
		"needs Tasks": {Kind: "copy"}, "lower-case letters": numbers("a.b", 1, dispatcher.Task{}),
	} {
		if err := r.dispatch(job); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}

	conn := r.connect()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	err := dispatcher.Run(ctx, conn, numbers("copy", 1, dispatcher.Task{}), dispatcher.Config{Notify: func(string) { conn.Close() }})
	if err == nil || !strings.Contains(err.Error(), "the connection to the broker is closed") {
		t.Errorf("got %v from a job without its connection", err)
	}
}
