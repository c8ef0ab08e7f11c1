package table

import (
	"errors"
	"fmt"
	"io"
)

// Whole streams a table with all its columns, for a caller that writes it out
// again. Columns are addressed by their position.
type Whole struct{ *Reader }

// ErrNoHeader means that no line has a known name.
var ErrNoHeader = errors.New("found no header with a known column")

// NewWhole takes for the header the first line that has one of the known names.
// aside gets the lines of an mzTab file that are outside the table, in their turn.
func NewWhole(r io.Reader, file string, known []string, aside func(line []byte)) (*Whole, error) {
	s, err := openSource(r, file, aside)
	if err != nil {
		return nil, err
	}
	for i, line := range s.top() {
		if h := bestReading(line, named(known)); h.found > 0 {
			h.headerLine, h.index = s.line+i+1, nil
			for position := range h.names {
				h.index = append(h.index, position)
			}
			return &Whole{s.below(h, named(h.names))}, nil
		}
	}
	s.Close()
	return nil, fmt.Errorf("%s: %w, %s", file, ErrNoHeader, s.searched())
}

// Names returns the header.
func (t *Whole) Names() []string { return t.names }

// HeaderLine is where the header is.
func (t *Whole) HeaderLine() int { return t.headerLine }

// Separator is what stands between fields.
func (t *Whole) Separator() byte { return t.separator }

// Position finds a column, or returns -1. Failing an exact match, case, spaces and punctuation do not count.
func (t *Whole) Position(name string) int { return t.names.position(name) }

// Next moves to the next row, and checks its width.
func (t *Whole) Next() bool {
	if !t.Reader.Next() {
		return false
	}
	t.Bytes(0)
	return t.err == nil
}

// Row returns the current row as it was written, and its fields. Both are valid until Next.
func (t *Whole) Row() (row []byte, fields [][]byte) { return t.row, t.fields }
