// Package engine reads the rows of a tool's table by field, in the same way for every command.
// Package dialect has the data that tell the tools apart.
package engine

import (
	"bytes"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/dialect"
	"github.com/pepfleet/pepfleet/internal/format/table"
)

const (
	// IsotopeStep is the mass between the peaks of an isotope pattern.
	IsotopeStep = 1.00335
	maxCharge   = 1000
	// absent is the column of a field that a table lacks.
	absent = -1
)

// Rows reads a table by field. Cells are valid until Next.
type Rows struct {
	*table.Reader
	Dialect dialect.Dialect
	Header  table.Names
	// Lenient takes what is not a number for missing, for a command that uses numbers only to check its results.
	Lenient bool

	// column has the reader's column for each field.
	column [dialect.Fields]int
	// runs is empty unless each run has columns of its own. The cells are then those of the run at turn.
	runs []runColumns
	turn int

	runEnding, proteinExtras, startPattern *regexp.Regexp
}

func newRows(t *table.Reader, d dialect.Dialect, header table.Names, column [dialect.Fields]int) *Rows {
	t.Overflows = d.Overflows
	return &Rows{
		Reader: t, Dialect: d, Header: header, column: column,
		runEnding: compile(d.RunEnding), proteinExtras: compile(d.ProteinExtras), startPattern: compile(d.StartPattern),
	}
}

func compile(pattern string) *regexp.Regexp {
	if pattern == "" {
		return nil
	}
	return regexp.MustCompile(pattern)
}

// Select reads a source whose header is known. If each run has columns of its own, a line gives a row for each run.
func Select(s *table.Source, d dialect.Dialect, header table.Names) (*Rows, error) {
	// No tool writes a name twice, so names that differ only in punctuation are different columns.
	columns, column := columnsOf(d, header, d.Name != dialect.Plain)
	runs, columns := findRuns(d, header, columns)
	t, err := s.Select(columns)
	if err != nil {
		return nil, err
	}
	r := newRows(t, d, header, column)
	r.runs = runs
	r.turn = len(runs)
	return r, nil
}

// InList reads the rows of a list that has a header. The list's own Next moves through them.
func InList(list *table.List, d dialect.Dialect) *Rows {
	columns, column := columnsOf(d, list.Names(), true)
	list.Reselect(columns)
	r := newRows(list.Reader, d, list.Names(), column)
	r.Lenient = true
	return r
}

// InWhole reads a table that is streamed with all its columns.
func InWhole(whole *table.Whole, d dialect.Dialect) *Rows {
	var column [dialect.Fields]int
	for field, names := range d.Columns {
		column[field] = dialect.Position(whole.Names, names...)
	}
	return newRows(whole.Reader, d, whole.Names, column)
}

// columnsOf returns a column for each field, under the first of its names that the header has, and the place of each among those.
func columnsOf(d dialect.Dialect, header table.Names, exact bool) (columns []table.Column, column [dialect.Fields]int) {
	for field := range dialect.Fields {
		columns = append(columns, table.Column{Optional: true})
		column[field] = absent
		if at := dialect.Position(header, d.Columns[field]...); at >= 0 {
			columns[field] = table.Column{Name: header[at], Numeric: field.IsNumber(), Exact: exact}
			column[field] = int(field)
		}
	}
	return columns, column
}

// Sample returns a second reader of the first rows, which must be used up before this one is read.
func (r *Rows) Sample() *Rows {
	sample := *r
	sample.Reader = r.Reader.Sample()
	sample.Lenient = true
	return &sample
}

// In returns a reader of one of the table's pieces.
func (r *Rows) In(piece *table.Reader) *Rows {
	rows := *r
	rows.Reader = piece
	return &rows
}

// Has reports whether the table has a column for any of the fields.
func (r *Rows) Has(fields ...dialect.Field) bool {
	for _, field := range fields {
		if r.column[field] != absent || len(r.runs) > 0 && r.runs[0].has(field) {
			return true
		}
	}
	return false
}

// Title returns the name of a field's column, for messages.
func (r *Rows) Title(f dialect.Field) string {
	if at := dialect.Position(r.Header, r.Dialect.Columns[f]...); at >= 0 {
		return r.Header[at]
	}
	return ""
}

