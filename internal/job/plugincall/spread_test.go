package plugincall

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/pepfleet/pepfleet/dispatcher"
	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/testkit/jobtest"
	"github.com/pepfleet/pepfleet/worker"
)

const tasks = 40

// watchedOutput closes reached once it has been given a text.
type watchedOutput struct {
	text    strings.Builder
	awaited string
	reached chan struct{}
}

func (w *watchedOutput) Write(p []byte) (int, error) {
	w.text.Write(p)
	if strings.HasSuffix(w.text.String(), w.awaited) {
		close(w.reached)
	}
	return len(p), nil
}

// runHandedBack runs a job whose task 17 is handed back when its first three letters are in the output. second then runs the rest.
func runHandedBack(t *testing.T, second worker.Kind) (output, receipts string, err error) {
	out := &watchedOutput{awaited: "<17", reached: make(chan struct{})}
	first := worker.Kind{Name: "spell", Open: func([]byte) (worker.Handler, error) {
		return func(_ context.Context, input []byte, result *worker.Output) ([]byte, error) {
			if string(input) != "<17>" {
				return input, result.Send([]byte(string(input)))
			}
			_ = result.Send([]byte("<17"))
			<-out.reached
			return nil, fmt.Errorf("in some protein: %w", fleet.ErrTooSlow)
		}, nil
	}}
	var read atomic.Int32
	work := dispatcher.Job{Kind: "spell", Needs: []string{"slow@1"}, Output: out, Tasks: func(yield func(dispatcher.Task, error) bool) {
		done := func(receipt []byte) error {
			receipts += string(receipt)
			return nil
		}
		for i := 0; i < tasks && yield(dispatcher.Task{Input: fmt.Appendf(nil, "<%d>", i), Done: done}, nil); i++ {
			read.Add(1)
		}
	}}
	spreader := Spreader{
		Fleet: jobtest.Fleet(t, 3, first, Kind(job.Tools{})),
		Kind:  second,
		Here:  func(k worker.Kind) job.Fleet { return jobtest.Fleet(t, 3, k) },
	}
	err = spreader.Run(t.Context(), work)
	if read.Load() > tasks {
		t.Errorf("%d tasks were read", read.Load())
	}
	return out.text.String(), receipts, err
}

func TestAJobGoesOnWhereItsTaskWasHandedBack(t *testing.T) {
	var want strings.Builder
	for i := range tasks {
		fmt.Fprintf(&want, "<%d>", i)
	}
	output, receipts, err := runHandedBack(t, worker.Kind{Name: "spell", Open: func([]byte) (worker.Handler, error) {
		return func(_ context.Context, input []byte, out *worker.Output) ([]byte, error) {
			for _, letter := range input {
				if err := out.Send([]byte{letter}); err != nil {
					return nil, err
				}
			}
			return input, nil
		}, nil
	}})
	if err != nil || output != want.String() || receipts != want.String() {
		t.Errorf("%v: the output is %s, and the receipts are %s", err, output, receipts)
	}
}

func TestResultsThatDifferAreNotJoined(t *testing.T) {
	for _, result := range []string{"<71>", "<1"} {
		_, _, err := runHandedBack(t, worker.Kind{Name: "spell", Open: func([]byte) (worker.Handler, error) {
			return func(_ context.Context, input []byte, out *worker.Output) ([]byte, error) {
				return input, out.Send([]byte(result))
			}, nil
		}})
		if !errors.Is(err, errDiffers) {
			t.Errorf("%s: got %v", result, err)
		}
	}
}
