package compare

import (
	"context"
	"errors"
	"fmt"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/proteome"
)

// Without targets, a database of so few proteins and residues is mapped whole.
const fewProteins, fewResidues = 12, 100_000

// database is the distinct proteins of the sources.
type database struct {
	// lines has each sequence, and a newline.
	lines          []byte
	names          []string
	mapped         []int
	targetResidues int
}

func (j *Job) read(ctx context.Context, warn func(string)) (*database, error) {
	const roomForSpec = 1 << 20
	db := &database{lines: make([]byte, 0, min(proteome.TotalSize(j.Sources), maxResidues)+roomForSpec)}
	in := &proteome.Input{Sources: j.Sources, Options: proteome.Options{Watched: j.Targets}, Warn: warn}
	isTarget := map[string]bool{}
	for _, name := range j.Targets {
		isTarget[name] = true
	}
	roll := peptide.NewRepeatFinder()
	var repeats peptide.Repeats
	err := in.Each(func(r proteome.Record) error {
		name := fasta.Name(r.Header)
		repeat := roll.Add(name, r.Seq)
		if repeats.Add(repeat, r.File, r.Line, name); repeat == peptide.SameProtein {
			return nil
		}
		if isTarget[string(name)] || isTarget[string(fasta.Accession(r.Header))] {
			db.mapped, db.targetResidues = append(db.mapped, len(db.names)), db.targetResidues+len(r.Seq)
		}
		db.lines, db.names = append(append(db.lines, r.Seq...), '\n'), append(db.names, string(name))
		if err := j.checkRoom(db, len(r.Seq)); err != nil {
			return fmt.Errorf("%s: %w", r.Label(), err)
		}
		return context.Cause(ctx)
	})
	if err != nil {
		return nil, err
	}
	for _, warning := range repeats.Warnings() {
		warn(warning)
	}
	switch missing := in.Missing(j.Targets); {
	case len(db.names) == 0:
		return nil, errors.New("the input has no protein to compare enzymes on")
	case len(j.Targets) > 0 && db.mapped == nil:
		return nil, fmt.Errorf("none of the targets is in the input (%s); list accessions, or the first words of headers", proteome.SomeOf(j.Targets))
	case len(missing) > 0:
		warn(fmt.Sprintf("targets that are not in the input: %d of %d (%s)", len(missing), len(isTarget), proteome.SomeOf(missing)))
	case len(j.Targets) == 0 && len(db.names) <= fewProteins && len(db.lines) <= fewResidues:
		for i := range db.names {
			db.mapped = append(db.mapped, i)
		}
	}
	return db, nil
}
