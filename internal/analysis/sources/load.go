package sources

import (
	"cmp"
	"context"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/panics"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/proteome/unique"
	"github.com/pepfleet/pepfleet/internal/storage"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// Loader reads the files that its settings name.
type Loader struct {
	settings.Settings
	// Host is needed only for an enzyme that is a plugin.
	Host *plugin.Host
	// OnWorker confines the loader to Roots. Otherwise it opens any path of this machine.
	OnWorker bool
	Roots    storage.Roots
}

// Load reads the identifications and the features at the same time, and joins them.
// A study may have read the donor or the quant run's own list already. Either is nil if its file is still to be read.
func (l Loader) Load(ctx context.Context, donor *Donor, own *List) (Sources, error) {
	var (
		features    *featureFile
		featuresErr error
	)
	// Only an error in the peptides cancels the other reader, so that the same inputs always give the same error.
	readers, readCtx := errgroup.WithContext(ctx)
	readers.Go(func() error {
		defer panics.Contain(&featuresErr)
		features, featuresErr = l.readFeatures(readCtx)
		return nil
	})
	readers.Go(func() (err error) {
		defer panics.Contain(&err)
		donor, own, err = l.readPeptides(readCtx, donor, own)
		return err
	})
	if err := readers.Wait(); err != nil || featuresErr != nil {
		return Sources{}, cmp.Or(err, featuresErr)
	}
	// This comes before the join, which may replace the times by which a master recognises its first run.
	ident, identErr := donor.listFor(own)
	joinErr := features.join(own)
	return Sources{Ident: ident, Quant: own, Features: &features.FeatureList}, cmp.Or(joinErr, identErr)
}

// readPeptides reads whichever of the donor and the own list is nil, and looks their sequences up in the database.
func (l Loader) readPeptides(ctx context.Context, donor *Donor, own *List) (_ *Donor, _ *List, err error) {
	var (
		report    *Report
		newlyRead *List
	)
	if donor == nil {
		if report, err = l.ReadIdent(ctx); err != nil {
			return nil, nil, err
		}
		if donor, err = report.Donor(l.IdentRuns); err != nil {
			return nil, nil, err
		}
		newlyRead = &donor.List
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
	return donor, own, l.CheckDatabase(ctx, newlyRead, own)
}

// CheckDatabase finds out which sequences of the two lists are unique in the database, which it reads once for both.
// Either list may be nil.
func (l Loader) CheckDatabase(ctx context.Context, ident, quant *List) error {
	var (
		asking    []*List
		digests   []unique.Digest
		sequences []string
	)
	ask := func(list *List, run settings.Run) {
		if list == nil || len(list.Rows) == 0 || run.Unique != transfer.InDatabase {
			return
		}
		run.Shortest = run.MinLength
		asking = append(asking, list)
		digests = append(digests, run.Digest)
		for _, p := range list.Rows {
			if p.Sequence != "" && !p.Decoy {
				sequences = append(sequences, p.Sequence)
			}
		}
	}
	ask(ident, l.Ident)
	ask(quant, l.Quant)
	if asking == nil {
		return nil
	}
	answer, err := l.findUnique(ctx, digests, sequences)
	if err != nil {
		return err
	}
	for i, list := range asking {
		list.Unique = answer.Sets[i]
		list.Digest = digests[i].String()
		for _, file := range answer.Files {
			list.Inputs = append(slices.Clip(list.Inputs), Input{Role: "fasta", Path: file.Path, SHA256: file.SHA256})
		}
		list.Warnings = slices.Concat(list.Warnings, answer.Warnings)
	}
	return nil
}

func (l Loader) findUnique(ctx context.Context, digests []unique.Digest, sequences []string) (unique.Answer, error) {
	if l.OnWorker {
		return unique.CheckOnWorker(ctx, l.Host, l.Roots, l.DatabaseFiles, digests, sequences)
	}
	return unique.Check(ctx, l.Host, l.DatabaseFiles, digests, sequences)
}
