package annotate

import (
	"fmt"
	"slices"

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

// aliases lists the usual names for each role, the preferred first.
var aliases = [Roles][]string{
	Peptide: {
		"Stripped.Sequence", "PEP.StrippedSequence", "peptide", "sequence", "peptide_sequence", "pep_sequence", "peptide.seq",
		"Modified sequence", "Modified Peptide", "EG.ModifiedSequence", "EG.ModifiedPeptide", "EG.PrecursorId", "peptidoform",
	},
	Protein: {
		"protein_id", "protein", "Proteins", "Leading razor protein", "Protein.Group", "Protein.Ids",
		"PG.ProteinGroups", "PG.ProteinAccessions", "accession", "protein.Accession",
	},
	Before: {"aa_before", "Amino acid before", "Prev AA", "pre"},
	Last:   {"last_aa", "Last amino acid"},
	After:  {"aa_after", "Amino acid after", "Next AA", "post"},
	Start:  {"start", "Start position", "Protein Start"},
}

// leadingProtein is the one that MaxQuant's positions and flanks refer to.
const leadingProtein = "Leading razor protein"

// columns has the position of each role, or -1.
type columns [Roles]int

func (s Settings) knownNames() []string {
	return slices.DeleteFunc(append(slices.Concat(aliases[:]...), s.Columns[:]...), func(name string) bool { return name == "" })
}

func (s Settings) findColumns(t *table.Whole) (c columns, err error) {
	fail := func(format string, args ...any) (columns, error) {
		return c, fmt.Errorf("%s:%d: %s", s.TableName, t.HeaderLine(), fmt.Sprintf(format, args...))
	}
	for role, name := range s.Columns {
		names := aliases[role]
		if name != "" {
			names = []string{name}
		} else if Role(role) == Protein && s.Fasta == "" {
			names = append([]string{leadingProtein}, names...)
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

// isMissing knows how R, mzTab, pandas and spreadsheets write that there is no value.
func isMissing(cell []byte) bool {
	switch string(cell) {
	case "NA", "null", "NaN", "nan", "N/A", "#N/A":
		return true
	}
	return false
}
