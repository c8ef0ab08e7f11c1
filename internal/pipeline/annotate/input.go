package annotate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/dialect"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/peptide/locate"
	"github.com/pepfleet/pepfleet/internal/suggest"
)

// Role is what a column of the input holds.
type Role int

// The roles, and their number.
const (
	Peptide Role = iota
	Protein
	Before
	Last
	After
	Start
	Roles
)

// usualNames lists the names that the column of each role may have, the preferred first.
func (s Settings) usualNames() [Roles][]string {
	proteins := append([]string{"protein_id", "protein"}, dialect.Names(dialect.Protein, dialect.LeadingProtein)...)
	if s.Fasta == nil { // the table's own positions and flanks are those in the leading protein
		proteins = append(dialect.Names(dialect.LeadingProtein), proteins...)
	}
	sequences := append(dialect.Names(dialect.Sequence), "peptide_sequence", "pep_sequence")
	return [Roles][]string{
		Peptide: append(sequences, dialect.Names(dialect.Modified)...),
		Protein: proteins,
		Before:  append([]string{"aa_before"}, dialect.Names(dialect.Before)...),
		Last:    append([]string{"last_aa"}, dialect.Names(dialect.Last)...),
		After:   append([]string{"aa_after"}, dialect.Names(dialect.After)...),
		Start:   append([]string{"start"}, dialect.Names(dialect.Start)...),
	}
}

// ErrNoPeptides means that there is a FASTA file to search, but nothing to search it for.
var ErrNoPeptides = errors.New("found no column of peptides")

// ErrNoFlanks means that neither the table nor a FASTA file gives the residues around a peptide.
var ErrNoFlanks = errors.New("found no columns aa_before and aa_after")

// ErrNoLastResidue means that the table has the flanks, but not a peptide's last residue.
var ErrNoLastResidue = errors.New("found neither last_aa nor a column of peptides")

// input reads the table of peptides by role.
type input struct {
	*table.Whole
	// position has the column of each role, or -1.
	position [Roles]int
}

// openInput starts at the beginning of in. aside gets the lines of an mzTab file that are outside the table.
func openInput(in *io.SectionReader, s Settings, aside func([]byte)) (*input, error) {
	usual := s.usualNames()
	known := append(slices.Concat(usual[:]...), s.Columns[:]...)
	whole, err := table.NewWhole(io.NewSectionReader(in, 0, in.Size()), s.TableName, known, aside)
	switch {
	case errors.Is(err, table.ErrNoHeader):
		return nil, fmt.Errorf("%w, such as peptide or aa_before", err)
	case err != nil:
		return nil, err
	}
	t := &input{Whole: whole}
	if err := t.findColumns(s.Columns, usual, s.Fasta != nil); err != nil {
		t.Close()
		return nil, fmt.Errorf("%s:%d: %w", s.TableName, t.HeaderLine, err)
	}
	return t, nil
}

// findColumns gives each role its chosen column, or else the first of the usual ones.
func (t *input) findColumns(chosen [Roles]string, usual [Roles][]string, hasFasta bool) error {
	for role, name := range chosen {
		switch preferred := slices.IndexFunc(usual[role], t.Names.Has); {
		case name != "" && !t.Names.Has(name):
			return fmt.Errorf("there is no column %q%s", name, suggest.Hint(name, t.Names))
		case name != "":
			t.position[role] = t.Names.Position(name)
		case preferred >= 0:
			t.position[role] = t.Names.Position(usual[role][preferred])
		default:
			t.position[role] = -1
		}
	}
	switch {
	case hasFasta && !t.has(Peptide):
		return ErrNoPeptides
	case !hasFasta && (!t.has(Before) || !t.has(After)):
		return ErrNoFlanks
	case !hasFasta && !t.has(Last) && !t.has(Peptide):
		return ErrNoLastResidue
	}
	return nil
}

// eachPlace calls visit with the place of each row.
func (t *input) eachPlace(ctx context.Context, loc locator, visit func(place) error) error {
	for ctx.Err() == nil && t.Next() {
		p, err := loc.locate(ctx, t)
		if err != nil || t.Err() != nil {
			return cmp.Or(t.Err(), err)
		}
		if err := visit(p); err != nil {
			return err
		}
	}
	return cmp.Or(ctx.Err(), t.Err())
}

func (t *input) has(role Role) bool { return t.position[role] >= 0 }

// cell is empty for a role that the table lacks.
func (t *input) cell(role Role) []byte {
	if !t.has(role) {
		return nil
	}
	return t.Bytes(t.position[role])
}

// residue returns a capital, or 0 for an empty cell or a mark that is no letter.
func (t *input) residue(role Role) byte {
	switch cell := t.cell(role); {
	case len(cell) > 1:
		t.Fail("column %s: %q is not one residue", t.Names[t.position[role]], cell)
	case len(cell) == 1:
		return capital(cell[0])
	}
	return 0
}

// capital returns an ASCII letter in upper case, and 0 for any other byte.
func capital(c byte) byte {
	switch {
	case c >= 'A' && c <= 'Z':
		return c
	case c >= 'a' && c <= 'z':
		return c - 'a' + 'A'
	default:
		return 0
	}
}

// start returns the peptide's position, or 0 if there is none.
func (t *input) start() int {
	cell := t.cell(Start)
	if table.HasNoValue(cell) {
		return 0
	}
	position, ok := table.ParsePosition(cell)
	if !ok {
		t.Fail("column %s: %q is not a position counted from 1", t.Names[t.position[Start]], cell)
	}
	return position
}

// peptide returns the residues without their modifications, in buf's memory.
func (t *input) peptide(buf []byte) []byte {
	residues := locate.AppendStripped(buf[:0], t.cell(Peptide))
	if len(residues) == 0 {
		t.Fail("column %s has no peptide", t.Names[t.position[Peptide]])
	}
	return residues
}
