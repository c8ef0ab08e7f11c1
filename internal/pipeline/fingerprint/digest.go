package fingerprint

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/format/rows"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/job/digest"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/recipe"
)

// These are the places of the digestColumns.
const (
	proteinColumn = iota
	sequenceColumn
	peptidoformColumn
	massColumn
)

var digestColumns = []string{"protein", column.Sequence, column.Peptidoform, column.Mass}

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
	r.Limits.MinMass = max(r.Limits.MinMass, peptide.MassOf(max(0, masses.Low-chem.ProtonDa)))
	if high := peptide.MassOf(masses.High - chem.ProtonDa); r.Limits.MaxMass == 0 || high < r.Limits.MaxMass {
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
	numbers := map[string]int{}
	for i, p := range db.proteins {
		// The rows tell proteins apart only by name, so one that repeats a name gets another for the digest.
		unique := unusedName(p.name, i, numbers)
		numbers[unique] = i
		_ = writer.Write(fasta.Renamed(p.header, unique), p.seq) // A buffer cannot fail.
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
	readErr := db.readRows(reader, numbers)
	reader.CloseWithError(readErr)
	if err := <-finished; err != nil {
		return err
	}
	return readErr
}

// readRows keeps each form once for each protein. The rows come in the order of the proteins.
// numbers has the place of each protein by its name in the rows.
func (db *Database) readRows(r io.Reader, numbers map[string]int) error {
	t, err := table.NewReader(r, "the digest", lists.Map(digestColumns, func(name string) table.Column { return table.Column{Name: name} }))
	if err != nil {
		return err
	}
	defer t.Close()
	current, seen := 0, map[string]bool{}
	for t.Next() {
		number, found := numbers[string(t.Bytes(proteinColumn))]
		if !found {
			return fmt.Errorf("the digest gave a peptide of an unknown protein, %.80s", t.Bytes(proteinColumn))
		}
		if number != current {
			current = number
			clear(seen)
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

// unusedName appends a protein's number to its name until the name is not among the used ones.
func unusedName(name string, protein int, used map[string]int) string {
	for {
		if _, isUsed := used[name]; !isUsed {
			return name
		}
		name += "#" + strconv.Itoa(protein+1)
	}
}
