package fingerprint

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/format/rows"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/job/digest"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/recipe"
)

// These are the places of the digestColumns.
const (
	proteinColumn = iota
	startColumn
	sequenceColumn
	peptidoformColumn
	massColumn
)

var digestColumns = []string{"protein", "start", column.Sequence, column.Peptidoform, column.Mass}

// Digest reads the proteins, and has a fleet digest them into the peptides of a range.
func Digest(ctx context.Context, fleet job.Fleet, r recipe.Recipe, in *proteome.Input, masses MassRange) (*Database, error) {
	proteins, warnings, err := readProteins(ctx, in)
	if err != nil {
		return nil, err
	}
	for _, warning := range warnings {
		in.Warn(warning)
	}
	db := &Database{proteins: proteins}
	// Forms that differ only in where their modifications lie have one mass, and so are one chance of a match.
	r.Scheme.ByCounts = r.HasVariableMods()
	r.Limits.MinMass = max(r.Limits.MinMass, peptide.MassOf(max(0, masses.Low-protonDa)))
	if high := peptide.MassOf(masses.High - protonDa); r.Limits.MaxMass == 0 || high < r.Limits.MaxMass {
		r.Limits.MaxMass = high
	}
	if len(proteins) > 0 && r.Limits.MinMass <= r.Limits.MaxMass {
		if err := db.runDigest(ctx, fleet, r, proteome.SomeOf(proteome.Names(in.Sources))); err != nil {
			return nil, err
		}
	}
	return db, db.checkNotEmpty(masses)
}

// runDigest takes in the rows while the job makes them. name stands for the proteins in errors.
func (db *Database) runDigest(ctx context.Context, fleet job.Fleet, r recipe.Recipe, name string) error {
	layout, err := rows.NewLayout(rows.TSV, digestColumns, false)
	if err != nil {
		return err
	}
	var records bytes.Buffer
	writer := fasta.NewWriter(&records)
	for _, p := range db.proteins {
		_ = writer.Write(p.header, p.seq) // A buffer cannot fail.
	}
	_ = writer.Flush()

	reader, output := io.Pipe()
	work := digest.Job{
		Spec: digest.Spec{Recipe: r, Layout: layout}, Sources: []proteome.Source{proteome.Stream(name, &records)}, Output: output,
	}
	finished := make(chan error, 1)
	go func() {
		_, err := work.Run(ctx, fleet)
		output.CloseWithError(err)
		finished <- err
	}()
	readErr := db.readRows(reader)
	reader.CloseWithError(readErr)
	if err := <-finished; err != nil {
		return err
	}
	return readErr
}

// readRows keeps each form once for each protein. The rows come in the order of the proteins.
func (db *Database) readRows(r io.Reader) error {
	t, err := table.NewReader(r, "the digest", lists.Map(digestColumns, func(name string) table.Column { return table.Column{Name: name} }))
	if err != nil {
		return err
	}
	defer t.Close()
	current, seen := 0, map[string]bool{}
	for t.Next() {
		start, _ := table.ParsePosition(t.Bytes(startColumn))
		for !db.proteins[current].holds(t.Bytes(proteinColumn), start, t.Bytes(sequenceColumn)) {
			current++
			clear(seen)
			if current == len(db.proteins) {
				return fmt.Errorf("the digest gave a peptide of an unknown protein, %.80s", t.Bytes(proteinColumn))
			}
		}
		if seen[string(t.Bytes(peptidoformColumn))] {
			continue
		}
		l := label{sequence: t.Text(sequenceColumn), peptidoform: t.Text(peptidoformColumn)}
		seen[l.peptidoform] = true
		if err := db.add(l, t.Required(massColumn), current); err != nil {
			return errors.Join(t.Err(), err)
		}
	}
	return t.Err()
}

// holds reports whether a row of the digest is of this protein. The name alone does not tell, since two proteins may share it.
func (p protein) holds(name []byte, start int, sequence []byte) bool {
	return p.name == string(name) && start >= 1 && start <= len(p.seq) && bytes.HasPrefix(p.seq[start-1:], sequence)
}
