// Package column is the registry of the columns that digest, mass and the index commands can write.
//
// A column is defined once, in registry.go: its name, its help, its type, the tables that have it, and a function that
// takes its value from a Row. Package rows prints a column of any Type in every format, so a new column needs no other code.
package column

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/pepindex"
	"github.com/pepfleet/pepfleet/internal/suggest"
)

// Column is the definition of one column.
type Column struct {
	Name string
	// Help is the Markdown that describes the column in the docs.
	Help string
	// In is the set of tables that have the column.
	In    Table
	Needs Need

	Type Type
	// Places is the number of digits after the point. A Decimal has 1 to 5. A Real with 0 has as many as it needs.
	Places int

	// Of these three functions, a column has the one that its Type names.

	// Text returns UTF-8 that is valid until the next value is taken from the row. Empty text is a missing value.
	Text func(*Row) []byte
	// Number returns a value, and whether there is one.
	Number func(*Row) (int64, bool)
	// Float returns NaN for a missing value.
	Float func(*Row) float64

	// Width may be left out for a column of about UsualWidth bytes.
	Width Width
}

// Width guesses the bytes that a column takes in a digest's row, separator included: a fixed number, and so many for each residue of
// the peptide, each byte of the protein's name and each byte of its header. The guesses size the tasks. A change to one therefore
// moves the ends of part files, and an unfinished job cannot resume.
type Width struct{ Fixed, PerResidue, PerNameByte, PerHeaderByte int }

// UsualWidth is the fixed width of a column that makes no guess of its own.
const UsualWidth = 5

// Type says what a column holds, and so how each format writes it.
type Type uint8

// The types. The first four are filled by Column.Text, the next three by Column.Number, and Real by Column.Float.
const (
	// Text is any text.
	Text Type = iota
	// Label is text with few distinct values.
	Label
	// ProteinLabel is text that is the same in all rows of one protein and enzyme. A digest formats it once for them all.
	ProteinLabel
	// Letter is one residue, or "-". It is never missing, and a digest does not escape it.
	Letter
	// Integer fits an int32.
	Integer
	// Decimal counts units of 1/DecimalOne, of which it shows the first Column.Places digits.
	Decimal
	// Bool is 1 for true and 0 for false. It is never missing.
	Bool
	// Real is a floating-point number.
	Real
	// Cell is a column of a user's table, which only filters read: as Text, or as a Float if the test is one of numbers.
	Cell
)

// DecimalOne is the value of a Decimal column that stands for 1.
const DecimalOne = 100_000

// Need is a set of things that a Row is given only if some column asks for them, because they take time.
type Need uint16

// The needs. Only NeedFragment and NeedPeak apply to the MassTable, and only the others to the DigestTable.
const (
	// NeedMasses has the protein loaded into Row.Masses.
	NeedMasses Need = 1 << iota
	// NeedForm fills Row.Form, even in a digest without modifications.
	NeedForm
	// NeedEnds fills the Type of Row.Form, which takes a second look at the enzymes' sites.
	NeedEnds
	// NeedTitration has the protein loaded into Row.Titration.
	NeedTitration
	// NeedHydropathy has the protein loaded into Row.Hydropathy.
	NeedHydropathy
	// NeedFragment marks a column that has no meaning unless the rows are fragments.
	NeedFragment
	// NeedProbability fills the Probability of Row.Form.
	NeedProbability
	// NeedPeak marks a column that has no meaning unless the fragments are matched with a spectrum.
	NeedPeak
	// NeedFile fills Row.File, for which a task must hold the proteins of only one file.
	NeedFile
)

// Table is the output of one command. As Column.In, it is a set of them.
type Table uint8

// The tables. IndexTable is that of both "index find" and "index export".
const (
	DigestTable Table = 1 << iota
	MassTable
	IndexTable

	everyTable = DigestTable | MassTable | IndexTable
)

// Names lists the table's columns in the order of its help. mz1 to mz3 stand for the m/z at every charge.
func (t Table) Names() []string {
	var names []string
	if t == IndexTable {
		names = pepindex.StoredColumns()
	}
	for _, c := range registry {
		if c.In&t != 0 && !slices.Contains(names, c.Name) {
			names = append(names, c.Name)
		}
	}
	if t == MassTable {
		slices.Sort(names)
	}
	return names
}

// Find returns the column of that name, if it is in the table or among some extra ones, such as those of Scores.
func (t Table) Find(name string, extra ...Column) (Column, bool) {
	if i := slices.Index(Names(extra), name); i >= 0 {
		return extra[i], true
	}
	c := mzColumn(name)
	if i := slices.IndexFunc(registry, func(known Column) bool { return known.Name == name }); i >= 0 {
		c = registry[i]
	}
	return c, c.In&t != 0
}

// Parse finds the columns that a user has listed, among those of the table and some extra ones.
func (t Table) Parse(list []string, extra ...Column) ([]Column, error) {
	var chosen []Column
	for _, typed := range list {
		name := strings.ToLower(strings.TrimSpace(typed))
		c, ok := t.Find(name, extra...)
		if !ok {
			known := append(t.Names(), Names(extra)...)
			return nil, fmt.Errorf("unknown column %q%s (the columns are %s)", typed, suggest.Hint(name, known), strings.Join(known, ", "))
		}
		if slices.Contains(Names(chosen), name) {
			return nil, fmt.Errorf("column %q is named twice", name)
		}
		chosen = append(chosen, c)
	}
	return chosen, nil
}

// WithScores puts the columns of scorers after those that a user has chosen, unless those have one of them already.
func WithScores(chosen, scores []Column) []Column {
	isChosen := func(c Column) bool { return slices.Contains(Names(chosen), c.Name) }
	if slices.ContainsFunc(scores, isChosen) {
		return chosen
	}
	return slices.Concat(chosen, scores)
}

// Names returns the name of each column.
func Names(columns []Column) []string {
	var names []string
	for _, c := range columns {
		names = append(names, c.Name)
	}
	return names
}
