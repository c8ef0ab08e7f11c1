package dispatcher

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/fleet"
)

// testScheduler is a scheduler without a broker. The test plays its workers and its clock.
type testScheduler struct {
	*scheduler
	t   *testing.T
	ctx context.Context
}

func newTestScheduler(t *testing.T, tasks int) *testScheduler {
	t.Helper()
	ctx, fail := context.WithCancelCause(t.Context())
	events, err := newEvents(ctx, "test", slog.New(slog.DiscardHandler))
	if err != nil {
		t.Fatal(err)
	}
	s := &testScheduler{scheduler: newScheduler(ctx, Job{Output: io.Discard}, events, fail, func(int) {}), t: t, ctx: ctx}
	for range tasks {
		if err := s.add(Task{}); err != nil {
			t.Fatal(err)
		}
	}
	s.update(func() { s.allAdded = true })
	return s
}

func (s *testScheduler) claim(lease string) *fleet.Grant {
	s.t.Helper()
	grant, err := s.Claim(s.ctx, fleet.Claim{Lease: lease})
	if err != nil {
		s.t.Fatal(err)
	}
	return grant
}

func (s *testScheduler) expect(want fleet.Verdict, report fleet.Report) {
	s.t.Helper()
	if got, err := s.Report(s.ctx, report); got != want || err != nil {
		s.t.Fatalf("a %s report on lease %s got %q, %v; want %q", report.State, report.Lease, got, err, want)
	}
}

func frameAt(lease string, offset int64, text string) fleet.Report {
	return fleet.Report{Lease: lease, State: fleet.Running, Offset: offset, Frame: []byte(text)}
}

func TestResultsAreTakenOnceAndInOrder(t *testing.T) {
	s := newTestScheduler(t, 2)
	first := s.claim("A")
	repeat := s.claim("A")
	second := s.claim("B")
	if first.Task != 0 || repeat.Task != 0 || second.Task != 1 {
		t.Fatalf("granted %+v, %+v and %+v", first, repeat, second)
	}
	s.expect(fleet.Continue, frameAt("B", 0, "two"))
	s.expect(fleet.Stop, fleet.Report{Lease: "B", State: fleet.Done, Offset: 3, Receipt: []byte("2")})
	s.expect(fleet.Continue, frameAt("A", 0, "on"))
	s.expect(fleet.Continue, frameAt("A", 0, "on"))

	s.ageLeases(fleet.LeaseTime)
	s.expect(fleet.Stop, frameAt("A", 2, "late"))
	if grant := s.claim("C"); grant.Task != 0 || grant.Resume != 2 {
		t.Fatalf("the second attempt got %+v", grant)
	}
	s.expect(fleet.Continue, frameAt("C", 2, "e"))
	s.expect(fleet.Stop, fleet.Report{Lease: "C", State: fleet.Done, Offset: 3, Receipt: []byte("1")})

	var got strings.Builder
	frame, task, err := s.nextResult()
	for ; err == nil; frame, task, err = s.nextResult() {
		got.Write(frame)
		if task != nil {
			got.WriteString("[" + string(task.receipt) + "]")
		}
	}
	if got.String() != "one[1]two[2]" || !errors.Is(err, errFinished) {
		t.Errorf("got %q, then %v", got.String(), err)
	}
}

func TestOnlyASilentRemoteWorkerLosesItsLease(t *testing.T) {
	s := newTestScheduler(t, 3)
	s.claim("silent")
	s.claim("alive")
	if _, err := s.Claim(s.ctx, fleet.Claim{Lease: "local", InProcess: true}); err != nil {
		t.Fatal(err)
	}
	s.ageLeases(fleet.LeaseTime / 2)
	s.expect(fleet.Continue, fleet.Report{Lease: "alive", State: fleet.Running})
	s.ageLeases(fleet.LeaseTime / 2)
	for lease, want := range map[string]fleet.Verdict{"silent": fleet.Stop, "alive": fleet.Continue, "local": fleet.Continue} {
		s.expect(want, fleet.Report{Lease: lease, State: fleet.Running})
	}
}

func TestAResultOfAnotherSizeFailsTheJob(t *testing.T) {
	s := newTestScheduler(t, 1)
	s.claim("A")
	s.expect(fleet.Continue, frameAt("A", 0, "longer"))
	s.expect(fleet.Stop, fleet.Report{Lease: "A", State: fleet.Released})
	s.claim("B")
	s.expect(fleet.Stop, fleet.Report{Lease: "B", State: fleet.Done, Offset: 2})
	if err := context.Cause(s.ctx); err == nil || !strings.Contains(err.Error(), "task 0: two workers gave results of different sizes") {
		t.Error(err)
	}
}

