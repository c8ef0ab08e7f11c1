// Package precursors is the job that turns the records of a digest into a list of distinct precursors.
//
// A task is a batch of occurrence.Bins. It holds all copies and all isomers of its peptides,
// so it can join their proteins, and make decoys that equal no target, without knowing any other batch.
package precursors

import (
	"context"
	"fmt"
	"io"
	"sync"

	"github.com/pepfleet/pepfleet/internal/format/occurrence"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/precursorlist"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/peptide/decoy"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/recipe"
	"github.com/pepfleet/pepfleet/internal/scoring"
	"github.com/pepfleet/pepfleet/worker"
)

var kind = job.Kind[Spec, task, Tally]{Name: "precursors", Version: 1}

type (
	task    struct{ job.Payload }
	request = job.Request[task, Tally]
)

// Spec says which precursors are listed, and how.
type Spec struct {
	// Recipe is that of the digest which has made the records.
	Recipe  recipe.Recipe `json:"recipe"`
	Charges []int         `json:"charges"`
	// MinMZ and MaxMZ are inclusive, and 0 is no limit.
	MinMZ  chem.Mass    `json:"min_mz"`
	MaxMZ  chem.Mass    `json:"max_mz"`
	Decoys decoy.Method `json:"decoys"`
	// Scoring has the scorers, and the filters on their columns and on those for which IsOwnColumn is true.
	Scoring   scoring.Settings       `json:"scoring"`
	List      precursorlist.Settings `json:"list"`
	CountOnly bool                   `json:"count_only"`
	// Compression is done by the workers.
	Compression output.Compression `json:"compression,omitempty"`
}

// Tally counts precursors. Each distinct form at each charge is either Listed or under one of the reasons that follow.
type Tally struct {
	Listed int64 `json:"listed"`

	Massless int64 `json:"massless"`
	// Repeated ones are the same in an earlier channel, and the layout has no column that would tell them apart.
	Repeated      int64 `json:"repeated"`
	TooLow        int64 `json:"too_low"`
	TooHigh       int64 `json:"too_high"`
	Filtered      int64 `json:"filtered"`
	Inexpressible int64 `json:"inexpressible"`

	// ListedDecoys and BeyondProsit are parts of Listed.
	ListedDecoys int64 `json:"listed_decoys"`
	BeyondProsit int64 `json:"beyond_prosit"`
	// Decoys counts sequences.
	Decoys decoy.Tally `json:"decoys"`
}

// Prosit, the usual model of Koina, takes no longer peptides and no higher charges.
const (
	PrositLength = 30
	PrositCharge = 6
)

func (t *Tally) add(other Tally) {
	t.Listed += other.Listed
	t.Massless += other.Massless
	t.Repeated += other.Repeated
	t.TooLow += other.TooLow
	t.TooHigh += other.TooHigh
	t.Filtered += other.Filtered
	t.Inexpressible += other.Inexpressible
	t.ListedDecoys += other.ListedDecoys
	t.BeyondProsit += other.BeyondProsit
	t.Decoys.Add(other.Decoys)
}

// Job lists the precursors of some finished bins.
type Job struct {
	Spec Spec
	Bins *occurrence.Bins
	// Output takes the rows, without a header.
	Output io.Writer
	// Progress is told how many bytes of the bins have given how many precursors.
	Progress func(bytes, precursors int64)
}

// Run runs the job on a fleet.
func (j Job) Run(ctx context.Context, fleet job.Fleet) (total Tally, err error) {
	work := job.Job[Spec]{
		Name: "precursors", Needs: plugin.Needs(j.Spec.Scoring.ScorerRefs()...), Spec: j.Spec, Total: j.Bins.Size, Output: j.Output,
	}
	var finished int64
	batches := 0
	err = kind.Run(ctx, fleet, work, func(submit func(request) error) error {
		return j.Bins.Each(func(batch []byte) error {
			batches++
			size := int64(len(batch))
			done := func(t Tally) error {
				j.Bins.Recycle(batch)
				total.add(t)
				finished += size
				j.Progress(finished, total.Listed)
				return nil
			}
			return submit(request{
				Label: fmt.Sprintf("batch %d of the peptides", batches), Task: task{job.Payload{Data: batch}},
				ResultSize: j.Spec.resultSize(len(batch)), Weight: size, Done: done,
			})
		})
	})
	return total, err
}

// resultSize guesses the bytes of a task's rows, each of which is a little longer than a record.
func (s Spec) resultSize(recordBytes int) int {
	if s.CountOnly {
		return 0
	}
	size := recordBytes * len(s.Charges) * 3 / 2
	if s.Decoys != decoy.None {
		size *= 2
	}
	if s.Compression != output.Plain {
		size /= 3 // Rows shrink to about a third.
	}
	return size
}

// Kind is the workers' side of the job.
func Kind(tools job.Tools) worker.Kind {
	return kind.Worker(func(spec Spec) (job.Handler[task, Tally], error) {
		var idle sync.Pool
		return func(ctx context.Context, t task, out *worker.Output) (tally Tally, err error) {
			m, ok := idle.Get().(*merger)
			if !ok {
				if m, err = newMerger(tools.Plugins, spec); err != nil {
					return tally, err
				}
			}
			// A merger whose task has failed may still hold rows, so it is not used again.
			if tally, err = m.merge(ctx, t.Data, &output.Frames{Sink: m.compressor.Wrap(out)}); err == nil {
				idle.Put(m)
			}
			return tally, err
		}, nil
	})
}
