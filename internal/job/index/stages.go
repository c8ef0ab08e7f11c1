package index

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"

	"github.com/pepfleet/pepfleet/dispatcher"
	"github.com/pepfleet/pepfleet/internal/format/pepindex"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/parts"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/storage"
)

// runStage runs the tasks that produce offers.
func (b *build) runStage(ctx context.Context, work dispatcher.Job, merging bool, produce func(offer func(dispatcher.Task) error) error) (err error) {
	work.Kind, work.Needs = kindName, append(work.Needs, storage.Need(b.ledger.Location))
	if work.Spec, err = json.Marshal(spec{b.Settings, b.sizes, b.ledger.Folder, merging, b.Budget}); err != nil {
		return err
	}
	work.Tasks = job.Produce(produce)
	return b.fleet(ctx, work)
}

func (b *build) spill(ctx context.Context) error {
	passes, err := b.Settings.Compile(plugin.Cutters(nil)) // only to size the tasks
	if err != nil {
		return err
	}
	total := proteome.TotalSize(b.Input.Sources)
	work := dispatcher.Job{Name: b.Location + ", stage 1 of 2", Total: total, Needs: plugin.IDs(plugin.RefsOf(b.Settings.Recipe)...)}
	return b.runStage(ctx, work, false, func(offer func(dispatcher.Task) error) (err error) {
		tasks, offered := 0, int64(0)
		in := intake{sizes: b.sizes, passes: passes, emit: func(label string, packed []byte) error {
			piped, share := "", 0.0
			if b.piped {
				sum := sha256.Sum256(packed)
				piped = hex.EncodeToString(sum[:])
			}
			if total > 0 {
				share = float64(b.Input.BytesRead) / float64(total)
			}
			input, err := b.ledger.Task(ctx, fmt.Sprintf("%sruns-%06d", parts.Scratch, tasks), piped, packed)
			if tasks++; err != nil {
				return err
			}
			task := dispatcher.Task{Label: label, Input: input, Done: func(receipt []byte) error { return b.takeRuns(receipt, share) }}
			task.Weight, offered = b.Input.BytesRead-offered, b.Input.BytesRead
			return offer(task)
		}}
		b.Source, err = in.read(b.Input)
		return err
	})
}

func (b *build) takeRuns(receipt []byte, share float64) error {
	var details spilled
	part, err := accept(b.ledger, receipt, &details)
	for _, marks := range details.Runs {
		if marks.len() < 2 || marks.key(marks.len()-1) != pepindex.Beyond {
			return errDamagedRun
		}
		b.runs = append(b.runs, run{part.Name, marks})
	}
	b.Digested.Add(details.Tally)
	b.report(share/2, b.Digested.Peptides)
	return err
}

func (b *build) merge(ctx context.Context) error {
	ranges, piped := divide(b.runs, b.sizes.BinBytes), ""
	if b.Manifest.Settings = proteome.Published(b.Settings); b.piped {
		piped = b.Checksum
	}
	work := dispatcher.Job{Name: b.Location + ", stage 2 of 2", Total: int64(len(ranges))}
	return b.runStage(ctx, work, true, func(offer func(dispatcher.Task) error) error {
		for i, keys := range ranges {
			name := b.ledger.Name(i, "parquet")
			input, err := json.Marshal(binOf(b.runs, keys))
			if err == nil {
				input, err = b.ledger.Task(ctx, name, piped, input)
			}
			if err == nil {
				err = offer(dispatcher.Task{Label: name, Input: input, Done: func(receipt []byte) error { return b.takePart(receipt, len(ranges)) }})
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
}

func (b *build) takePart(receipt []byte, bins int) error {
	var details merged
	part, err := accept(b.ledger, receipt, &details)
	b.parts = append(b.parts, part)
	b.Parts = append(b.Parts, pepindex.Part{Name: part.Name, Rows: part.Rows, Bytes: part.Bytes, Range: details.Keys})
	b.Add(details.Counts)
	b.report(0.5+0.5*float64(len(b.parts))/float64(bins), b.Peptides)
	return err
}

func accept[T spilled | merged](ledger *parts.Ledger, receipt []byte, details *T) (parts.Part, error) {
	part, err := ledger.Accept(receipt)
	if err == nil && json.Unmarshal(part.Details, details) != nil {
		err = fmt.Errorf("a worker's receipt for %s is malformed", part.Name)
	}
	return part, err
}

func (b *build) report(share float64, peptides int64) {
	if b.Progress != nil {
		b.Progress(share, peptides)
	}
}