// Raw returns a field's cell even if it says that its value is missing.
func (r *Rows) Raw(f dialect.Field) []byte {
	switch {
	case r.column[f] == absent:
		return nil
	case r.MzTab:
		return table.Unquote(r.Bytes(r.column[f]))
	default:
		return r.Bytes(r.column[f])
	}
}

// Cell is empty for a missing value.
func (r *Rows) Cell(f dialect.Field) []byte {
	if cell := r.Raw(f); !table.IsMissing(cell) {
		return cell
	}
	return nil
}

// Number returns NaN for a missing value. Of the alternatives that some tools join by "|", it takes the first.
func (r *Rows) Number(f dialect.Field) float64 {
	if r.column[f] == absent {
		return math.NaN()
	}
	if x := r.Reader.Lenient(r.column[f]); !math.IsNaN(x) {
		return x
	}
	if r.Dialect.Name != dialect.Plain {
		first, _, several := bytes.Cut(r.Raw(f), []byte("|"))
		x, err := strconv.ParseFloat(string(first), 64)
		switch {
		case string(first) == "-":
			return math.NaN()
		case err == nil && !math.IsInf(x, 0) && (several || r.MzTab):
			return x
		}
	}
	if r.Lenient {
		return math.NaN()
	}
	return r.Float(r.column[f]) // which tells a missing value from a bad one
}

// Positive returns NaN for 0 or less, which tools write where they did not measure a value.
func (r *Rows) Positive(f dialect.Field) float64 {
	if x := r.Number(f); x > 0 {
		return x
	}
	return math.NaN()
}

// Charge is 0 if it is unknown.
func (r *Rows) Charge() int {
	z := r.Number(dialect.Charge)
	if _, digits, ok := cutLast(r.Cell(dialect.Precursor), "_."); ok && math.IsNaN(z) {
		z, _ = strconv.ParseFloat(string(digits), 64)
	}
	isCharge := z == math.Trunc(z) && z >= 0 && z <= maxCharge
	switch {
	case isCharge:
		return int(z)
	case !math.IsNaN(z) && !r.Lenient:
		r.Fail("%g is not the charge of a positive ion", z)
	}
	return 0
}

func cutLast(s []byte, separator string) (before, after []byte, found bool) {
	if i := bytes.LastIndex(s, []byte(separator)); i >= 0 {
		return s[:i], s[i+len(separator):], true
	}
	return s, nil, false
}

// Voltage returns that of FAIMS, or 0 if the row has none, or has several.
func (r *Rows) Voltage() float64 {
	cell := r.Cell(dialect.FAIMS)
	if len(cell) == 0 || bytes.Count(cell, []byte("-")) > 1 {
		return 0
	}
	if volts := r.Number(dialect.FAIMS); !math.IsNaN(volts) {
		return volts
	}
	return 0
}

// The marks of a column of decoys or of targets, in lower case. MetaMorpheus has D, T and C, for a contaminant.
var (
	trueMarks   = []string{"+", "1", "1.0", "true", "yes", "y"}
	falseMarks  = []string{"", "-", "0", "0.0", "false", "no", "n"}
	decoyMarks  = []string{"-1", "-1.0", "\u22121", "decoy", "d"}
	targetMarks = []string{"target", "target+decoy", "t", "c"}
)

// IsMarkedDecoy reports whether a column says that the row is a decoy. Of several alternatives, the first counts.
func (r *Rows) IsMarkedDecoy() bool {
	field := dialect.Decoy
	if !r.Has(field) {
		field = dialect.Target
	}
	cell, _, _ := bytes.Cut(r.Cell(field), []byte("|"))
	if len(cell) == 0 {
		return false
	}
	switch mark := strings.ToLower(string(cell)); {
	case slices.Contains(falseMarks, mark):
		return field == dialect.Target
	case slices.Contains(trueMarks, mark):
		return field == dialect.Decoy
	case slices.Contains(decoyMarks, mark):
		return true
	case !slices.Contains(targetMarks, mark) && !r.Lenient:
		r.Fail("%q does not say whether the row is a decoy; expected true or false, 1 or 0, or + or nothing", cell)
	}
	return false
}

// IsUnidentified reports whether the row is that of a spectrum without a peptide.
func (r *Rows) IsUnidentified() bool { return string(r.Cell(dialect.Identified)) == "-" }
