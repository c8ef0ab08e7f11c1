package table

import (
	"bufio"
	"bytes"
	"io"
	"strings"
)

// TSV writes a table field by field. Errors wait for Flush.
type TSV struct {
	out *bufio.Writer
	row Cell
}

// NewTSV writes the header. It takes the fixed names with spaces between them, and then any others, such as those of runs.
func NewTSV(w io.Writer, columns string, more ...string) *TSV {
	t := &TSV{out: bufio.NewWriterSize(w, 64<<10)}
	t.Text(strings.Fields(columns)...).Text(more...).End()
	return t
}

// Text adds fields of text to the row.
func (t *TSV) Text(texts ...string) *TSV {
	for _, text := range texts {
		t.row = append(AppendTSV(t.row, []byte(text)), '\t')
	}
	return t
}

// Int adds whole numbers to the row.
func (t *TSV) Int(numbers ...int64) *TSV {
	for _, n := range numbers {
		t.row = append(t.row.Int(n), '\t')
	}
	return t
}

// Float adds numbers to the row, and an empty field for NaN.
func (t *TSV) Float(numbers ...float64) *TSV {
	for _, x := range numbers {
		t.row = append(t.row.Float(x), '\t')
	}
	return t
}

// End ends the row.
func (t *TSV) End() {
	_ = t.row.writeLine(t.out) // out repeats its error
	t.row = t.row[:0]
}

// Flush writes what is left, and returns the first error.
func (t *TSV) Flush() error { return t.out.Flush() }

// AppendTSV appends text so that it stays one field of one line.
func AppendTSV(dst, text []byte) []byte {
	if IsPlainInTSV(text) {
		return append(dst, text...)
	}
	text = []byte(strings.NewReplacer("\t", " ", "\n", " ").Replace(string(text)))
	if text[0] == '"' {
		return AppendQuoted(dst, text)
	}
	return append(dst, text...)
}

// IsPlainInTSV reports whether text is written as it is. Only a leading quote is special to
// readers. Quoting no more, and having no tab inside a field, keeps the file right for cut and awk too.
func IsPlainInTSV(text []byte) bool {
	return (len(text) == 0 || text[0] != '"') && bytes.IndexByte(text, '\t') < 0 && bytes.IndexByte(text, '\n') < 0
}
