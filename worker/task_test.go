package worker

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pepfleet/pepfleet/internal/fleet"
)

// scriptedLink plays a dispatcher. It hands out its grants, and writes down the claims and reports that come.
type scriptedLink struct {
	mu       sync.Mutex
	grants   []fleet.Grant
	verdicts []fleet.Verdict // for the first reports; later ones get Continue
	log      []string
}

func (*scriptedLink) Spec(context.Context) ([]byte, error) { return nil, nil }

func (l *scriptedLink) Claim(_ context.Context, claim fleet.Claim) (*fleet.Grant, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if claim.Ticket {
		l.log = append(l.log, "ticket")
	}
	if len(l.grants) == 0 {
		return nil, nil
	}
	grant := l.grants[0]
	l.grants = l.grants[1:]
	return &grant, nil
}

func (l *scriptedLink) Report(_ context.Context, r fleet.Report) (fleet.Verdict, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.log = append(l.log, strings.TrimSpace(fmt.Sprintf("%s@%d %.11s%s%.11s", r.State, r.Offset, r.Frame, r.Receipt, r.Note)))
	if len(l.verdicts) == 0 {
		return fleet.Continue, nil
	}
	verdict := l.verdicts[0]
	l.verdicts = l.verdicts[1:]
	return verdict, nil
}

func sendFrames(_ context.Context, _ []byte, out *Output) ([]byte, error) {
	for _, frame := range []string{"abc", "", "def", "gh"} {
		if err := out.Send([]byte(frame)); err != nil {
			return nil, err
		}
	}
	return []byte("ok"), nil
}

// resumed grants a task of which an earlier attempt has delivered these bytes.
func resumed(delivered string) []fleet.Grant {
	return []fleet.Grant{{Resume: int64(len(delivered)), Checksum: fleet.Checksum(0).Add([]byte(delivered))}}
}

func returning(receipt string, err error) Handler {
	return func(context.Context, []byte, *Output) ([]byte, error) { return []byte(receipt), err }
}

func sleeping(d time.Duration) Handler {
	return func(context.Context, []byte, *Output) ([]byte, error) {
		time.Sleep(d)
		return nil, nil
	}
}

func marking(_ context.Context, _ []byte, out *Output) ([]byte, error) { return nil, out.Mark("P1") }

func TestWhatADispatcherHearsInATimeSlice(t *testing.T) {
	one, three := []fleet.Grant{{}}, []fleet.Grant{{}, {}, {}}
	for _, tc := range []struct {
		name     string
		grants   []fleet.Grant
		verdicts []fleet.Verdict
		handler  Handler
		want     string // after the ticket
	}{
		{name: "frames", grants: one, handler: sendFrames, want: "running@0 abc, running@3 def, running@6 gh, done@8 ok"},
		{name: "resumed midway", grants: resumed("abcd"), handler: sendFrames, want: "running@4 ef, running@6 gh, done@8 ok"},
		{name: "resumed at the end", grants: resumed("abcdefgh"), handler: sendFrames, want: "done@8 ok"},
		{name: "resumed after other bytes", grants: resumed("abXd"), handler: sendFrames, want: "diverged@0, released@0"},
		{name: "resumed after another whole", grants: resumed("abcdefgX"), handler: sendFrames, want: "diverged@0, released@0"},
		{
			name: "paused", grants: one, verdicts: []fleet.Verdict{fleet.Pause, fleet.Pause}, handler: sendFrames,
			want: "running@0 abc, running@0, running@0, running@3 def, running@6 gh, done@8 ok",
		},
		{name: "lease lost", grants: three, verdicts: []fleet.Verdict{fleet.Stop}, handler: sendFrames, want: "running@0 abc, released@0"},
		{name: "short tasks share a ticket", grants: three, handler: returning("", nil), want: "done@0, done@0, done@0"},
		{name: "the slice runs out", grants: three, handler: sleeping(fleet.MinTimeSlice * 3 / 4), want: "done@0, done@0"},
		{name: "heartbeats", grants: one, handler: sleeping(fleet.Heartbeat * 5 / 2), want: "running@0, running@0, done@0"},
		{name: "failure", grants: three, handler: returning("", errors.New("bad input")), want: "failed@0 bad input"},
		{name: "unfit", grants: three, handler: returning("", fmt.Errorf("moved: %w", fleet.ErrUnfit)), want: "released@0"},
		{name: "large receipt", grants: one, handler: returning(strings.Repeat("r", 5000), nil), want: "closing@0 rrrrrrrrrrr, done@0"},
		{name: "marks of an ordinary task", grants: one, handler: marking, want: "done@0"},
		{name: "suspect", grants: []fleet.Grant{{Suspect: true}, {}}, handler: marking, want: "marked@0, marked@0 P1, done@0"},
		{
			name: "panic", grants: one, handler: func(context.Context, []byte, *Output) ([]byte, error) { panic("boom") },
			want: "failed@0 panic: boom",
		},
	} {
		t.Run(tc.name, func(t *testing.T) {
			kind := Kind{Name: "test", Open: func([]byte) (Handler, error) { return tc.handler, nil }}
			link := &scriptedLink{grants: slices.Clone(tc.grants), verdicts: tc.verdicts}
			synctest.Test(t, func(t *testing.T) {
				w := newWorker(nil, Config{Kinds: []Kind{kind}, Slots: 2})
				var err error
				if w.meters, err = newMeters(w.slots); err != nil {
					t.Fatal(err)
				}
				defer w.meters.stop()
				defer fleet.Attach(w.Local, "JOB", link)()
				w.runSlot(t.Context(), t.Context(), fleet.Ticket{Job: "JOB", Queued: true}, kind, w.slots.tryReserve())
				if got := strings.Join(link.log, ", "); got != "ticket, "+tc.want || w.slots.busy.Load() != 0 {
					t.Errorf("got %q, with %d slots left busy; want a ticket and %q", got, w.slots.busy.Load(), tc.want)
				}
			})
		})
	}
}
