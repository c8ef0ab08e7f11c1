package rows

import (
	"fmt"

	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/parquet"
	"github.com/pepfleet/pepfleet/internal/peptide"
)

// Writer writes the rows of a digest, one protein at a time. It is for one goroutine.
//
// A row of text is a list of steps, each of which copies the text that all rows of the protein share, and then prints one value.
// The default columns have a faster path, in classic.go, and Parquet has its own, in parquet.go.
type Writer struct {
	encoder
	row column.Row
	// cells has one for each value of a row. In text, a last one without a column ends the row.
	cells []cell
	// buffered are the cells whose source is fromBuffer.
	buffered []*cell

	steps []step
	// shared holds the text of the steps.
	shared []byte
	// room is enough for a row, apart from its sequence and its buffered cells.
	// It decides where frames end, and so the bytes of a compressed file.
	room int

	classic classic
	// group is nil unless the format is Parquet.
	group *parquet.Group
}

// cell is a column in its place in a row.
type cell struct {
	column.Column
	before string
	source source
	// text is the value of a cell whose source is fromBuffer, or in Parquet fromProtein.
	text []byte
}

// source says how a Writer gets the value of a cell.
type source uint8

const (
	endOfRow source = iota

	// The commonest columns are read straight from the span, which saves a call for each value.
	// A test holds these shortcuts to the columns' definitions.
	fromStart
	fromEnd
	fromLength
	fromMissed
	fromSequence
	fromMass

	// The other sources call the column's function: for each protein, for each row ahead of time
	// because the size of the text is not known, or for each row as the value is written.
	fromProtein
	fromBuffer
	fromLetter
	fromDecimal
	fromNumber
)

// isInteger reports whether the source is one of the four numbers of a span.
func (s source) isInteger() bool { return fromStart <= s && s <= fromMissed }

var shortcuts = map[string]source{
	column.Start: fromStart, column.End: fromEnd, column.Length: fromLength,
	column.Missed: fromMissed, column.Sequence: fromSequence, column.Mass: fromMass,
}

func sourceOf(c column.Column) source {
	if shortcut, ok := shortcuts[c.Name]; ok {
		return shortcut
	}
	mayBeLong := c.Type == column.Text || c.Type == column.Label || c.Type == column.Real && c.Places > 0
	switch {
	case c.Type == column.ProteinLabel:
		return fromProtein
	case mayBeLong:
		return fromBuffer
	case c.Type == column.Letter:
		return fromLetter
	case c.Type == column.Decimal:
		return fromDecimal
	default:
		return fromNumber
	}
}

// step is text that is the same in all rows of a protein, and then the value of a cell.
type step struct {
	// short is the start of text, for a copy of a fixed size.
	short  [shortText]byte
	text   []byte
	source source
	cell   *cell
}

// NewWriter takes masses from the caller, who loads each protein into it.
func NewWriter(layout Layout, masses *peptide.Masses, pKa peptide.PKaSet) (*Writer, error) {
	cells, err := layout.cells()
	if err != nil {
		return nil, err
	}
	w := &Writer{
		encoder: newEncoder(layout.Format, len(layout.Columns)),
		cells:   cells,
		classic: newClassic(layout.Format, cells, masses),
	}
	for i := range cells {
		if cells[i].source == fromBuffer {
			w.buffered = append(w.buffered, &cells[i])
		}
	}
	if w.row, err = column.NewDigestRow(masses, layout.AllNeeds(), pKa); err != nil {
		return nil, err
	}
	if layout.Format == Parquet {
		w.group, err = parquet.NewGroup(layout.Schema())
	}
	return w, err
}

func (l Layout) cells() ([]cell, error) {
	fields, end := l.Format.fields(l.Columns)
	var cells []cell
	// Residues need no escaping, so they are copied as they are. In JSON, their quotes belong to the text around them.
	closingQuote := ""
	for _, f := range fields {
		c, ok := l.find(f.name)
		if !ok {
			return nil, fmt.Errorf("unknown column %q", f.name)
		}
		source := sourceOf(c)
		quote := ""
		if l.Format == JSONL && (source == fromSequence || source == fromLetter) {
			quote = `"`
		}
		cells = append(cells, cell{Column: c, before: closingQuote + f.before + quote, source: source})
		closingQuote = quote
	}
	return append(cells, cell{before: closingQuote + end, source: endOfRow}), nil
}

// SetFile sets the file of the proteins that are loaded from here on.
func (w *Writer) SetFile(name string) { w.row.File = name }

// Load sets the protein and the enzyme of the rows that follow.
func (w *Writer) Load(header, seq []byte, enzyme string) {
	w.row.SetProtein(header, seq, enzyme)
	if w.group != nil {
		w.loadLabels()
	} else {
		w.loadSteps()
	}
}