func TestAFullBufferPausesAllButTheFirstTask(t *testing.T) {
	s := newTestScheduler(t, 3)
	s.claim("first")
	s.claim("second")
	s.expect(fleet.Pause, fleet.Report{Lease: "second", State: fleet.Running, Frame: make([]byte, s.window.maxBufferedBytes()+1)})
	if grant := s.claim("third"); grant != nil {
		t.Errorf("task %d was started while the output is behind", grant.Task)
	}
	s.expect(fleet.Continue, frameAt("first", 0, "row"))

	s.expect(fleet.Stop, fleet.Report{Lease: "first", State: fleet.Done, Offset: 3})
	for range 3 { // The first task's frame, that task, and the second one's frame.
		if _, _, err := s.nextResult(); err != nil {
			t.Fatal(err)
		}
	}
	s.expect(fleet.Continue, fleet.Report{Lease: "second", State: fleet.Running})
	if s.claim("third") == nil {
		t.Error("no task starts once the output has caught up")
	}
}

func TestHowManyWorkersATaskMayKill(t *testing.T) {
	for _, tc := range []struct {
		name string
		// marks are those that the nth worker sends on a suspect task before it dies.
		marks func(n int) []string
		want  string
	}{
		{"at one record", func(int) []string { return []string{"", "P2"} }, "5 workers died or fell silent on this task, the last at P2;"},
		{"without marks of its own", func(int) []string { return []string{""} }, "5 workers died or fell silent on this task;"},
		// Two losses make it suspect, and twenty more are unexplained.
		{"before it begins", func(int) []string { return nil }, "22 workers died"},
		{"after its last record", func(int) []string { return []string{"", "P1", ""} }, "22 workers died"},
		// The third loss stays counted, as the first at its place.
		{"at changing records", func(n int) []string { return []string{"", strings.Repeat("P", n)} }, "23 workers died"},
	} {
		t.Run(tc.name, func(t *testing.T) {
			s := newTestScheduler(t, 1)
			for n := 1; n < 100 && s.ctx.Err() == nil; n++ {
				grant := s.claim("A")
				if grant.Suspect != (n > 2) {
					t.Fatalf("for worker %d, suspect is %t", n, grant.Suspect)
				}
				if grant.Suspect {
					for _, mark := range tc.marks(n) {
						s.expect(fleet.Continue, fleet.Report{Lease: "A", State: fleet.Marked, Note: mark})
					}
				}
				s.ageLeases(fleet.LeaseTime)
			}
			if err := context.Cause(s.ctx); err == nil || !strings.HasPrefix(err.Error(), "task 0: "+tc.want) {
				t.Errorf("got %v, want %s", err, tc.want)
			}
		})
	}
}

func TestTheReasonThatAJobHasNoWorker(t *testing.T) {
	offering := func(offers ...string) fleet.WorkerStatus {
		return fleet.WorkerStatus{Protocol: fleet.Protocol, Kinds: []string{"digest"}, Offers: offers}
	}
	otherKind := fleet.WorkerStatus{Protocol: fleet.Protocol, Offers: []string{"a", "b"}}
	for _, tc := range []struct {
		job     snapshot
		workers []fleet.WorkerStatus
		want    string
	}{
		{want: "no worker takes the job"},
		{job: snapshot{counters: counters{claims: 1}}, want: ": its workers have left"},
		{job: snapshot{suspect: errors.New("task 3")}, want: ": its workers have left, perhaps because of task 3"},
		{workers: []fleet.WorkerStatus{otherKind}, want: ": none of the 1 knows digest jobs; run one version of pepfleet on all"},
		{workers: []fleet.WorkerStatus{offering()}, want: ": it needs a and b, which none of the 1 has (the nearest has nothing)"},
		{workers: []fleet.WorkerStatus{otherKind, offering("b"), offering()}, want: "a, which none of the 3 has (the nearest has b)"},
	} {
		request := fleet.DiscoveryRequest{Kind: "digest", Needs: []string{"a", "b"}}
		workers := workerAvailability{request: request, job: tc.job, stall: stall{unsuitable: tc.workers}}
		if err := workers.noWorkerError(); !errors.Is(err, ErrNoWorker) || !strings.HasSuffix(err.Error(), tc.want) {
			t.Errorf("got %v, want %s", err, tc.want)
		}
	}
}
