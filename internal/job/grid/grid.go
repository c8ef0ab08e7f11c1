// Package grid is the job that counts a grid of tolerances. A task is a shard of peptides under one retention-time model
// and one set of the scorer's options. Its result is how their counts change from cell to cell.
// These changes are integers, so they add up in any order.
package grid

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/pepfleet/pepfleet/internal/analysis/scorer"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/sweep"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/worker"
)

// The counts of a large grid can outgrow a receipt, so they travel as the task's result, and the receipt is empty.
var kind = job.Kind[spec, task, struct{}]{Name: "grid", Version: 1, Encoding: job.Gob}

type spec struct {
	Grid   transfer.Grid
	Index  *transfer.Index
	Scorer *plugin.Ref
	Sweep  sweep.Sweep
}

type task struct {
	Targets []transfer.Target
	// Point is that of the sweep, which sets the scorer's options.
	Point int
}

type request = job.Request[task, struct{}]

const (
	shardSize = 1024
	// changeSize is a cell's number and its counts, as 32-bit integers.
	changeSize = 4 * (1 + len(transfer.Counts{}))
)

// Count returns the counts of every cell for each model's targets, one grid after the other.
// It repeats all that for each point of a sweep of the scorer's options.
func Count(
	ctx context.Context, fleet job.Fleet, g transfer.Grid, index *transfer.Index,
	scorer *plugin.Ref, axes sweep.Sweep, models [][]transfer.Target,
) ([]transfer.Counts, error) {
	counts := make([]transfer.Counts, axes.Points()*len(models)*g.Size())
	grids := slices.Collect(slices.Chunk(counts, g.Size()))
	// The buffer holds one task's result at a time, because each task is done before the next one's result is written.
	var result bytes.Buffer
	search := job.Job[spec]{Name: "grid search", Spec: spec{Grid: g, Index: index, Scorer: scorer, Sweep: axes}, Output: &result}
	for _, targets := range models {
		search.Total += int64(axes.Points() * ((len(targets) + shardSize - 1) / shardSize))
	}
	if scorer != nil {
		search.Needs = plugin.Needs(*scorer)
	}
	err := kind.Run(ctx, fleet, search, func(submit func(request) error) error {
		for i, changes := range grids {
			point, targets := i/len(models), models[i%len(models)]
			for first := 0; first < len(targets); first += shardSize {
				err := submit(request{
					Label:      fmt.Sprintf("the grid search, from peptide %d", first+1),
					Task:       task{Targets: toSend(targets[first:min(first+shardSize, len(targets))], scorer), Point: point},
					ResultSize: 8 * shardSize * changeSize,
					Done:       func(struct{}) error { return addChanges(changes, result.Next(result.Len())) },
				})
				if err != nil {
					return err
				}
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	for _, changes := range grids {
		g.Accumulate(changes)
	}
	return counts, nil
}

// toSend leaves out the targets' peptides, unless there is a scorer that may look at them.
func toSend(targets []transfer.Target, scorer *plugin.Ref) []transfer.Target {
	if scorer != nil {
		return targets
	}
	bare := slices.Clone(targets)
	for i := range bare {
		bare[i].Peptide = nil
	}
	return bare
}

// Kind is the workers' side of the job.
func Kind(tools job.Tools) worker.Kind {
	return kind.Worker(func(s spec) (job.Handler[task, struct{}], error) {
		cells := float64(len(s.Grid.NSD)) * float64(len(s.Grid.PPM)) * float64(len(s.Grid.IMDiff))
		if cells < 1 || cells > transfer.MaxCells {
			return nil, fmt.Errorf("a grid has 1 to %d cells", transfer.MaxCells)
		}
		if err := s.Sweep.Validate(); err != nil {
			return nil, err
		}
		return func(ctx context.Context, t task, out *worker.Output) (struct{}, error) {
			ref := s.Scorer
			if ref != nil {
				ref = new(ref.At(s.Sweep, t.Point))
			}
			changes, err := s.Grid.Changes(s.Index, t.Targets, scorer.New(ctx, tools.Plugins, ref))
			if err != nil {
				return struct{}{}, err
			}
			return struct{}{}, sendChanges(out, changes)
		}, nil
	})
}

// sendChanges sends the cells in which a count changes.
func sendChanges(sink output.Sink, changes []transfer.Counts) error {
	out := output.Frames{Sink: sink}
	for cell, change := range changes {
		if change == (transfer.Counts{}) {
			continue
		}
		if err := out.Reserve(changeSize); err != nil {
			return err
		}
		out.Bytes = binary.LittleEndian.AppendUint32(out.Bytes, uint32(cell))
		for _, n := range change {
			out.Bytes = binary.LittleEndian.AppendUint32(out.Bytes, uint32(n))
		}
	}
	return out.Flush()
}

// addChanges adds what sendChanges has sent to sum.
func addChanges(sum []transfer.Counts, data []byte) error {
	for change := range slices.Chunk(data, changeSize) {
		if len(change) < changeSize || int(binary.LittleEndian.Uint32(change)) >= len(sum) {
			return errors.New("a worker's grid counts are malformed")
		}
		cell := &sum[binary.LittleEndian.Uint32(change)]
		for i := range cell {
			cell[i] += int32(binary.LittleEndian.Uint32(change[4*(i+1):]))
		}
	}
	return nil
}
