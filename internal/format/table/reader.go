// Package table reads tables as spreadsheets and programs save them, and writes CSV and TSV.
package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/text"
)

const (
	maxRow     = 16 << 20
	maxColumns = 100_000
	// sampleLines are read ahead to find the header and the decimal mark.
	sampleLines = 1000
)

// Column is a column that a caller wants. Case, spaces and punctuation in its name do not count.
type Column struct {
	Name     string
	Optional bool
	// Numeric columns are the evidence for the file's decimal mark.
	Numeric bool
	// Exact takes the first column that is spelt just so, where another differs from it only in case or punctuation.
	Exact bool
}

// Reader streams the rows of a table. Columns are addressed by their index in
// the list given to Select. The first error sticks: check Err after Next is false.
type Reader struct {
	Source
	header
	// Typed is set by the caller for a table that people write by hand. It may then
	// have comments that begin with "#", and its last row is never taken for cut off.
	Typed bool
	// RowLikeComments has the lines of such comments that could be rows too, as that of a run named #1 could.
	RowLikeComments []int
	columns         []Column
	marks           decimalMarks
	// Overflows is set by the caller for a table whose last column may go on in further fields, which are then joined by ";".
	Overflows bool
	// Skims is set by the caller for a reader whose rows another one checks. Bytes is then as quick as Peek.
	Skims bool
	// hasShortRows is set once a row has left off its last cells.
	hasShortRows bool
	// widestRow is the most fields that one of the rowsChecked had.
	widestRow, rowsChecked int

	// These describe the current row, which is split into fields only when one is needed.
	rowLine int
	row     []byte
	fields  [][]byte
	isSplit bool
	err     error
}

// NewReader is Open and Select, for a caller that knows what kind of table to expect.
func NewReader(r io.Reader, file string, columns []Column) (*Reader, error) {
	s, err := Open(r, file)
	if err != nil {
		return nil, err
	}
	t, err := s.Select(columns)
	if err != nil {
		s.Close()
	}
	return t, err
}

// Has reports whether the table has a column.
func (t *Reader) Has(column int) bool { return t.index[column] >= 0 }

// Err returns the first error, which names the file and line.
func (t *Reader) Err() error { return t.err }

// Line is where the current row begins.
func (t *Reader) Line() int { return t.rowLine }

// Fail ends the reading with an error at the current row.
func (t *Reader) Fail(format string, args ...any) {
	if t.err == nil {
		t.err = fmt.Errorf("%s:%d: %w", t.file, t.rowLine, fmt.Errorf(format, args...))
	}
}

// beginRow reads the line on which a row may begin. It reports false at the end, and after an error.
func (t *Reader) beginRow() ([]byte, bool) {
	line, err := t.nextLine()
	t.rowLine = t.lineInFile(t.line)
	if err != nil && !errors.Is(err, io.EOF) {
		t.Fail("%w", err)
	}
	return line, err == nil
}

// Next moves to the next row, past blank rows and repeats of the header.
func (t *Reader) Next() bool {
	for t.err == nil {
		line, ok := t.beginRow()
		switch {
		case !ok:
			return false
		case t.MzTab && !hasTag(line, "PSM"):
			t.aside(line)
		case t.Typed && bytes.HasPrefix(line, []byte("#")):
			t.skipComment(line)
		case isBlank(line), bytes.Equal(bytes.TrimPrefix(line, []byte(text.BOM)), t.text):
			// This line is no row.
		default:
			t.row = line
			t.isSplit = false
			if !t.MzTab && bytes.IndexByte(line, '"') >= 0 {
				t.readQuoted()
			} else if t.Overflows {
				t.joinOverflow()
			}
			return t.err == nil
		}
	}
	return false
}

func (t *Reader) skipComment(line []byte) {
	first, _, hasCells := bytes.Cut(line, []byte{t.separator})
	if hasCells && len(first) > 1 && first[1] != ' ' && first[1] != '#' {
		t.RowLikeComments = append(t.RowLikeComments, t.rowLine)
	}
}

// isBlank reports whether a line has nothing but space, separators and quotes.
func isBlank(line []byte) bool { return !isFilled(line) }

func isFilled(line []byte) bool {
	return slices.ContainsFunc(line, func(c byte) bool { return c > ' ' && c != ',' && c != ';' && c != '"' })
}

// readQuoted splits a row that has quotes, and joins its lines if it has a line break inside them.
func (t *Reader) readQuoted() {
	for t.err == nil {
		var state quoting
		switch t.fields, state = splitQuoted(t.fields[:0], t.row, t.separator); state {
		case closed:
			t.checkWidth()
			return
		case stray:
			t.Fail("a quote opens in this row and closes inside a field on line %d; remove or double the stray quotes", t.line)
		case open:
			t.extendToNextQuote()
		}
	}
}

// extendToNextQuote adds lines to the current row, up to one that has a quote.
func (t *Reader) extendToNextQuote() {
	if t.line == t.rowLine {
		t.row = bytes.Clone(t.row) // reading on would overwrite it
	}
	for t.err == nil {
		switch line, err := t.nextLine(); {
		case errors.Is(err, io.EOF):
			t.Fail("a quote opens in this row and never closes")
		case err != nil:
			t.Fail("%w", err)
		case t.line-t.rowLine > sampleLines || len(t.row) > maxRow:
			t.Fail("a quote opens in this row and does not close within %d lines and %d MB", sampleLines, maxRow>>20)
		default:
			t.row = append(append(t.row, '\n'), line...)
			if bytes.IndexByte(line, '"') >= 0 {
				return
			}
		}
	}
}

