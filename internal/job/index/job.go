package index

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/pepindex"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/lock"
	"github.com/pepfleet/pepfleet/internal/parts"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/storage"
)

// ledgerName is the ledger's own manifest. Its underscore makes readers of Parquet folders skip it.
const ledgerName = "_parts.json"

// Job builds one index.
type Job struct {
	Settings pepindex.Settings
	Input    *proteome.Input
	// Location is a folder or an s3:// URL.
	Location string
	// Budget is the bytes that the tasks in one process may hold together. It changes only the speed.
	Budget int64
	// Progress, if set, is told how far the job is, from 0 to 1, and how many peptides its stage has made.
	Progress func(share float64, peptides int64)

	sizes sizes
	fanIn fanIn
}

// UsefulSlots is the most tasks that can fit the budget. Further slots would only hold their input while they wait.
func (j *Job) UsefulSlots() int { return int(1 + j.Budget/writerBytes) }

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
	j.fanIn = cmp.Or(j.fanIn, usualFanIn())
	settings := proteome.Published(j.Settings).Stored()
	parameters, err := json.Marshal(plan{Version: pepindex.Version, StoredSettings: settings, Only: j.Input.Only, Sizes: j.sizes})
	if err != nil {
		return Summary{}, err
	}
	held, err := lock.Acquire(ctx, j.Location)
	if err != nil {
		return Summary{}, err
	}
	defer held.Release()
	checksums, piped, err := j.Input.Checksums(ctx)
	if err != nil {
		return Summary{}, err
	}
	ledger, err := parts.Open(ctx, j.Location, parts.Plan{
		Kind: kind.Name, Parameters: parameters, Inputs: checksums, ManifestName: ledgerName, Fence: held.Fence(),
	})
	if err != nil {
		return Summary{}, err
	}
	defer ledger.Close()
	ledger.Warn = j.Input.Warn
	b := &build{Job: j, fleet: fleet, ledger: ledger, piped: piped}
	if err := b.prepareManifest(ctx); err != nil {
		return Summary{}, err
	}
	if b.isComplete(ctx) {
		err = b.keepEarlier()
	} else {
		err = b.runStages(ctx)
	}
	if err != nil {
		return Summary{}, err
	}
	return b.Summary, b.finish(ctx, checksums)
}

// prepareManifest refuses a folder in which a user's own file has the name of the index's manifest.
// Beside the ledger's own manifest that file is pepfleet's, even if it is damaged.
func (b *build) prepareManifest(ctx context.Context) error {
	if b.ledger.Earlier == nil {
		file, err := b.ledger.Store.Open(ctx, pepindex.ManifestName)
		if err == nil && !isIndexManifest(file) {
			return fmt.Errorf("cannot replace what pepfleet did not write: %s in %s; move that away, or choose another folder",
				pepindex.ManifestName, b.Location)
		}
	}
	// What is left half-written does no harm, so a failure to remove it does not stop the job.
	_ = b.ledger.Store.RemoveUnfinished(ctx, func(name string) bool { return name == pepindex.ManifestName })
	return nil
}

// isIndexManifest closes the file.
func isIndexManifest(file storage.File) bool {
	const most = 1 << 30
	stream := storage.Stream(file)
	defer stream.Close()
	data, err := io.ReadAll(io.LimitReader(stream, most))
	if err == nil {
		_, err = pepindex.ParseManifest(data)
	}
	return err == nil
}

func (b *build) runStages(ctx context.Context) error {
	if err := b.spill(ctx); err != nil {
		return err
	}
	if err := b.merge(ctx); err != nil {
		return err
	}
	b.Kept, b.Made = b.ledger.Kept, b.ledger.Made
	return nil
}

// keepEarlier takes the index that an earlier run has completed as this run's result.
func (b *build) keepEarlier() (err error) {
	b.parts = b.ledger.Earlier.Parts
	b.Kept = len(b.parts)
	b.Manifest, err = pepindex.ParseManifest(b.ledger.Earlier.Summary)
	return err
}

// isComplete reports whether an earlier run has built this very index, and all its parts are undamaged.
func (b *build) isComplete(ctx context.Context) bool {
	earlier := b.ledger.Earlier
	return earlier != nil && !b.piped &&
		!slices.ContainsFunc(earlier.Parts, func(part parts.Part) bool { return !parts.Intact(ctx, b.ledger.Store, part) })
}

func (b *build) finish(ctx context.Context, checksums []proteome.Checksum) error {
	manifest, err := b.Encode()
	if err != nil {
		return err
	}
	if err := b.ledger.Finish(ctx, checksums, b.parts, manifest); err != nil {
		return err
	}
	write := func(w io.Writer) error {
		_, err := w.Write(manifest)
		return err
	}
	return b.ledger.Change(ctx, func() error { return storage.Write(ctx, b.ledger.Store, pepindex.ManifestName, write) })
}
