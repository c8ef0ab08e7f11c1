package table

import (
	"bufio"
	"bytes"
	"io"
	"iter"
	"math"
	"strconv"
	"strings"
)

// digits is how many significant digits a written number keeps.
const digits = 12

// Cell is a CSV row up to the field that is being appended.
type Cell []byte

// Text appends text that stays one field, and is not run by a spreadsheet.
func (c Cell) Text(text string) Cell { return AppendCSV(c, []byte(text)) }

// Int appends a whole number.
func (c Cell) Int(n int64) Cell { return strconv.AppendInt(c, n, 10) }

// Float appends nothing for NaN, which is a missing value.
func (c Cell) Float(x float64) Cell {
	switch {
	case math.IsNaN(x):
		return c
	case math.IsInf(x, 1):
		return append(c, "Inf"...)
	case x == math.Trunc(x) && math.Abs(x) < 1<<53:
		return c.Int(int64(x))
	default:
		return strconv.AppendFloat(c, x, 'g', digits, 64)
	}
}

// Field is a column of a table of Ts.
type Field[T any] struct {
	Name string
	// Append writes the field as CSV.
	Append func(Cell, T) Cell
	// text is set for a field that Text made, which TSV writes in its own way.
	text func(T) string
}

// WriteCSV writes a header and a row for each item.
func WriteCSV[T any](w io.Writer, fields []Field[T], items iter.Seq[T]) error {
	return NewWriter(w, ',', fields).Write(items)
}

// Writer writes CSV or TSV in several parts. The header waits for the first part, so a failure before that writes nothing.
type Writer[T any] struct {
	out       *bufio.Writer
	separator byte
	fields    []Field[T]
	hasHeader bool
}

// NewWriter takes a comma or a tab as the separator. In TSV, any field of text must have been made by Text.
func NewWriter[T any](w io.Writer, separator byte, fields []Field[T]) *Writer[T] {
	return &Writer[T]{out: bufio.NewWriterSize(w, 64<<10), separator: separator, fields: fields}
}

// Write writes a row for each item, and holds nothing back.
func (w *Writer[T]) Write(items iter.Seq[T]) error {
	var row Cell
	if !w.hasHeader {
		w.hasHeader = true
		for _, f := range w.fields {
			row = append(w.appendText(row, f.Name), w.separator)
		}
		_ = row.writeLine(w.out) // out repeats its error
	}
	for item := range items {
		row = row[:0]
		for _, f := range w.fields {
			if f.text != nil {
				row = w.appendText(row, f.text(item))
			} else {
				row = f.Append(row, item)
			}
			row = append(row, w.separator)
		}
		if err := row.writeLine(w.out); err != nil {
			return err
		}
	}
	return w.out.Flush()
}

func (w *Writer[T]) appendText(row Cell, text string) Cell {
	if w.separator == ',' {
		return row.Text(text)
	}
	return AppendTSV(row, []byte(text))
}

// writeLine writes a row, with a line end in place of its last separator.
func (c Cell) writeLine(out *bufio.Writer) error {
	_, err := out.Write(append(c[:len(c)-1], '\n'))
	return err
}

// FormulaStarts are the characters that make a spreadsheet run a cell.
const FormulaStarts = "=+-@\t\r"

// Inert puts an apostrophe before text that a spreadsheet would run as a formula, which marks it as text.
func Inert(text []byte) []byte {
	if len(text) > 0 && strings.IndexByte(FormulaStarts, text[0]) >= 0 {
		return append([]byte{'\''}, text...)
	}
	return text
}

// AppendCSV appends text as one field that a spreadsheet does not run.
func AppendCSV(dst, text []byte) []byte {
	if text = Inert(text); bytes.ContainsAny(text, ",\"\n\r") {
		return AppendQuoted(dst, text)
	}
	return append(dst, text...)
}

// AppendQuoted appends text in quotes, with its own quotes doubled.
func AppendQuoted(dst, text []byte) []byte {
	dst = append(dst, '"')
	dst = append(dst, bytes.ReplaceAll(text, []byte(`"`), []byte(`""`))...)
	return append(dst, '"')
}

// Text returns a field of text.
func Text[T any](name string, get func(T) string) Field[T] {
	return Field[T]{Name: name, Append: func(c Cell, item T) Cell { return c.Text(get(item)) }, text: get}
}

// Number returns a field of numbers.
func Number[T any, N int | int32 | int64 | float64](name string, get func(T) N) Field[T] {
	return Field[T]{Name: name, Append: func(c Cell, item T) Cell { return c.Float(float64(get(item))) }}
}

// Through returns fields for a part of each item, with a suffix to their names. They are empty where the part is nil.
func Through[T, Part any](fields []Field[*Part], suffix string, part func(T) *Part) (through []Field[T]) {
	for _, f := range fields {
		through = append(through, Field[T]{Name: f.Name + suffix, Append: func(c Cell, item T) Cell {
			if p := part(item); p != nil {
				return f.Append(c, p)
			}
			return c
		}})
	}
	return through
}
