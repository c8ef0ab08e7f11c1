package annotate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/dialect"
	"github.com/pepfleet/pepfleet/internal/format/engine"
	"github.com/pepfleet/pepfleet/internal/format/forms"
	"github.com/pepfleet/pepfleet/internal/format/table"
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

// fields has the field of each role.
var fields = [Roles]dialect.Field{
	Peptide: dialect.Sequence, Protein: dialect.Protein,
	Before: dialect.Before, Last: dialect.Last, After: dialect.After, Start: dialect.Start,
}

// ownNames are those of protti and of annotate's own output. They go before any engine's.
var ownNames = [Roles][]string{
	Protein: {"protein_id"}, Before: {"aa_before"}, Last: {"last_aa"}, After: {"aa_after"}, Start: {"start"},
}

// peptideNames are those that a column of peptides may have in a table of no known engine, the preferred first.
var peptideNames = []string{"Stripped.Sequence", "PEP.StrippedSequence", "Peptide", "Sequence", "peptide_sequence", "pep_sequence"}

// runNames are those that a column of runs may have in such a table.
var runNames = []string{"run", "Raw file", "R.FileName", "File.Name", "Spectrum File"}

// knownNames are those by which the header is found.
func (s Settings) knownNames() []string {
	borrowed := dialect.Borrowed()
	names := slices.Concat(slices.Concat(ownNames[:]...), peptideNames, s.Columns[:], dialect.Names(dialect.Sequence, dialect.Modified))
	for _, field := range fields[Protein:] {
		names = append(names, borrowed[field]...)
	}
	return names
}

// dialectOf returns the names of the columns to read. Each role has its chosen column, or else the first of the usual ones.
func (s Settings) dialectOf(header table.Names) (dialect.Dialect, error) {
	d := dialect.PeptideTable(header)
	borrowed := dialect.Borrowed()
	if d.Name == dialect.Plain {
		d.Columns[dialect.Sequence] = slices.Concat(peptideNames, dialect.Names(dialect.Sequence))
		d.Columns[dialect.Modified] = dialect.Names(dialect.Modified)
	}
	if d.Name == dialect.Plain && s.Quality {
		d.Columns[dialect.Run] = runNames
		d.Columns[dialect.Decoy] = dialect.PlainTable(dialect.Identifications).Columns[dialect.Decoy]
	}
	for role := Protein; role < Roles; role++ {
		d.Columns[fields[role]] = slices.Concat(ownNames[role], d.Columns[fields[role]], borrowed[fields[role]])
	}
	if s.Fasta == nil { // the table's own positions and flanks are those in the leading protein
		d.Columns[dialect.Protein] = slices.Concat(borrowed[dialect.LeadingProtein], d.Columns[dialect.Protein])
	}
	for role, name := range s.Columns {
		switch {
		case name == "":
			continue
		case dialect.Position(header, name) < 0:
			return d, fmt.Errorf("there is no column %q%s", name, suggest.Hint(name, header))
		case Role(role) == Peptide:
			d.Columns[dialect.Modified] = nil
		case Role(role) == Protein && !table.Names(d.Columns[dialect.Protein]).Has(name):
			d.ProteinSeparator, d.ProteinExtras = "", ""
		}
		d.Columns[fields[role]] = []string{name}
	}
	return d, nil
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
	rows *engine.Rows
	// ahead, unless it is nil, is a second reader of the same rows.
	ahead *engine.Rows
	// guessed counts the peptides in which a small letter was taken for a residue, and firstGuessed is the line of the first.
	guessed, firstGuessed int
}

// openInput starts at the beginning of in. aside gets the lines of an mzTab file that are outside the table.
func openInput(in Table, s Settings, aside func([]byte)) (*input, error) {
	whole, err := table.NewWhole(io.NewSectionReader(in.Data, 0, in.Data.Size()), in.Name, s.knownNames(), aside)
	switch {
	case errors.Is(err, table.ErrNoHeader):
		return nil, fmt.Errorf("%w, such as peptide or aa_before", err)
	case err != nil:
		return nil, err
	}
	t := &input{Whole: whole}
	if err := t.findColumns(s); err != nil {
		t.Close()
		return nil, fmt.Errorf("%s:%d: %w", in.Name, t.HeaderLine, err)
	}
	return t, nil
}

func (t *input) findColumns(s Settings) error {
	d, err := s.dialectOf(t.Names)
	if err != nil {
		return err
	}
	t.rows = engine.InWhole(t.Whole, d)
	switch hasFasta := s.Fasta != nil; {
	case hasFasta && !t.has(Peptide):
		return ErrNoPeptides
	case !hasFasta && !t.rows.HasFlanks():
		return ErrNoFlanks
	case !hasFasta && !t.has(Last) && !t.has(Peptide):
		return ErrNoLastResidue
	}
	return nil
}

// ignoreAside is for a pass that writes nothing.
func ignoreAside([]byte) {}

// in returns the input with the rows of one of its pieces.
func (t *input) in(piece *table.Reader, aside func([]byte)) *input {
	return &input{Whole: t.In(piece, aside), rows: t.rows.In(piece)}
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

func (t *input) has(role Role) bool {
	return t.rows.Has(fields[role]) || role == Peptide && t.rows.Has(dialect.Modified)
}

// cell is empty for a role that the table lacks. Proteins are joined by ";", and a start is that in the first of them.
func (t *input) cell(role Role) []byte {
	switch role {
	case Protein:
		return t.rows.Proteins(dialect.Protein)
	case Start:
		return t.rows.Start()
	default:
		return t.rows.Raw(fields[role])
	}
}

// residue returns the capital in a role's cell, or 0 for an empty cell or a mark that is no letter.
func (t *input) residue(role Role, cell []byte) byte {
	switch {
	case len(cell) > 1:
		t.Fail("column %s: %q is not one residue", t.rows.Title(fields[role]), cell)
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
	if len(cell) == 0 {
		return 0
	}
	position, ok := table.ParsePosition(cell)
	if !ok {
		t.Fail("column %s: %q is not a position counted from 1", t.rows.Title(dialect.Start), cell)
	}
	return position
}

// peptide returns the residues without their modifications, in buf's memory.
func (t *input) peptide(buf []byte) []byte {
	residues, guessed := forms.AppendResidues(buf[:0], t.rows)
	if len(residues) == 0 && !t.rows.IsUnidentified() {
		t.Fail("column %s has no peptide", cmp.Or(t.rows.Title(dialect.Sequence), t.rows.Title(dialect.Modified)))
	}
	if guessed {
		t.guessed++
		t.firstGuessed = cmp.Or(t.firstGuessed, t.Line())
	}
	return residues
}

// addGuesses takes in those of a piece that follows so many lines.
func (t *input) addGuesses(piece *input, linesBefore int) {
	if t.guessed == 0 && piece.guessed > 0 {
		t.firstGuessed = linesBefore + piece.firstGuessed
	}
	t.guessed += piece.guessed
}

// warnOfGuesses follows the last row.
func (t *input) warnOfGuesses(warn func(string)) {
	if t.guessed > 0 {
		warn(fmt.Sprintf("peptides with a lower-case letter that was taken for a residue, though it may mark a modification as in cC: "+
			"%d, first on line %d", t.guessed, t.firstGuessed))
	}
}
