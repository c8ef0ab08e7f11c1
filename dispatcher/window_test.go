package dispatcher

import (
	"fmt"
	"testing"

	"github.com/pepfleet/pepfleet/internal/fleet"
)

// fill adds tasks while the window has room, and lets the workers claim them while they have slots. No task ends.
func (s *testScheduler) fill(task Task, workers, slots int) (running int) {
	for {
		for s.hasRoom(task) {
			if err := s.add(task); err != nil {
				s.t.Fatal(err)
			}
		}
		if running == workers*slots {
			return running
		}
		claim := fleet.Claim{Lease: fmt.Sprint(running), Worker: fmt.Sprint(running % workers), Slots: slots}
		if grant, _ := s.Claim(s.ctx, claim); grant == nil {
			return running
		}
		running++
	}
}

func TestTheWindowFollowsTheWorkersAndTheMemory(t *testing.T) {
	const mb, plenty = 1 << 20, 64 << 30
	for _, tc := range []struct {
		name                  string
		memory                int64
		workers, slots, task  int
		wantRunning, wantOpen int
	}{
		{"a small worker", plenty, 1, 2, 3 * mb, 2, 8},
		{"a server", plenty, 1, 64, 3 * mb, 64, 128},
		{"a cluster", plenty, 64, 1, 3 * mb, 64, 128},
		{"large tasks", plenty, 4, 16, 20 * mb, 64, 128},
		{"a small container", 120 * mb, 1, 64, 3 * mb, 10, 10},
		{"less memory than one task", 8 * mb, 1, 64, 3 * mb, 1, 1},
		{"huge tasks", plenty, 1, 64, 1024 * mb, 4, 4},
	} {
		t.Run(tc.name, func(t *testing.T) {
			s := newTestScheduler(t, 0)
			s.window.memory = tc.memory
			running := s.fill(Task{ResultSize: tc.task}, tc.workers, tc.slots)
			if running != tc.wantRunning || len(s.open) != tc.wantOpen {
				t.Errorf("%d of %d open tasks run, want %d of %d", running, len(s.open), tc.wantRunning, tc.wantOpen)
			}
		})
	}
}

func TestWorkersThatReplaceEachOtherDoNotWidenTheWindow(t *testing.T) {
	w := newWindow(64 << 30)
	w.expect(10 << 20)
	for i := range 100 {
		id := fmt.Sprint(i)
		w.beginLease(fleet.Claim{Worker: id, Slots: 4})
		w.beginLease(fleet.Claim{Worker: id, Slots: 4})
		w.endLease(id)
		w.endLease(id)
	}
	if got := w.maxPlannedBytes(); got != 80<<20 || len(w.busy) > 0 {
		t.Errorf("the window has %d bytes, and remembers %d workers", got, len(w.busy))
	}
}
