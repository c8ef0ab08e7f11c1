package annotate

import (
	"fmt"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/dialect"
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

// usualNames lists the names for each role, the preferred first.
func (s Settings) usualNames() [Roles][]string {
	proteins := append([]string{"protein_id", "protein"}, dialect.Names(dialect.Protein, dialect.LeadingProtein)...)
	if s.Fasta == "" {
		proteins = append(dialect.Names(dialect.LeadingProtein), proteins...)
	}
	return [Roles][]string{
		Peptide: slices.Concat(dialect.Names(dialect.Sequence), []string{"peptide_sequence", "pep_sequence"}, dialect.Names(dialect.Modified)),
		Protein: proteins,
		Before:  append([]string{"aa_before"}, dialect.Names(dialect.Before)...),
		Last:    append([]string{"last_aa"}, dialect.Names(dialect.Last)...),
		After:   append([]string{"aa_after"}, dialect.Names(dialect.After)...),
		Start:   append([]string{"start"}, dialect.Names(dialect.Start)...),
	}
}

// columns has the position of each role, or -1.
type columns [Roles]int

func (s Settings) knownNames() []string {
	usual := s.usualNames()
	return slices.DeleteFunc(append(slices.Concat(usual[:]...), s.Columns[:]...), func(name string) bool { return name == "" })
}

func (s Settings) findColumns(t *table.Whole) (c columns, err error) {
	fail := func(format string, args ...any) (columns, error) {
		return c, fmt.Errorf("%s:%d: %s", s.TableName, t.HeaderLine(), fmt.Sprintf(format, args...))
	}
	for role, name := range s.Columns {
		names := s.usualNames()[role]
		if name != "" {
			names = []string{name}
		}
		c[role] = -1
		for i := 0; i < len(names) && c[role] < 0; i++ {
			c[role] = t.Position(names[i])
		}
		if c[role] < 0 && name != "" {
			return fail("there is no column %q%s", name, suggest.Hint(name, t.Names()))
		}
	}
	switch {
	case s.Fasta != "" && c[Peptide] < 0:
		return fail("found no column of peptides; name it with --peptide-column")
	case s.Fasta == "" && (c[Before] < 0 || c[After] < 0):
		return fail("found no columns aa_before and aa_after; give --fasta to look the peptides up, or name the columns with --before-column and --after-column")
	case s.Fasta == "" && c[Last] < 0 && c[Peptide] < 0:
		return fail("found neither last_aa nor a column of peptides; name one with --last-column or --peptide-column")
	}
	return c, nil
}

// cell is empty for a role that the table lacks.
func (c columns) cell(t *table.Whole, role Role) []byte {
	if c[role] < 0 {
		return nil
	}
	return t.Bytes(c[role])
}
