package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/text"
)

// Whole streams a table with all its columns, for a caller that writes it out
// again. Columns are addressed by their position. Of an mzTab file, the table is the PSM section.
type Whole struct {
	*Reader
	MzTab bool
	aside func(line []byte)
}

// NewWhole takes for the header the first line that has one of the known names.
// aside gets the lines of an mzTab file that are outside the table, in their turn.
func NewWhole(r io.Reader, file string, known []string, aside func(line []byte)) (*Whole, error) {
	decoded, err := text.NewReader(r)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	decoded.ReadAhead()
	t := &Whole{Reader: &Reader{file: file, text: decoded, lines: text.NewLines(decoded, maxRow)}, aside: aside}
	if err := t.seekHeader(known); err != nil {
		t.Close()
		return nil, err
	}
	t.header.line, t.header.text, t.index = t.line, bytes.Clone(t.header.text), nil
	for i, name := range t.names {
		t.index, t.columns = append(t.index, i), append(t.columns, Column{Name: name})
	}
	return t, nil
}

// ErrNoHeader means that no line has a known name.
var ErrNoHeader = errors.New("found no header with a known column")

func (t *Whole) seekHeader(known []string) error {
	var columns []Column
	for _, name := range known {
		columns = append(columns, Column{Name: name})
	}
	empty := true
	for t.MzTab || t.line < titleLines {
		line, err := t.nextLine()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return fmt.Errorf("%s:%d: %w", t.file, t.line, err)
		}
		empty = empty && isBlank(line)
		t.MzTab = t.MzTab || bytes.HasPrefix(line, []byte("MTD\t")) || bytes.HasPrefix(line, []byte("COM\t"))
		if t.MzTab && !bytes.HasPrefix(line, []byte("PSH\t")) {
			t.aside(line)
			continue
		}
		for _, separator := range []byte("\t,;") {
			if h := readHeader(line, separator, columns); h.found > t.found {
				t.header = h
			}
		}
		if t.found > 0 {
			return nil
		}
	}
	switch {
	case empty:
		return fmt.Errorf("%s: the file is empty", t.file)
	case t.MzTab:
		return fmt.Errorf("%s: the mzTab file has no PSH line that names the columns of its PSMs", t.file)
	default:
		return fmt.Errorf("%s: %w", t.file, ErrNoHeader)
	}
}

// Names returns the header.
func (t *Whole) Names() []string { return t.names }

// HeaderLine is where the header is.
func (t *Whole) HeaderLine() int { return t.header.line }

// Separator is what stands between fields.
func (t *Whole) Separator() byte { return t.separator }

// Position finds a column, or returns -1. Failing an exact match, case, spaces and punctuation do not count.
func (t *Whole) Position(name string) int {
	if i := slices.Index(t.names, name); i >= 0 {
		return i
	}
	return slices.IndexFunc(t.names, func(other string) bool { return nameKey(other) == nameKey(name) })
}

// Next moves to the next row, and checks its width.
func (t *Whole) Next() bool {
	if !t.MzTab && !t.Reader.Next() || t.MzTab && !t.nextPSM() {
		return false
	}
	t.Bytes(0)
	return t.err == nil
}

func (t *Whole) nextPSM() bool {
	for t.err == nil {
		line, ok := t.beginRow()
		if !ok {
			break
		}
		if bytes.HasPrefix(line, []byte("PSM\t")) {
			t.row, t.isSplit = line, false
			return true
		}
		t.aside(line)
	}
	return false
}

// Row returns the current row as it was written, and its fields. Both are valid until Next.
func (t *Whole) Row() (row []byte, fields [][]byte) { return t.row, t.fields }
