package plugin

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/pepfleet/pepfleet/internal/fleet"
)

// poolOf returns that of a host's only plugin.
func poolOf(host *Host) *pool { return host.Plugins()[0].pool }

func TestAPluginGetsNoMoreProcessesThanItWants(t *testing.T) {
	t.Parallel()
	host := loadTestPlugin(t, Config{})
	host.Plugins()[0].Processes = 1
	for _, after := range []string{"K", "R"} {
		must(cut(t.Context(), host, testRef("after", after), "AKR"))
		if n := len(poolOf(host).running); n != 1 {
			t.Errorf("%d processes run", n)
		}
	}

	marker := filepath.Join(t.TempDir(), "hanging")
	go func() { _, _ = cut(t.Context(), host, testRef("fault", "hang", "marker", marker), "AK") }()
	eventually(t, "the plugin hangs", func() bool { return os.Remove(marker) == nil })
	host.Drain()
	if _, err := cut(t.Context(), host, testRef(), "AK"); !errors.Is(err, fleet.ErrUnfit) {
		t.Errorf("a call that has to wait on a host that drains gives %v", err)
	}
}

func TestCallsWithDifferentOptionsShareOneProcess(t *testing.T) {
	t.Parallel()
	host := loadTestPlugin(t, Config{})
	host.Plugins()[0].Processes = 1
	var callers sync.WaitGroup
	for after, want := range map[string]string{"A": "[[1]]", "K": "[[2]]", "R": "[[3]]"} {
		callers.Go(func() {
			for range 20 {
				if got, err := cut(t.Context(), host, testRef("after", after), "AKRG"); err != nil || fmt.Sprint(got) != want {
					t.Errorf("after %s: %v, %v", after, got, err)
				}
			}
		})
	}
	callers.Wait()
}

func TestAStartOutlastsTheCallThatAskedForIt(t *testing.T) {
	t.Parallel()
	host := loadTestPlugin(t, Config{Timeout: time.Minute})
	gate := filepath.Join(t.TempDir(), "loading")
	ref := testRef("gate", gate)
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		eventually(t, "the plugin loads", func() bool { return fileState(gate) != nil })
		cancel()
	}()
	if _, err := cut(ctx, host, ref, "AK"); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	// A second start would close the gate again, and never end.
	check(t, os.Remove(gate))
	must(cut(t.Context(), host, ref, "AK"))
}

func TestAStartHasItsOwnTimeout(t *testing.T) {
	t.Parallel()
	host := loadTestPlugin(t, Config{LoadTimeout: 50 * time.Millisecond})
	err := host.Verify(t.Context(), testRef("gate", filepath.Join(t.TempDir(), "loading")))
	wantError(t, err, "not ready within 50ms; --plugin-start-timeout allows more")
}

// servingFleet is a Fleet whose one worker is another host.
type servingFleet struct{ worker *Host }

func (f servingFleet) Send(ctx context.Context, call Call) (func() (Answer, error), error) {
	answer, err := f.worker.Serve(ctx, call)
	return func() (Answer, error) { return answer, err }, nil
}

func TestAnAdoptedPluginAnswersAsALocalOneDoes(t *testing.T) {
	t.Parallel()
	worker := loadTestPlugin(t, Config{})
	host := newTestHost(t, Config{})
	adopted := must(host.Adopt(t.Context(), servingFleet{worker}, worker.Plugins()[0].Ref()))
	if adopted.Ref().Build() != worker.Plugins()[0].Ref().Build() || len(host.Offers()) > 0 {
		t.Errorf("it is %s, and the host offers %q", adopted.Ref(), host.Offers())
	}
	sequences := slices.Repeat([]string{"AKGKA", "GG", "KKK"}, 100)
	got, want := must(cut(t.Context(), host, testRef(), sequences...)), must(cut(t.Context(), worker, testRef(), sequences...))
	if fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("the cuts are %v", got)
	}
	wantError(t, host.Verify(t.Context(), testRef("after", "KR")), "plugin test@1: after must be one residue")
	_, err := cut(t.Context(), host, testRef("fault", "range"), "AKGR")
	wantError(t, err, "plugin test@1: its answer is not valid", "out of range")
}

func TestABatchThatHasOutgrownItsTimeIsTriedInSmallerOnes(t *testing.T) {
	t.Parallel()
	worker := loadTestPlugin(t, Config{})
	limited := hangingFleet{servingFleet{worker}, 1000}
	sequences := slices.Repeat([]string{"AKGKA"}, 1000)
	cuts := must(cut(OnFleet(t.Context(), limited), worker, testRef(), sequences...))
	if len(cuts) != 1000 || fmt.Sprint(cuts[999]) != "[2 4]" {
		t.Errorf("the last cuts are %v", cuts[999])
	}
	limited.longest = 0
	_, err := cut(OnFleet(t.Context(), limited), worker, testRef(), sequences...)
	wantError(t, err, "plugin test@1: it hangs: no answer")
}

// hangingFleet answers only requests of up to so many bytes.
type hangingFleet struct {
	servingFleet
	longest int
}

func (f hangingFleet) Send(ctx context.Context, call Call) (func() (Answer, error), error) {
	if len(call.Request) > f.longest {
		return func() (Answer, error) { return Answer{Hang: "plugin test@1: it hangs: no answer"}, nil }, nil
	}
	return f.servingFleet.Send(ctx, call)
}
