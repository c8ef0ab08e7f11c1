package job_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/testkit/jobtest"
	"github.com/pepfleet/pepfleet/worker"
)

type ending struct{ Text string }

type word struct {
	job.Payload
	Times int
}

type wordRequest = job.Request[word, int]

// repeater sends each word a few times and then the job's ending. Its receipt is the word's length.
func repeater(kind job.Kind[ending, word, int]) worker.Kind {
	return kind.Worker(func(e ending) (job.Handler[word, int], error) {
		return func(_ context.Context, w word, out *worker.Output) (int, error) {
			if w.Times < 0 {
				return 0, errors.New("cannot repeat less than never")
			}
			return len(w.Data), out.Send(append(bytes.Repeat(w.Data, w.Times), e.Text...))
		}, nil
	})
}

func TestResultsAndReceiptsArriveInOrder(t *testing.T) {
	for _, encoding := range []job.Encoding{job.JSON, job.Gob} {
		kind := job.Kind[ending, word, int]{Name: "repeat", Encoding: encoding}
		var result bytes.Buffer
		var lengths []int
		var failure error
		work := job.Job[ending]{Spec: ending{"!"}, Output: &result}
		err := kind.Run(t.Context(), jobtest.Fleet(t, 2, repeater(kind)), work, func(submit func(wordRequest) error) error {
			for i, text := range []string{"fails", "unused", "a\xff\n", "pep"} {
				err := submit(wordRequest{
					Task:   word{job.Payload{Data: []byte(text)}, i - 1},
					Done:   func(n int) error { lengths = append(lengths, n); return nil },
					Failed: func(err error) error { failure = err; return nil },
				})
				if err != nil {
					return err
				}
			}
			return nil
		})
		if err != nil || result.String() != "!a\xff\n!peppep!" || !slices.Equal(lengths, []int{6, 3, 3}) {
			t.Errorf("encoding %d: result %q, receipts %v, error %v", encoding, &result, lengths, err)
		}
		if !strings.Contains(fmt.Sprint(failure), "less than never") {
			t.Errorf("encoding %d: the first task failed with %v", encoding, failure)
		}
	}
}

func TestAnErrorOnEitherSideEndsTheJob(t *testing.T) {
	kind := job.Kind[ending, word, int]{Name: "repeat"}
	fleet := jobtest.Fleet(t, 1, repeater(kind))
	work := job.Job[ending]{Output: new(bytes.Buffer)}
	errOwn := errors.New("the test's own")
	if err := kind.Run(t.Context(), fleet, work, func(func(wordRequest) error) error { return errOwn }); !errors.Is(err, errOwn) {
		t.Errorf("the producer failed, and the job gave %v", err)
	}
	stopped := make(chan struct{})
	err := kind.Run(t.Context(), fleet, work, func(submit func(wordRequest) error) error {
		defer close(stopped)
		for {
			if err := submit(wordRequest{Done: func(int) error { return errOwn }}); err != nil {
				return err
			}
		}
	})
	<-stopped
	if !errors.Is(err, errOwn) {
		t.Errorf("Done failed, and the job gave %v", err)
	}
}

// runOne runs a job of one empty task, whose worker may have another idea of the kind. It returns the spec that the worker saw.
func runOne[Sent, Known any](t *testing.T, sent job.Kind[Sent, int, int], spec Sent, known job.Kind[Known, int, int]) (Known, error) {
	t.Helper()
	var seen Known
	fleet := jobtest.Fleet(t, 1, known.Worker(func(spec Known) (job.Handler[int, int], error) {
		seen = spec
		return func(context.Context, int, *worker.Output) (int, error) { return 0, nil }, nil
	}))
	err := sent.Run(t.Context(), fleet, job.Job[Sent]{Spec: spec}, func(submit func(job.Request[int, int]) error) error {
		return submit(job.Request[int, int]{})
	})
	return seen, err
}

func TestGobCarriesWhatJSONCannot(t *testing.T) {
	kind := job.Kind[[]float64, int, int]{Name: "numbers", Encoding: job.Gob}
	seen, err := runOne(t, kind, []float64{math.NaN(), math.Inf(-1)}, kind)
	if err != nil || fmt.Sprint(seen) != "[NaN -Inf]" {
		t.Errorf("the worker saw %v: %v", seen, err)
	}
}

func TestAWorkerRefusesWhatItWouldMisread(t *testing.T) {
	type olderLimits struct{ Least int }
	type older struct{ Limits []*olderLimits }
	type newerLimits struct{ Least, Most int }
	type newer struct{ Limits []*newerLimits }
	type bulky struct {
		job.Payload
		Limits []*olderLimits
	}
	for _, encoding := range []job.Encoding{job.JSON, job.Gob} {
		known := job.Kind[older, int, int]{Name: "test", Encoding: encoding}
		refusals := map[string]error{}
		_, refusals["version"] = runOne(t, job.Kind[older, int, int]{Name: "test", Version: 1, Encoding: encoding}, older{}, known)
		_, refusals["setting"] = runOne(t, job.Kind[newer, int, int](known), newer{[]*newerLimits{{1, 2}}}, known)
		_, refusals["payload"] = runOne(t, job.Kind[bulky, int, int](known), bulky{Payload: job.Payload{Data: []byte("x")}}, known)
		for novelty, err := range refusals {
			text := fmt.Sprint(err)
			if !strings.Contains(text, "this worker cannot read the job") || !strings.Contains(text, "run the same version") {
				t.Errorf("encoding %d, a new %s: %v", encoding, novelty, err)
			}
		}
	}
}

func TestAFullDiskOnAWorkerIsToldFromBadInput(t *testing.T) {
	kind := job.Kind[ending, word, int]{Name: "fail"}
	for cause, isStorage := range map[error]bool{syscall.ENOSPC: true, errors.New("no such residue"): false} {
		failing := kind.Worker(func(ending) (job.Handler[word, int], error) {
			return func(context.Context, word, *worker.Output) (int, error) { return 0, fmt.Errorf("part 1: %w", cause) }, nil
		})
		err := kind.Run(t.Context(), jobtest.Fleet(t, 1, failing), job.Job[ending]{}, func(submit func(wordRequest) error) error {
			return submit(wordRequest{})
		})
		if err == nil || err.Error() != "task 0: part 1: "+cause.Error() || errors.Is(err, fleet.ErrStorage) != isStorage {
			t.Errorf("%v gives %v", cause, err)
		}
	}
}
