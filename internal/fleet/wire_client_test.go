package fleet

import (
	"bytes"
	"context"
	"errors"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
)

// A dispatcher leaves before it has answered a request. Without a probe, only a timeout would end the wait.
func TestARequestEndsWithItsDispatcher(t *testing.T) {
	t.Parallel()
	broker := startBroker(t, BrokerConfig{})
	for name, leave := range map[string]func(*nats.Conn, *nats.Msg){
		"ends": func(_ *nats.Conn, msg *nats.Msg) { _ = msg.Sub.Unsubscribe() },
		"dies": func(conn *nats.Conn, _ *nats.Msg) { conn.Close() },
	} {
		conn := connect(t, broker)
		_, err := conn.Subscribe(jobSubject(name), func(msg *nats.Msg) { leave(conn, msg) })
		if err = errors.Join(err, conn.Flush()); err != nil {
			t.Fatal(err)
		}
		link, _ := NewClient(new(Local), connect(t, broker)).Dial(name, new(Route))
		if _, err := link.Claim(t.Context(), Claim{Lease: "A"}); !errors.Is(err, nats.ErrNoResponders) {
			t.Errorf("a dispatcher that %s: %v", name, err)
		}
	}
}

// pagingLink passes on the reports that it gets.
type pagingLink struct {
	fixedLink
	reports chan Report
}

func (l pagingLink) Report(_ context.Context, report Report) (Verdict, error) {
	l.reports <- report
	return Pause, nil
}

func TestDataLargerThanAMessageTravelsInPages(t *testing.T) {
	t.Parallel()
	ctx := t.Context()
	conn := connect(t, startBroker(t, BrokerConfig{}))
	data := make([]byte, 2*pageSize(conn)+7)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	dispatcher := pagingLink{fixedLink: data, reports: make(chan Report, 100)}
	defer must(Serve(ctx, conn, "JOB", dispatcher))()

	link, _ := NewClient(new(Local), conn).Dial("JOB", new(Route))
	if !bytes.Equal(must(link.Spec(ctx)), data) || !bytes.Equal(must(link.Claim(ctx, Claim{Lease: "A"})).Input, data) {
		t.Error("the spec or the input was changed on its way")
	}
	if verdict := must(link.Report(ctx, Report{State: Running, Offset: 100, Frame: data})); verdict != Pause {
		t.Errorf("the verdict is %q", verdict)
	}
	got := make([]byte, len(data))
	for len(dispatcher.reports) > 0 {
		report := <-dispatcher.reports
		copy(got[report.Offset-100:], report.Frame)
	}
	if !bytes.Equal(got, data) {
		t.Error("the frame was changed on its way")
	}
}

func TestOnlyAnAttachedJobIsReachedInMemory(t *testing.T) {
	var local Local
	detach := Attach(&local, "A", fixedLink("spec"))
	if link, inProcess := NewClient(&local, nil).Dial("A", nil); !inProcess || string(must(link.Spec(t.Context()))) != "spec" {
		t.Error("an attached job is not reached in memory")
	}
	detach()
	if _, inProcess := NewClient(&local, nil).Dial("A", nil); inProcess {
		t.Error("a detached job is reached in memory")
	}
}

func TestOnlyWholeFramesAreReused(t *testing.T) {
	var local Local
	frame := append(NewFrame(&local), "row"...)
	Recycle(&local, frame)
	Recycle(&local, frame[1:])
	again := NewFrame(&local)
	if len(again) != 0 || cap(again) != FrameSize || &again[:1][0] != &frame[0] || len(local.frames) != 0 {
		t.Errorf("got a frame of %d bytes with room for %d, and %d are left", len(again), cap(again), len(local.frames))
	}
}

func TestHowLongARequestIsRepeated(t *testing.T) {
	claim := request{Claim: &Claim{}}
	frame := request{Report: &Report{State: Running}}
	release := request{Report: &Report{State: Released}}
	for _, tc := range []struct {
		name        string
		request     request
		err         error
		afterOutage bool
		want        time.Duration
	}{
		{"a frame to a silent dispatcher", frame, nats.ErrTimeout, false, silentDispatcherLimit},
		{"a frame to an absent one", frame, nats.ErrNoResponders, false, absentDispatcherLimit},
		{"a frame after an outage", frame, nats.ErrNoResponders, true, silentDispatcherLimit},
		{"a frame that is too large", frame, nats.ErrMaxPayload, true, 0},
		{"a claim", claim, nats.ErrTimeout, false, 0},
		{"a claim after an outage", claim, nats.ErrTimeout, true, silentDispatcherLimit},
		{"a release", release, nats.ErrTimeout, false, 0},
	} {
		if got := retryLimit(tc.request, tc.err, tc.afterOutage); got != tc.want {
			t.Errorf("%s: %s, want %s", tc.name, got, tc.want)
		}
	}
}
