package compare

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	comparejob "github.com/pepfleet/pepfleet/internal/job/compare"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/peptide/protname"
	"github.com/pepfleet/pepfleet/internal/proteome"
)

// Without targets, a database of so few proteins and residues is mapped whole.
const fewProteins, fewResidues = 12, 100_000

// readDatabase reads the distinct proteins of the sources, for a grid of so many cells, and finds the targets among them.
func readDatabase(
	ctx context.Context, sources []proteome.Source, targets []string, cells int, warn func(string),
) (comparejob.Database, error) {
	// The job appends the rest of its spec to the sequences.
	const roomForSpec = 1 << 20
	db := comparejob.Database{Sequences: make([]byte, 0, min(proteome.TotalSize(sources), maxResidues)+roomForSpec)}
	in := &proteome.Input{Sources: sources, Options: proteome.Options{Watched: targets}, Warn: warn}
	targetList := protname.NewList(targets)
	targetResidues := 0
	warnings, err := in.EachDistinct(func(r proteome.Record) error {
		name := fasta.Name(r.Header)
		if !targetList.IsEmpty() && targetList.Matches(fasta.Identify(r.Header)) != nil {
			db.Mapped = append(db.Mapped, len(db.Names))
			targetResidues += len(r.Seq)
		}
		db.Sequences = append(append(db.Sequences, r.Seq...), '\n')
		db.Names = append(db.Names, string(name))
		db.Headers = append(db.Headers, string(r.Header))
		if err := checkRoom(&db, max(targetResidues, len(r.Seq)), int64(cells)); err != nil {
			return fmt.Errorf("%s: %w", r.Label(), err)
		}
		return context.Cause(ctx)
	})
	if err != nil {
		return db, err
	}
	for _, warning := range warnings {
		warn(warning)
	}
	in.WarnOfAmbiguous("targets", targets)
	missing := in.Missing(targets)
	switch {
	case len(db.Names) == 0:
		return db, errors.New("the input has no protein to compare enzymes on")
	case len(targets) > 0 && db.Mapped == nil:
		return db, fmt.Errorf("none of the targets is in the input (%s); %s", proteome.SomeOf(targets), proteome.NamesAdvice)
	case len(missing) > 0:
		listed := len(slices.Compact(slices.Sorted(slices.Values(targets))))
		warn(fmt.Sprintf("targets that are not in the input: %d of %d (%s)", len(missing), listed, proteome.SomeOf(missing)))
	case len(targets) == 0 && len(db.Names) <= fewProteins && len(db.Sequences) <= fewResidues:
		db.Mapped = slices.Collect(lists.Indexes(len(db.Names)))
	}
	return db, nil
}
