package table

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/psmxml"
	"github.com/pepfleet/pepfleet/internal/format/text"
	"github.com/pepfleet/pepfleet/internal/parallel"
)

// PieceBytes is the usual size of a piece. It fits in a processor's cache, and gives a table of 20 MB more pieces than 64 cores need.
const PieceBytes = 128 << 10

// ErrNotInPieces means that a table must be read as a whole. A piece ends at any line break, even inside quotes, and knows nothing
// of the rows before it. So only a reader of the whole can tell whether what stopped a piece is a fault, and on which line.
var ErrNotInPieces = errors.New("the table cannot be read in pieces")

// Pieces reads the rows of a table on all cores. State is what a caller needs for one piece. It is zero at first,
// and is then used again for later pieces. If Read succeeds, its pieces have had the rows that one Reader would have given.
type Pieces[State any] struct {
	// Stage names the work in profiles.
	Stage string
	// Bytes is the size of a piece, which is then extended to the end of its last line.
	Bytes int
	// Work reads the rows of a piece, whose lines count from 1. Many calls run at once.
	Work func(s *State, rows *Reader) error
	// Take follows Work, in the order of the pieces. It is told how many lines precede the piece.
	Take func(s *State, linesBefore int) error
}

// pieceInWork is a piece, and what has been made of it.
type pieceInWork[State any] struct {
	piece
	state State
	err   error
}

// piece is some lines of a table, and the memory to read them in.
type piece struct {
	// The lines are those of a range of the file, or else have been copied to text. They end there at ends.
	source  *io.SectionReader
	text    []byte
	ends    []int
	lines   [][]byte
	unended bool
}

// Read uses up t, of which no row must have been read. If file is not nil, it is what t was opened on. Plain text is then
// read from it by all cores, whereas any other table is unpacked by one.
func (p Pieces[State]) Read(t *Reader, file *io.SectionReader) error {
	if _, isXML := t.lines.(*psmxml.Table); isXML {
		return ErrNotInPieces // Its rows are not on lines of their own.
	}
	// A piece takes more memory than its text, for its lines and for what is made of them. It also waits for its turn to be taken.
	width := 2 * parallel.Width(64*p.Bytes)
	idle := make(chan *pieceInWork[State], width+1)
	model, linesBefore := *t, t.line
	cutter := newCutter(t, file, p.Bytes)
	produced := make(chan struct{})
	// The caller closes t, which must not be in use then.
	defer func() { <-produced }()

	produce := func(submit func(*pieceInWork[State]) error) error {
		defer close(produced)
		for {
			next := new(pieceInWork[State])
			if len(idle) > 0 {
				next = <-idle
			}
			switch err := cutter.cut(&next.piece); {
			case errors.Is(err, io.EOF):
				return nil
			case err != nil:
				return fmt.Errorf("%w: %w", ErrNotInPieces, err)
			}
			if err := submit(next); err != nil {
				return err
			}
		}
	}
	work := func(next *pieceInWork[State]) *pieceInWork[State] {
		next.err = next.read(model, func(rows *Reader) error { return p.Work(&next.state, rows) })
		return next
	}
	return parallel.InOrder(p.Stage, width, produce, work, func(done *pieceInWork[State]) error {
		if done.err != nil {
			return done.err
		}
		err := p.Take(&done.state, linesBefore)
		linesBefore += len(done.lines)
		idle <- done
		return err
	})
}

// read gives work a reader of the piece, which it makes of a copy of the table's.
func (p *piece) read(rows Reader, work func(*Reader) error) error {
	if err := p.splitLines(); err != nil {
		return fmt.Errorf("%w: %w", ErrNotInPieces, err)
	}
	if !slices.ContainsFunc(p.lines, func(line []byte) bool { return len(line) > 0 }) {
		return ErrNotInPieces // The empty lines may be more than a file is allowed.
	}
	rows.lines, rows.ahead, rows.aheadErr = nil, p.lines, io.EOF
	rows.close, rows.aside = func() {}, func([]byte) {}
	rows.line, rows.fields, rows.unended = 0, nil, p.unended
	// Other pieces may have wider rows, so a short row in which the file ends is never taken for whole.
	rows.widestRow = maxColumns + 1
	err := work(&rows)
	if rows.err != nil {
		return fmt.Errorf("%w: %w", ErrNotInPieces, rows.err)
	}
	return err
}

