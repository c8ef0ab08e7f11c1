package table

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/pepfleet/pepfleet/internal/lists"
)

// Whole streams a table with all its columns, for a caller that writes it out
// again. Columns are addressed by their position.
type Whole struct {
	*Reader
	// Names is the header, and HeaderLine where it is.
	Names      Names
	HeaderLine int
	// Separator is what stands between fields.
	Separator byte
}

// ErrNoHeader means that no line has a known name.
var ErrNoHeader = errors.New("found no header with a known column")

// NewWhole takes for the header the first line that has one of the known names.
// aside gets the lines of an mzTab file that are outside the table, in their turn.
func NewWhole(r io.Reader, file string, known []string, aside func(line []byte)) (*Whole, error) {
	s, err := openSource(r, file, aside)
	if err != nil {
		return nil, err
	}
	for i := range s.top() {
		if h := s.bestReading(i, named(known)); h.found > 0 {
			h.index = slices.Collect(lists.Indexes(len(h.names)))
			return &Whole{Reader: s.readerBelow(h, named(h.names)), Names: h.names, HeaderLine: h.headerLine, Separator: h.separator}, nil
		}
	}
	s.Close()
	return nil, fmt.Errorf("%s: %w, %s", file, ErrNoHeader, s.searched())
}

// Row returns the current row as it was written, and its fields. Both are valid until Next.
func (t *Whole) Row() (row []byte, fields [][]byte) {
	t.Bytes(0) // splits the row, and checks its width
	return t.row, t.fields
}
