// Package grid is the job that counts a grid of tolerances. A task is a shard
// of peptides under one retention-time model, and its result is their changes
// from cell to cell. These are integers, so they add up in any order.
package grid

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/pepfleet/pepfleet/dispatcher"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/worker"
)

const (
	kindName = "grid"
	// version is that of the spec and the results. A worker gives it as its receipt, so
	// that counts of another layout are never added.
	version   = 2
	shardSize = 1024
	// MaxCells bounds the cells of all models together, which take 28 bytes each.
	MaxCells = 2_000_000
	// changeSize is a cell's number and its counts, as 32-bit integers.
	changeSize = 4 * (1 + len(transfer.Counts{}))
)

var errVersion = errors.New("a worker counts grids in another way than the command that asked; run the same version of pepfleet on both")

type spec struct {
	Version int
	Grid    transfer.Grid
	Index   *transfer.Index
	Scorer  *plugin.Ref
}

// Count returns the counts of every cell for each model's targets, one grid after the other.
func Count(ctx context.Context, fleet job.Fleet, g transfer.Grid, ix *transfer.Index, scorer *plugin.Ref, models [][]transfer.Target) ([]transfer.Counts, error) {
	encoded, err := job.EncodeGob(spec{version, g, ix, scorer})
	if err != nil {
		return nil, err
	}
	counts := make([]transfer.Counts, len(models)*g.Size())
	grids := slices.Collect(slices.Chunk(counts, g.Size()))
	var result bytes.Buffer // of one task: each is written, and done, before the next
	tasks := func(yield func(dispatcher.Task, error) bool) {
		for model, targets := range models {
			for first := 0; first < len(targets); first += shardSize {
				input, err := job.EncodeGob(targets[first:min(first+shardSize, len(targets))])
				done := func(receipt []byte) error {
					if !bytes.Equal(receipt, []byte{version}) {
						return errVersion
					}
					return addChanges(grids[model], result.Next(result.Len()))
				}
				label := fmt.Sprintf("the grid search, from peptide %d", first+1)
				if !yield(dispatcher.Task{Label: label, Input: input, ResultSize: 8 * shardSize * changeSize, Done: done}, err) {
					return
				}
			}
		}
	}
	work := dispatcher.Job{Kind: kindName, Name: "grid search", Spec: encoded, Tasks: tasks, Output: &result}
	for _, targets := range models {
		work.Total += int64(len(targets)+shardSize-1) / shardSize
	}
	if scorer != nil {
		work.Needs = plugin.IDs(*scorer)
	}
	if err := fleet(ctx, work); err != nil {
		return nil, err
	}
	for _, changes := range grids {
		g.Accumulate(changes)
	}
	return counts, nil
}

// CountHere is Count without a fleet.
func CountHere(g transfer.Grid, index *transfer.Index, judge transfer.Scorer, models [][]transfer.Target) (all []transfer.Counts, err error) {
	for _, targets := range models {
		counts, err := g.Changes(index, targets, judge)
		if err != nil {
			return nil, err
		}
		g.Accumulate(counts)
		all = append(all, counts...)
	}
	return all, nil
}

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

// Kind is the workers' side of the job.
func Kind(tools job.Tools) worker.Kind {
	return worker.Kind{Name: kindName, Open: func(spec []byte) (worker.Handler, error) { return open(tools.Plugins, spec) }}
}

func open(host *plugin.Host, encoded []byte) (worker.Handler, error) {
	s, err := job.DecodeGob[spec](encoded)
	if err != nil {
		return nil, fmt.Errorf("this worker cannot read the job: %w", err)
	}
	if s.Version != version {
		return nil, errVersion
	}
	if cells := float64(len(s.Grid.NSD)) * float64(len(s.Grid.PPM)) * float64(len(s.Grid.IMDiff)); cells < 1 || cells > MaxCells {
		return nil, fmt.Errorf("a grid has 1 to %d cells", MaxCells)
	}
	return func(ctx context.Context, input []byte, sink *worker.Output) ([]byte, error) {
		targets, err := job.DecodeGob[[]transfer.Target](input)
		if err != nil {
			return nil, fmt.Errorf("the task's input is malformed: %w", err)
		}
		changes, err := s.Grid.Changes(s.Index, targets, Judge(ctx, host, s.Scorer))
		if err != nil {
			return nil, err
		}
		out := output.Frames{Sink: sink}
		for cell, change := range changes {
			if change == (transfer.Counts{}) {
				continue
			}
			if err := out.Reserve(changeSize); err != nil {
				return nil, err
			}
			out.Bytes = binary.LittleEndian.AppendUint32(out.Bytes, uint32(cell))
			for _, n := range change {
				out.Bytes = binary.LittleEndian.AppendUint32(out.Bytes, uint32(n))
			}
		}
		return []byte{version}, out.Flush()
	}, nil
}