// checkWidth marks the row as split, and refuses it if its fields may have shifted or the file ends in it.
func (t *Reader) checkWidth() {
	t.isSplit = true
	switch n := len(t.fields); {
	case n > maxColumns:
		t.Fail("the row has over %d fields", maxColumns)
	case n < t.width && !t.Typed && t.isCutOff(), n > t.fullWidth && slices.ContainsFunc(t.fields[t.width:], isFilled):
		t.Fail("the row has %d fields, but the header on line %d has %d; %s", n, t.headerLine, t.width, t.widthAdvice())
	case n < t.width:
		t.hasShortRows = true
	}
	t.widestRow = max(t.widestRow, len(t.fields))
	t.rowsChecked++
}

// isCutOff reports whether the file ends inside the current row, which is short. Most such rows are whole, since many
// programs leave off the empty cells at the end. But a whole row has its line break, and a single cell below full rows is no row.
// Only where the header has a column that no row fills may the last row lack its line break too.
func (t *Reader) isCutOff() bool {
	isLikeTheOthers := t.rowsChecked >= 2 && len(t.fields) >= t.widestRow
	return t.endsInLine() && !isLikeTheOthers || len(t.fields) == 1 && !t.hasShortRows && t.IsLast()
}

func (t *Reader) widthAdvice() string {
	switch _, isSheet := t.lines.(*sheetLines); {
	case isSheet:
		return "give each column that has values a name"
	case len(t.fields) > t.width:
		return fmt.Sprintf("put quotes around fields that hold %q", t.separator)
	default:
		return "is the file truncated? If the row is whole, add its empty cells"
	}
}

// observeDecimalMarks learns the file's decimal mark from the numeric columns of the lines that were read ahead.
func (t *Reader) observeDecimalMarks() {
	for _, line := range t.ahead {
		t.fields, _ = splitQuoted(t.fields[:0], line, t.separator)
		for column, i := range t.index {
			if t.columns[column].Numeric && i >= 0 && i < len(t.fields) {
				t.marks.observe(trim(t.fields[i]))
			}
		}
	}
}

// Peek is like Bytes, but does not split or check the rest of the row.
// It is for deciding quickly whether a row is wanted at all.
func (t *Reader) Peek(column int) []byte {
	if t.isSplit || !t.Has(column) {
		return t.Bytes(column)
	}
	rest := t.row
	for range t.index[column] {
		_, rest, _ = bytes.Cut(rest, []byte{t.separator})
	}
	end := 0
	for end < len(rest) && rest[end] != t.separator {
		end++
	}
	return trim(rest[:end])
}

// Bytes returns a field without surrounding space, valid until Next. It is empty if the column is absent.
func (t *Reader) Bytes(column int) []byte {
	if !t.isSplit {
		if t.Skims && t.Has(column) {
			return t.Peek(column)
		}
		t.fields = split(t.fields[:0], t.row, t.separator)
		t.checkWidth()
	}
	if i := t.index[column]; i >= 0 && i < len(t.fields) {
		return trim(t.fields[i])
	}
	return nil
}

// First returns the first field of the row, whichever column it is.
func (t *Reader) First() []byte {
	if t.isSplit && len(t.fields) > 0 {
		return trim(t.fields[0])
	}
	first, _, _ := bytes.Cut(t.row, []byte{t.separator})
	return trim(first)
}

// IsLast reports whether only blank lines follow. Fields that were returned before are no longer valid.
func (t *Reader) IsLast() bool {
	t.row = bytes.Clone(t.row)
	for i, field := range t.fields {
		t.fields[i] = bytes.Clone(field)
	}
	_ = t.readAhead() // an error comes again when Next reaches it
	return errors.Is(t.aheadErr, io.EOF) && !slices.ContainsFunc(t.ahead, isFilled)
}

// Text returns a field in UTF-8.
func (t *Reader) Text(column int) string { return string(text.ToUTF8(t.Bytes(column))) }

// Float returns a number, or NaN if it is missing.
func (t *Reader) Float(column int) float64 {
	field := t.Bytes(column)
	x, err := t.marks.parse(field)
	if err != nil {
		t.Fail("column %s: %q %w", t.columns[column].Name, text.ToUTF8(field), err)
	}
	return x
}

// Lenient is like Float, but takes what is not a number for missing. It is for a column that no result depends on.
func (t *Reader) Lenient(column int) float64 {
	x, _ := t.marks.parse(t.Bytes(column))
	return x
}

// Required returns a number that must not be missing.
func (t *Reader) Required(column int) float64 {
	x := t.Float(column)
	if math.IsNaN(x) {
		t.Fail("column %s has no value", t.columns[column].Name)
	}
	return x
}

// Int returns a whole number that must not be missing.
func (t *Reader) Int(column int) int64 {
	x := t.Required(column)
	if x != math.Trunc(x) || math.Abs(x) > 1<<53 {
		t.Fail("column %s: %q is not a whole number", t.columns[column].Name, t.Text(column))
		return 0
	}
	return int64(x)
}