func (p *piece) splitLines() error {
	p.lines = p.lines[:0]
	if p.source == nil {
		start := 0
		for _, end := range p.ends {
			p.lines = append(p.lines, p.text[start:end:end])
			start = end
		}
		return nil
	}
	size := int(p.source.Size())
	p.text = slices.Grow(p.text[:0], size)[:size]
	if _, err := io.ReadFull(p.source, p.text); err != nil {
		return err
	}
	for rest := text.ConvertLineEnds(p.text); len(rest) > 0; {
		end := bytes.IndexByte(rest, '\n')
		p.unended = end < 0
		if p.unended {
			end = len(rest)
		}
		p.lines = append(p.lines, rest[:end:end])
		rest = rest[min(end+1, len(rest)):]
	}
	return nil
}

// cutter divides the lines below a header into pieces.
type cutter struct {
	t    *Reader
	size int
	// file is nil unless the table is plain text. Its next piece begins at offset.
	file   *io.SectionReader
	offset int64
	search *bufio.Reader
}

// newCutter takes a file for plain text if it begins with the header, as no compressed file does and none in another encoding.
func newCutter(t *Reader, file *io.SectionReader, size int) *cutter {
	c := &cutter{t: t, size: size}
	if file == nil || t.headerLine != 1 {
		return c
	}
	head := make([]byte, len(text.BOM)+len(t.text)+len("\r\n"))
	n, _ := file.ReadAt(head, 0) // The table's own reader meets any error again.
	rest, hasHeader := bytes.CutPrefix(bytes.TrimPrefix(head[:n], []byte(text.BOM)), t.text)
	rest, isEnded := bytes.CutPrefix(bytes.TrimPrefix(rest, []byte("\r")), []byte("\n"))
	if hasHeader && isEnded {
		c.file, c.offset, c.search = file, int64(n-len(rest)), bufio.NewReaderSize(nil, 1<<10)
	}
	return c
}

// cut makes p the next piece, or returns io.EOF.
func (c *cutter) cut(p *piece) error {
	if c.file == nil {
		return c.copyLines(p)
	}
	if c.offset == c.file.Size() {
		return io.EOF
	}
	// Half of the longest row is far enough from that limit for a piece to need no check of its own.
	const longestRest = maxRow / 2
	end := min(c.offset+int64(c.size), c.file.Size())
	c.search.Reset(io.NewSectionReader(c.file, end, longestRest))
	for {
		rest, err := c.search.ReadSlice('\n')
		end += int64(len(rest))
		if err == nil || end == c.file.Size() {
			break
		}
		if !errors.Is(err, bufio.ErrBufferFull) {
			return errLongRow
		}
	}
	p.source = io.NewSectionReader(c.file, c.offset, end-c.offset)
	c.offset = end
	return nil
}

func (c *cutter) copyLines(p *piece) error {
	p.text, p.ends = p.text[:0], p.ends[:0]
	for len(p.text)+len(p.ends) < c.size {
		line, err := c.t.nextLine()
		if errors.Is(err, io.EOF) && len(p.ends) > 0 {
			break
		}
		if err != nil {
			return err
		}
		p.text = append(p.text, line...)
		p.ends = append(p.ends, len(p.text))
	}
	p.unended = c.t.endsInLine()
	return nil
}

// In returns the table with the rows of one of its pieces. aside gets that piece's lines of an mzTab file that are outside the table.
func (t *Whole) In(piece *Reader, aside func(line []byte)) *Whole {
	piece.aside = aside
	return &Whole{Reader: piece, Names: t.Names, HeaderLine: t.HeaderLine, Separator: t.Separator}
}