func (w *Writer) loadSteps() {
	w.steps = w.steps[:0]
	w.shared = w.shared[:0]
	start := 0
	for i := range w.cells {
		c := &w.cells[i]
		w.shared = append(w.shared, c.before...)
		if c.source == fromProtein {
			w.shared = w.appendProteinLabel(w.shared, c.Text(&w.row))
			continue
		}
		s := step{text: w.shared[start:], source: c.source, cell: c}
		copy(s.short[:], s.text)
		w.steps = append(w.steps, s)
		start = len(w.shared)
	}
	w.room = len(w.shared) + len(w.steps)*numberRoom + shortText + shortPeptide
	w.classic.load(w.steps[0].text)
}

// appendProteinLabel treats empty text as missing in CSV, where a row of that one column would otherwise be a blank line.
// JSON Lines keeps the empty string that released versions write.
func (w *Writer) appendProteinLabel(dst, text []byte) []byte {
	if len(text) == 0 && w.format == CSV {
		return append(dst, w.missing...)
	}
	return w.format.AppendText(dst, text)
}

// Write appends a row for each span.
func (w *Writer) Write(out *output.Frames, spans []peptide.Span) error {
	if w.group != nil {
		return w.addToGroup(out, spans)
	}
	for len(spans) > 0 {
		done, err := w.writeSome(out, spans)
		if err != nil {
			return err
		}
		spans = spans[done:]
	}
	return nil
}

// writeSome appends the rows of as many spans as the fastest path takes at once, and counts them.
func (w *Writer) writeSome(out *output.Frames, spans []peptide.Span) (done int, err error) {
	if len(w.buffered) > 0 {
		return 1, w.WriteForm(out, spans[0], w.row.Form)
	}
	if w.classic.usable {
		if done = w.classic.fill(out, w.row.Chain, spans); done > 0 {
			return done, nil
		}
		spans = spans[:1]
	}
	if err := out.Reserve(w.room + int(spans[0].End-spans[0].Start)); err != nil {
		return 0, err
	}
	out.Bytes, done = w.fill(out.Bytes, spans)
	return done, nil
}

// WriteForm appends the row of one form of a peptide.
func (w *Writer) WriteForm(out *output.Frames, span peptide.Span, form *column.Form) error {
	if w.classic.usable && w.classic.withForm && w.classic.appendForm(out, w.row.Chain, span, form) {
		return nil
	}
	w.row.Form = form
	if w.group != nil {
		return w.addToGroup(out, []peptide.Span{span})
	}
	w.row.Span = span
	room := w.room + int(span.End-span.Start)
	for _, c := range w.buffered {
		c.text = w.appendValue(c.text[:0], &c.Column, &w.row)
		room += len(c.text)
	}
	if err := out.Reserve(room); err != nil {
		return err
	}
	out.Bytes, _ = w.fill(out.Bytes, []peptide.Span{span})
	return nil
}

// fill follows the steps to append rows while they fit in the frame, and counts them.
// Here and in numbers.go, slicing with both bounds saves a few instructions for each value.
func (w *Writer) fill(frame []byte, spans []peptide.Span) ([]byte, int) {
	buf := frame[:cap(frame)]
	n := len(frame)
	for done, span := range spans {
		length := int(span.End - span.Start)
		if n+w.room+length > len(buf) {
			return buf[:n], done
		}
		integers := [...]int32{span.Start + 1, span.End, int32(length), span.Missed}
		for i := range w.steps {
			s := &w.steps[i]
			copy32((*[32]byte)(buf[n:n+32]), &s.short)
			if len(s.text) > shortText {
				copy(buf[n:], s.text)
			}
			n += len(s.text)
			if s.source.isInteger() {
				if v := uint64(integers[s.source-fromStart]); v < smallLimit {
					n = putSmall(buf, n, v)
				} else {
					n = putLarge(buf, n, v)
				}
				continue
			}
			switch s.source {
			case fromSequence:
				residues := w.row.Chain[span.Start:cap(w.row.Chain)]
				if length <= shortPeptide && len(residues) >= shortPeptide {
					copy64((*[64]byte)(buf[n:n+64]), (*[64]byte)(residues))
				} else {
					copy(buf[n:], residues[:length])
				}
				n += length
			case fromMass:
				mass, ok := w.row.SpanMass(span.Start, span.End)
				n = w.putDecimal(buf, n, column.RoundMass(mass), ok, 5)
			case fromDecimal:
				w.row.Span = span
				value, ok := s.cell.Number(&w.row)
				n = w.putDecimal(buf, n, value, ok, s.cell.Places)
			case fromBuffer:
				n += copy(buf[n:], s.cell.text)
			case fromLetter:
				w.row.Span = span
				buf[n] = s.cell.Text(&w.row)[0]
				n++
			case fromNumber:
				w.row.Span = span
				n = len(w.appendValue(buf[:n], &s.cell.Column, &w.row))
			}
		}
	}
	return buf[:n], len(spans)
}
