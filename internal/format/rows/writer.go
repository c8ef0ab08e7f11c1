package rows

import (
	"math"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/parquet"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/peptide"
)

// Copies of a fixed size compile to a few moves, where copy is a call with
// branches on the length. What they write too much is overwritten next.
const (
	shortText    = 32
	shortPeptide = 64
)

// copy32 moves 16 bytes at a time: for more, the compiler calls memmove in case of an overlap.
func copy32(dst, src *[32]byte) {
	*(*[16]byte)(dst[:]) = [16]byte(src[:])
	*(*[16]byte)(dst[16:]) = [16]byte(src[16:])
}

func copy64(dst, src *[64]byte) {
	*(*[16]byte)(dst[:]) = [16]byte(src[:])
	*(*[16]byte)(dst[16:]) = [16]byte(src[16:])
	*(*[16]byte)(dst[32:]) = [16]byte(src[32:])
	*(*[16]byte)(dst[48:]) = [16]byte(src[48:])
}

// value is what varies from row to row.
type value int

const (
	noValue value = iota
	startValue
	endValue
	lengthValue
	missedValue
	sequenceValue
	beforeValue
	afterValue
	massValue
	piValue
	gravyValue
	// firstScore and those after it are the columns of Layout.Scores.
	firstScore
	// firstFormCell and those before it are the Writer's formCells.
	firstFormCell value = -1
)

// step is the text that is the same in all rows of a protein, then a value.
type step struct {
	short [shortText]byte
	text  []byte
	value value
}

// Writer formats the peptides of one protein at a time. It is for one goroutine.
type Writer struct {
	format  Format
	cells   []cell
	values  []value // of each cell
	missing string

	masses     *peptide.Masses
	titration  *peptide.Titration
	hydropathy *peptide.Hydropathy

	seq   []byte
	steps []step
	text  []byte
	// room is enough for a row, its sequence aside.
	room int

	form      *Form
	formCells []formCell
	scratch   []byte

	classic   classic
	isClassic bool
	// plainForms says that a peptidoform is the first of formCells, has nothing to escape, and has no custom residue to spell out.
	plainForms bool

	// These serve Parquet alone.
	group        *parquet.Group
	header, name []byte
	enzyme       string
}

// NewWriter takes masses from the caller, who loads each protein into it.
func NewWriter(layout Layout, masses *peptide.Masses, pKa peptide.PKaSet) (w *Writer, err error) {
	w = &Writer{format: layout.Format, cells: layout.cells(), missing: layout.Missing(), masses: masses, form: &Form{}}
	values := map[Column]value{
		Start: startValue, End: endValue, Length: lengthValue, Missed: missedValue, Sequence: sequenceValue,
		AABefore: beforeValue, AAAfter: afterValue, Mass: massValue, PI: piValue, GRAVY: gravyValue,
	}
	for i, name := range layout.Scores {
		values[name] = firstScore + value(i)
	}
	for _, c := range w.cells {
		if c.column.needsForm() {
			values[c.column] = firstFormCell - value(len(w.formCells))
			w.formCells = append(w.formCells, formCell{column: c.column, charge: c.column.Charge()})
		}
		w.values = append(w.values, values[c.column])
	}
	w.plainForms = layout.Format == TSV && len(w.formCells) > 0 && w.formCells[0].column == Peptidoform && len(masses.Residues.Custom) == 0
	if layout.Has(GRAVY) {
		w.hydropathy = peptide.NewHydropathy()
	}
	if layout.Format == Parquet {
		w.group, err = parquet.NewGroup(layout.Schema())
	}
	if layout.Has(PI) && err == nil {
		w.titration, err = peptide.NewTitration(pKa)
	}
	return w, err
}

// Load sets the protein and the enzyme of the rows that follow.
func (w *Writer) Load(header, seq []byte, enzyme string) {
	w.seq, w.steps, w.text = seq, w.steps[:0], w.text[:0]
	if w.titration != nil {
		w.titration.Load(seq)
	}
	if w.hydropathy != nil {
		w.hydropathy.Load(seq)
	}
	if w.group != nil {
		w.header, w.name, w.enzyme = header, fasta.Name(header), enzyme
		return
	}
	from := 0
	for i, c := range w.cells {
		w.text = append(w.text, c.before...)
		switch c.column {
		case Protein:
			w.text = w.format.AppendText(w.text, fasta.Name(header))
		case Accession:
			w.text = w.format.AppendText(w.text, fasta.Accession(header))
		case Description:
			w.text = w.format.AppendText(w.text, fasta.Description(header))
		case Enzyme:
			w.text = w.format.AppendText(w.text, []byte(enzyme))
		default:
			s := step{text: w.text[from:], value: w.values[i]}
			copy(s.short[:], s.text)
			w.steps, from = append(w.steps, s), len(w.text)
		}
	}
	w.room = len(w.text) + len(w.steps)*numberRoom + shortText + shortPeptide
	w.classic, w.isClassic = classicShape(w.steps, w.format, w.plainForms)
}

