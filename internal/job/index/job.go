package index

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/pepfleet/pepfleet/dispatcher"
	"github.com/pepfleet/pepfleet/internal/fleet/plugin"
	"github.com/pepfleet/pepfleet/internal/fleet/storage"
	"github.com/pepfleet/pepfleet/internal/format/pepindex"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/job/parts"
	"github.com/pepfleet/pepfleet/internal/job/proteins"
	"github.com/pepfleet/pepfleet/internal/peptide"
)

// ledgerName is the ledger's own manifest, which readers of Parquet folders must skip too.
const ledgerName = "_parts.json"

// Job builds one index.
type Job struct {
	Settings pepindex.Settings
	Input    *proteins.Input
	// Location is a folder or an s3:// URL.
	Location string
	// Budget is the bytes that the tasks in one process may hold together. It changes only the speed.
	Budget int64
	// Progress, if set, is told how far the job is, from 0 to 1, and how many peptides its stage has made.
	Progress func(share float64, peptides int64)

	sizes sizes
}

// Summary is what a finished job did.
type Summary struct {
	pepindex.Manifest
	// Digested counts every occurrence of a peptide. It is zero if the index was already complete.
	Digested peptide.Tally
	// Kept tasks had been done by an earlier run; Made ones had not.
	Kept, Made int
}

// build is a job under way.
type build struct {
	*Job
	Summary
	fleet  job.Fleet
	ledger *parts.Ledger
	// piped says that the ledger has no checksum of the input, and needs one for each task.
	piped bool
	runs  []run
	parts []parts.Part
}

// Run builds the index on a fleet, or what an earlier run of the same job has left to do.
func (j *Job) Run(ctx context.Context, fleet job.Fleet) (Summary, error) {
	j.sizes = cmp.Or(j.sizes, usualSizes())
	parameters, err := json.Marshal(plan{pepindex.Version, j.Settings, j.Input.Only, j.sizes})
	if err != nil {
		return Summary{}, err
	}
	checksums, piped, err := proteins.Checksums(ctx, j.Input.Sources)
	if err != nil {
		return Summary{}, err
	}
	ledger, err := parts.Open(ctx, j.Location, parts.Plan{Kind: kindName, Parameters: parameters, Inputs: checksums, Manifest: ledgerName})
	if err != nil {
		return Summary{}, err
	}
	defer ledger.Close()
	b := &build{Job: j, fleet: fleet, ledger: ledger, piped: piped}
	if b.isComplete(ctx) {
		b.parts, b.Kept = ledger.Earlier.Parts, len(ledger.Earlier.Parts)
		b.Manifest, err = pepindex.ParseManifest(ledger.Earlier.Summary)
	} else if err = b.spill(ctx); err == nil {
		err = b.merge(ctx)
		b.Kept, b.Made = ledger.Kept, ledger.Made
	}
	if err != nil {
		return Summary{}, err
	}
	return b.Summary, b.finish(ctx, checksums)
}

func (b *build) isComplete(ctx context.Context) bool {
	earlier := b.ledger.Earlier
	return earlier != nil && !b.piped &&
		!slices.ContainsFunc(earlier.Parts, func(part parts.Part) bool { return !parts.Intact(ctx, b.ledger.Store, part) })
}

func (b *build) finish(ctx context.Context, checksums []proteins.Checksum) error {
	manifest, err := b.Encode()
	if err != nil {
		return err
	}
	if err := b.ledger.Finish(ctx, checksums, b.parts, manifest); err != nil {
		return err
	}
	return storage.Write(ctx, b.ledger.Store, pepindex.ManifestName, func(w io.Writer) error {
		_, err := w.Write(manifest)
		return err
	})
}

// errAbandoned stops the source of tasks when the dispatcher wants no more.
var errAbandoned = errors.New("the job has ended")

// runStage runs the tasks that produce offers.
func (b *build) runStage(ctx context.Context, work dispatcher.Job, merging bool, produce func(offer func(dispatcher.Task) error) error) (err error) {
	work.Kind, work.Needs, work.Output = kindName, append(work.Needs, storage.Need(b.ledger.Location)), io.Discard
	if work.Spec, err = json.Marshal(spec{b.Job.Settings, b.sizes, b.ledger.Folder, merging, b.Budget}); err != nil {
		return err
	}
	work.Tasks = func(yield func(dispatcher.Task, error) bool) {
		err := produce(func(task dispatcher.Task) error {
			if !yield(task, nil) {
				return errAbandoned
			}
			return nil
		})
		if err != nil && !errors.Is(err, errAbandoned) {
			yield(dispatcher.Task{}, err)
		}
	}
	return b.fleet(ctx, work)
}

func (b *build) spill(ctx context.Context) error {
	digest := digestOf(b.Job.Settings)
	passes, err := digest.Passes(nil) // only to size the tasks
	if err != nil {
		return err
	}
	total := proteins.TotalSize(b.Input.Sources)
	work := dispatcher.Job{Needs: plugin.IDs(digest.Plugins()...)}
	return b.runStage(ctx, work, false, func(offer func(dispatcher.Task) error) (err error) {
		tasks := 0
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
			return offer(dispatcher.Task{Label: label, Input: input, Done: func(receipt []byte) error { return b.takeRuns(receipt, share) }})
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
	if b.Manifest.Settings = b.Job.Settings; b.piped {
		piped = b.Checksum
	}
	return b.runStage(ctx, dispatcher.Job{}, true, func(offer func(dispatcher.Task) error) error {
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
	b.Counts.Add(details.Counts)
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
