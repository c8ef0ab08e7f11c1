package rows

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/suggest"
)

// Column is a property of a peptide or of its protein.
type Column string

// The columns.
const (
	Protein     Column = "protein"
	Accession   Column = "accession"
	Description Column = "description"
	Enzyme      Column = "enzyme"
	Start       Column = "start"
	End         Column = "end"
	Length      Column = "length"
	Missed      Column = "missed"
	Sequence    Column = "sequence"
	AABefore    Column = "aa_before"
	AAAfter     Column = "aa_after"
	Mass        Column = "mass"
	PI          Column = "pi"
	GRAVY       Column = "gravy"
	Peptidoform Column = "peptidoform"
	Formula     Column = "formula"
	Modif       Column = "modif"
	PMF         Column = "pmf"
	PepType     Column = "pep_type"
	// NProteins comes from an index, and is written as one of Layout.Scores.
	NProteins Column = "n_proteins"
)

// ColumnNames lists every column, but m/z at three charges only.
func ColumnNames() []string {
	return names([]Column{
		Protein, Accession, Description, Enzyme, Start, End, Length, Missed, Sequence, AABefore, AAAfter, Mass, PI, GRAVY,
		Peptidoform, Formula, Modif, PMF, PepType, "mz1", "mz2", "mz3",
	})
}

func names(columns []Column) []string {
	list := make([]string, len(columns))
	for i, c := range columns {
		list[i] = string(c)
	}
	return list
}

// MaxCharge is the highest charge, of either sign, of an m/z.
const MaxCharge = 999

// Charge is N for a column mzN, and otherwise 0.
func (c Column) Charge() int {
	digits, ok := strings.CutPrefix(string(c), "mz")
	if n, err := strconv.Atoi(digits); ok && err == nil && strconv.Itoa(n) == strings.TrimPrefix(digits, "+") && max(n, -n) <= MaxCharge {
		return n
	}
	return 0
}

// ParseColumns reads the --columns of any command. They are the known ones, and any that also, unless it is nil, admits.
func ParseColumns(list, known []string, also func(Column) bool) (columns []Column, err error) {
	for _, typed := range list {
		name := strings.ToLower(strings.TrimSpace(typed))
		switch {
		case !slices.Contains(known, name) && (also == nil || !also(Column(name))):
			return nil, fmt.Errorf("unknown column %q%s (the columns are %s)", typed, suggest.Hint(name, known), strings.Join(known, ", "))
		case slices.Contains(columns, Column(name)):
			return nil, fmt.Errorf("column %q is named twice", name)
		}
		columns = append(columns, Column(name))
	}
	return columns, nil
}
