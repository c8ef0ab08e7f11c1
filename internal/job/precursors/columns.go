package precursors

import (
	"bytes"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/format/pepindex"
	"github.com/pepfleet/pepfleet/internal/format/precursorlist"
	"github.com/pepfleet/pepfleet/internal/peptide"
)

// Columns are all that a filter of precursors can test: the columns of a digest, and those that only a precursor has.
type Columns struct {
	// tested is the precursor that the latter read.
	tested *precursorlist.Precursor
}

// IsOwnColumn reports whether this job tests a column. The digest tests the others.
func IsOwnColumn(name string) bool { return slices.Contains(column.Names(Columns{}.own()), name) }

// Names lists the columns.
func (c Columns) Names() []string {
	return append(column.Names(c.own()), column.DigestTable.Names()...)
}

// Find returns the column of that name, from the extra ones or else from these.
func (c Columns) Find(name string, extra ...column.Column) (column.Column, bool) {
	return column.DigestTable.Find(name, slices.Concat(extra, c.own())...)
}

func (c Columns) own() []column.Column {
	p := c.tested
	number := func(name string, t column.Type, value func() int64) column.Column {
		return column.Column{Name: name, Type: t, Number: func(*column.Row) (int64, bool) { return value(), true }}
	}
	return []column.Column{
		number("charge", column.Integer, func() int64 { return int64(p.Charge) }),
		number("mz", column.Decimal, func() int64 { return column.RoundMass(peptide.Mass(p.MZ())) }),
		{Name: column.Proteins, Type: column.Text, Text: func(*column.Row) []byte { return p.Proteins }},
		number(column.NProteins, column.Integer, func() int64 { return int64(1 + bytes.Count(p.Proteins, []byte{pepindex.Separator})) }),
		number("decoy", column.Bool, func() int64 {
			if p.Decoy {
				return 1
			}
			return 0
		}),
	}
}
