package compare

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/pepfleet/pepfleet/internal/peptide/comparison"
)

func TestTasksDigestEachBlockOnceAndMakeUpForOneThatFails(t *testing.T) {
	const blocks, tasks = 50, 4
	d := newSharedDigest(make([]comparison.Range, blocks))
	broken := errors.New("broken")
	var calls, failed atomic.Int32
	var running sync.WaitGroup
	for range tasks {
		running.Go(func() {
			err := d.complete(func(comparison.Range) (comparison.Packed, error) {
				if calls.Add(1) == blocks/2 {
					return comparison.Packed{}, broken
				}
				return comparison.Packed{}, nil
			})
			if errors.Is(err, broken) {
				failed.Add(1)
			}
		})
	}
	running.Wait()
	if calls.Load() != blocks+1 || failed.Load() != 1 {
		t.Errorf("%d digests of %d blocks, and %d tasks failed", calls.Load(), blocks, failed.Load())
	}
}

func TestAWorkerKeepsTheLatestDigestAndNoMoreThanFit(t *testing.T) {
	digests := newSharedDigests(10)
	ended, cancel := context.WithCancel(t.Context())
	cancel() // A task that has to wait fails at once.
	borrow := func(enzyme, shares int) (*sharedDigest, func()) {
		d, release, _ := digests.borrow(ended, digestKey{enzyme: enzyme, shares: shares}, nil)
		return d, release
	}
	first, release := borrow(0, 6)
	release()
	again, releaseFirst := borrow(0, 6)
	if again != first {
		t.Error("the enzyme's next task has a new digest")
	}
	second, releaseSecond := borrow(1, 4)
	if third, _ := borrow(2, 2); second == nil || third != nil {
		t.Fatalf("with room for two, the second is %v and the third %v", second, third)
	}

	large := make(chan *sharedDigest)
	go func() {
		d, _, _ := digests.borrow(t.Context(), digestKey{enzyme: 3, shares: 99}, nil)
		large <- d
	}()
	releaseFirst()
	releaseSecond()
	if <-large == nil || len(digests.held) != 1 {
		t.Errorf("%d digests are held, want the large one alone", len(digests.held))
	}
}
