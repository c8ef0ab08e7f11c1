// Package proteins is the job that estimates proteins from their ions. A task is a batch of proteins, since MaxLFQ
// compares every pair of samples, which for a thousand samples is far more work than sending the intensities.
package proteins

import (
	"context"
	"errors"
	"fmt"

	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/quantity"
	"github.com/pepfleet/pepfleet/worker"
)

var kind = job.Kind[quantity.Method, task, receipt]{Name: "proteins", Version: 1, Encoding: job.Gob}

type (
	task    = []quantity.Protein
	receipt = []quantity.Estimate
	request = job.Request[task, receipt]
)

const (
	// taskComparisons is how many differences of two samples a task should take, which is about a tenth of a second.
	taskComparisons = 20_000_000
	// taskValues bounds the size of a task, and so of its receipt.
	taskValues = 200_000
)

// Estimate returns an estimate for each of so many proteins. It asks for each protein shortly before its turn.
func Estimate(
	ctx context.Context, fleet job.Fleet, method quantity.Method, count int, protein func(i int) quantity.Protein,
) ([]quantity.Estimate, error) {
	estimates := make([]quantity.Estimate, 0, count)
	work := job.Job[quantity.Method]{Name: "protein quantities", Spec: method}
	err := kind.Run(ctx, fleet, work, func(submit func(request) error) error {
		for first := 0; first < count; {
			batch := nextBatch(first, count, protein)
			done := func(r receipt) error {
				if len(r) != len(batch) {
					return errors.New("a worker's answer lacks some proteins")
				}
				estimates = append(estimates, r...)
				return nil
			}
			if err := submit(request{Label: fmt.Sprintf("the proteins from number %d", first+1), Task: batch, Done: done}); err != nil {
				return err
			}
			first += len(batch)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return estimates, nil
}

func nextBatch(first, count int, protein func(i int) quantity.Protein) (batch task) {
	var comparisons, values int
	for i := first; i < count && comparisons < taskComparisons && values < taskValues; i++ {
		p := protein(i)
		batch = append(batch, p)
		values += len(p.Ions) * p.Ions.Rows()
		comparisons += len(p.Ions) * len(p.Ions) * p.Ions.Rows() / 2
	}
	return batch
}

// Kind is the workers' side of the job.
func Kind(job.Tools) worker.Kind {
	return kind.Worker(func(method quantity.Method) (job.Handler[task, receipt], error) {
		return func(ctx context.Context, batch task, _ *worker.Output) (estimates receipt, err error) {
			for _, p := range batch {
				if ctx.Err() != nil {
					return nil, ctx.Err()
				}
				estimates = append(estimates, method.Estimate(p))
			}
			return estimates, nil
		}, nil
	})
}
