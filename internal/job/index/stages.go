package index

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"

	"github.com/pepfleet/pepfleet/internal/format/pepindex"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/parts"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/storage"
)

// stageJob describes a stage to the fleet.
func (b *build) stageJob(stage string, total int64, needs []string) job.Job[spec] {
	return job.Job[spec]{
		Name:  b.Location + ", " + stage,
		Needs: append(needs, storage.Need(b.ledger.Location)),
		Spec:  spec{Settings: b.Settings, Sizes: b.sizes, Folder: b.ledger.Folder, Budget: b.Budget},
		Total: total,
	}
}

// spill is the first stage, which digests the proteins into sorted runs.
func (b *build) spill(ctx context.Context) error {
	// These passes only size the tasks, so they need no plugins.
	passes, err := b.Settings.Compile(plugin.Cutters(nil))
	if err != nil {
		return err
	}
	total := proteome.TotalSize(b.Input.Sources)
	work := b.stageJob("stage 1 of 2", total, plugin.Needs(plugin.RefsOf(b.Settings.Recipe)...))
	return kind.Run(ctx, b.fleet, work, func(submit func(request) error) (err error) {
		var submittedBytes int64
		b.Source, err = batchProteins(b.Input, b.sizes, passes, func(batch proteinBatch) error {
			file, err := b.ledger.Task(ctx, fmt.Sprintf("%sruns-%06d", parts.Scratch, batch.index), b.pipedChecksum(batch.packed))
			if err != nil {
				return err
			}
			file.DetailsVersion = marksVersion
			bytesRead := b.Input.BytesRead
			weight := bytesRead - submittedBytes
			submittedBytes = bytesRead
			return submit(request{
				Label:  batch.label,
				Task:   task{Payload: job.Payload{Data: batch.packed}, File: file},
				Weight: weight,
				Done: func(receipt parts.Receipt) error {
					batch.recycle()
					return b.takeRuns(b.ledger.Accept(receipt), bytesRead, total)
				},
			})
		})
		return err
	})
}

// pipedChecksum lets the ledger recognise the proteins of a task if it has no checksum of the whole input.
func (b *build) pipedChecksum(packed []byte) string {
	if !b.piped {
		return ""
	}
	return fmt.Sprintf("%x", sha256.Sum256(packed))
}

// takeRuns notes the runs in a file of the first stage, whose proteins end bytesRead into the input.
func (b *build) takeRuns(file parts.Part, bytesRead, totalBytes int64) error {
	pieces, tally, err := piecesOf(file, lastKey)
	if err != nil {
		return err
	}
	for _, p := range pieces {
		b.runs = append(b.runs, run{p})
	}
	b.Digested.Add(tally)
	share := 0.0
	if totalBytes > 0 {
		share = float64(bytesRead) / float64(totalBytes)
	}
	b.report(share/2, b.Digested.Peptides)
	return nil
}

// piecesOf returns what a file of runs holds, whose keys end at last.
func piecesOf(file parts.Part, last pepindex.Key) (pieces []piece, tally peptide.Tally, err error) {
	details, err := detailsOf[spillDetails](file)
	if err != nil {
		return nil, tally, err
	}
	for _, marks := range details.Runs {
		if marks.len() < 2 || marks.key(marks.len()-1) != pepindex.Beyond {
			return nil, tally, errDamagedRun
		}
		pieces = append(pieces, piece{file.Name, marks, last})
	}
	return pieces, details.Tally, nil
}

// checksumIfPiped is pipedChecksum for a task that depends on all proteins.
func (b *build) checksumIfPiped() string {
	if !b.piped {
		return ""
	}
	return b.Checksum
}

// merge is the second stage, which makes a part of the index from each bin of masses.
func (b *build) merge(ctx context.Context) error {
	b.Manifest.Settings = proteome.Published(b.Settings)
	b.PluginOptions = plugin.RecordedOptions(plugin.RefsOf(b.Settings.Recipe)...)
	ranges := divide(b.runs, b.sizes.BinBytes)
	if err := b.lengthenRuns(ctx); err != nil {
		return err
	}
	done := func(receipt parts.Receipt) error { return b.takePart(b.ledger.Accept(receipt), len(ranges)) }
	return kind.Run(ctx, b.fleet, b.stageJob("stage 2 of 2", int64(len(ranges)), nil), func(submit func(request) error) error {
		for i, keys := range ranges {
			file, err := b.ledger.Task(ctx, b.ledger.Name(i, "parquet"), b.checksumIfPiped())
			if err != nil {
				return err
			}
			if err := submit(request{Label: file.Name, Task: task{File: file, Bin: binOf(b.runs, keys)}, Done: done}); err != nil {
				return err
			}
		}
		return nil
	})
}

func (b *build) takePart(part parts.Part, bins int) error {
	details, err := detailsOf[mergeDetails](part)
	if err != nil {
		return err
	}
	b.parts = append(b.parts, part)
	b.Parts = append(b.Parts, pepindex.Part{Name: part.Name, Rows: part.Rows, Bytes: part.Bytes, Range: details.Keys})
	b.Add(details.Counts)
	b.report(0.5+0.5*float64(len(b.parts))/float64(bins), b.Peptides)
	return nil
}

func detailsOf[T spillDetails | mergeDetails](part parts.Part) (details T, err error) {
	if json.Unmarshal(part.Details, &details) != nil {
		return details, fmt.Errorf("a worker's receipt for %s is malformed", part.Name)
	}
	return details, nil
}

func (b *build) report(share float64, peptides int64) {
	if b.Progress != nil {
		b.Progress(share, peptides)
	}
}
