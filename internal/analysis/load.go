package analysis

import (
	"cmp"
	"context"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/panics"
	"github.com/pepfleet/pepfleet/internal/proteome/unique"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// Loader reads the files that its settings name.
type Loader struct {
	Settings
	Tools job.Tools
	// OnWorker confines it to the roots in Tools.
	OnWorker bool
}

// Load reads all files at once. Where the donor or the quant run's own list is given, its file is not read.
func (l Loader) Load(ctx context.Context, donor *Donor, own *List) (Sources, error) {
	var (
		features    *featureFile
		featuresErr error
	)
	// Only the peptides' errors cancel, so that the same inputs always give the same error.
	readers, reading := errgroup.WithContext(ctx)
	readers.Go(func() error {
		defer panics.Contain(&featuresErr)
		features, featuresErr = l.readFeatures(reading)
		return nil
	})
	readers.Go(func() (err error) {
		defer panics.Contain(&err)
		donor, own, err = l.readPeptides(reading, donor, own)
		return err
	})
	if err := readers.Wait(); err != nil || featuresErr != nil {
		return Sources{}, cmp.Or(err, featuresErr)
	}
	// A master knows its first run by the times as they were read, which join may replace.
	ident, err := donor.listFor(own)
	return Sources{ident, own, &features.FeatureList}, cmp.Or(features.join(own), err)
}

func (l Loader) readPeptides(ctx context.Context, donor *Donor, own *List) (_ *Donor, _ *List, err error) {
	var report *Report
	var unchecked [2]*List
	if donor == nil {
		if report, err = l.ReadIdent(ctx); err == nil {
			donor, err = report.Donor(l.IdentRuns)
		}
		if err != nil {
			return nil, nil, err
		}
		unchecked[0] = &donor.List
	}
	switch {
	case own != nil:
	case l.Quant.File == "":
		own = &List{Kind: Filtered}
	case report != nil && l.Quant.File == l.Ident.File && report.HasRuns():
		own, err = report.Own(l.QuantRun)
	default:
		own, err = l.ReadQuant(ctx)
	}
	if err != nil {
		return nil, nil, err
	}
	unchecked[1] = own
	return donor, own, l.checkDatabase(ctx, unchecked)
}

// Check finds out which of a donor's peptides are unique in the database.
func (l Loader) Check(ctx context.Context, donor *Donor) error {
	return l.checkDatabase(ctx, [2]*List{&donor.List})
}

// checkDatabase reads it once for the ident and the quant list, either of which may be nil.
func (l Loader) checkDatabase(ctx context.Context, lists [2]*List) (err error) {
	var (
		asking    []*List
		digests   []unique.Digest
		sequences []string
	)
	for i, run := range []RunSettings{l.Ident, l.Quant} {
		if lists[i] == nil || len(lists[i].Rows) == 0 || run.Unique != transfer.InDatabase {
			continue
		}
		run.Shortest = run.MinLength
		asking, digests = append(asking, lists[i]), append(digests, run.Digest)
		for _, p := range lists[i].Rows {
			if p.Sequence != "" && !p.Decoy {
				sequences = append(sequences, p.Sequence)
			}
		}
	}
	var answer unique.Answer
	switch {
	case asking == nil:
		return nil
	case l.OnWorker:
		answer, err = unique.CheckOnWorker(ctx, l.Tools, l.DatabaseFile, digests, sequences)
	default:
		answer, err = unique.Check(ctx, l.Tools.Plugins, l.DatabaseFile, digests, sequences)
	}
	if err != nil {
		return err
	}
	for i, list := range asking {
		list.Unique, list.Digest = answer.Sets[i], digests[i].String()
		list.Inputs = append(slices.Clip(list.Inputs), Input{"fasta", l.DatabaseFile, answer.SHA256})
		list.Warnings = slices.Concat(list.Warnings, answer.Warnings)
	}
	return nil
}
