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

// Field is a column of a CSV file of Ts.
type Field[T any] struct {
	Name   string
	Append func(Cell, T) Cell
}

// WriteCSV writes a header and a row for each item.
func WriteCSV[T any](w io.Writer, fields []Field[T], items iter.Seq[T]) error {
	out := bufio.NewWriterSize(w, 64<<10)
	var row Cell
	for _, f := range fields {
		row = append(row.Text(f.Name), ',')
	}
	_ = row.writeLine(out) // out repeats its error
	for item := range items {
		row = row[:0]
		for _, f := range fields {
			row = append(f.Append(row, item), ',')
		}
		if err := row.writeLine(out); err != nil {
			return err
		}
	}
	return out.Flush()
}

// writeLine writes a row, with a line end in place of its last comma.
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
	return Field[T]{name, func(c Cell, item T) Cell { return c.Text(get(item)) }}
}

// Number returns a field of numbers.
func Number[T any, N int | int32 | int64 | float64](name string, get func(T) N) Field[T] {
	return Field[T]{name, func(c Cell, item T) Cell { return c.Float(float64(get(item))) }}
}

// Through returns fields for a part of each item, with a suffix to their names. They are empty where the part is nil.
func Through[T, Part any](fields []Field[*Part], suffix string, part func(T) *Part) (through []Field[T]) {
	for _, f := range fields {
		through = append(through, Field[T]{f.Name + suffix, func(c Cell, item T) Cell {
			if p := part(item); p != nil {
				return f.Append(c, p)
			}
			return c
		}})
	}
	return through
}