// Write appends a row for each span.
func (w *Writer) Write(out *output.Frames, spans []peptide.Span) error {
	if w.group != nil {
		return w.addRows(out, spans)
	}
	var done int
	for ; len(spans) > 0; spans = spans[done:] {
		next := spans
		if w.isClassic {
			if out.Bytes, done = w.classic.fill(out.Bytes, w.seq, w.masses, spans); done > 0 {
				continue
			}
			next = spans[:1]
		}
		if err := out.Reserve(w.room + int(spans[0].End-spans[0].Start)); err != nil {
			return err
		}
		out.Bytes, done = w.fill(out.Bytes, next)
	}
	return nil
}

// fill appends rows while they fit, and counts them.
func (w *Writer) fill(frame []byte, spans []peptide.Span) ([]byte, int) {
	buf, n := frame[:cap(frame)], len(frame)
	for i, span := range spans {
		length := int(span.End - span.Start)
		if n+w.room+length > len(buf) {
			return buf[:n], i
		}
		for j := range w.steps {
			s := &w.steps[j]
			copy32((*[32]byte)(buf[n:]), &s.short)
			if len(s.text) > shortText {
				copy(buf[n:], s.text)
			}
			n += len(s.text)
			switch s.value {
			case noValue:
			case startValue:
				n = putInt(buf, n, uint64(span.Start+1))
			case endValue:
				n = putInt(buf, n, uint64(span.End))
			case lengthValue:
				n = putInt(buf, n, uint64(length))
			case missedValue:
				n = putInt(buf, n, uint64(span.Missed))
			case sequenceValue:
				if from := w.seq[span.Start:cap(w.seq)]; length <= shortPeptide && len(from) >= shortPeptide {
					copy64((*[64]byte)(buf[n:]), (*[64]byte)(from))
				} else {
					copy(buf[n:], from[:length])
				}
				n += length
			case massValue:
				n = w.putMass(buf, n, span)
			default:
				n = w.putOptional(buf, n, s.value, span)
			}
		}
	}
	return buf[:n], len(spans)
}

func (w *Writer) putMass(buf []byte, n int, span peptide.Span) int {
	mass, ok := w.massOf(span, w.form.Delta)
	if !ok {
		return n + copy(buf[n:], w.missing)
	}
	whole, fraction := fiveDecimals(mass)
	return putFraction(buf, putInt(buf, n, whole), fraction, 5)
}

// putOptional writes the columns that a default digest does not have.
func (w *Writer) putOptional(buf []byte, n int, v value, span peptide.Span) int {
	switch v {
	case beforeValue:
		buf[n] = peptide.Flank(w.seq, span.Start-1)
		return n + 1
	case afterValue:
		buf[n] = peptide.Flank(w.seq, span.End)
		return n + 1
	case piValue:
		hundredths := w.titration.PI(span.Start, span.End)
		return putFraction(buf, putInt(buf, n, uint64(hundredths/100)), uint32(hundredths%100), 2)
	case gravyValue:
		gravy, ok := w.hydropathy.GRAVY(span.Start, span.End)
		if !ok {
			return n + copy(buf[n:], w.missing)
		}
		if gravy < 0 {
			buf[n], n, gravy = '-', n+1, -gravy
		}
		return putFraction(buf, putInt(buf, n, uint64(gravy/1e4)), uint32(gravy%1e4), 4)
	default:
		if v <= firstFormCell {
			return n + copy(buf[n:], w.formCells[firstFormCell-v].text)
		}
		return w.putScore(buf, n, w.form.Scores[v-firstScore])
	}
}

func (w *Writer) putScore(buf []byte, n int, score float64) int {
	if math.IsNaN(score) {
		return n + copy(buf[n:], w.missing)
	}
	return len(table.Cell(buf[:n]).Float(score))
}
