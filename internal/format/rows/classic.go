package rows

import (
	"encoding/binary"
	"slices"

	"github.com/pepfleet/pepfleet/internal/peptide"
)

// classic writes the rows of a default digest in straight-line code, which
// BenchmarkWriter shows to be about twice as fast as following the steps. It
// takes ordinary peptides only, and leaves the rest to the steps.
type classic struct {
	prefix    [classicPrefix]byte
	prefixLen uint8
	// separator is that of a table, and 0 for FASTA.
	separator byte
}

const (
	classicPrefix = 96
	// classicRoom lets a uint8 index a row, and a fixed-size copy start anywhere in it, without bounds checks.
	classicRoom = 256 + shortPeptide
)

type classicRow = [classicRoom]byte

// classicShape reports whether steps are those of a default row, with or without its peptidoform.
func classicShape(steps []step, format Format, withForm bool) (c classic, ok bool) {
	shape := []value{startValue, endValue, sequenceValue, noValue}
	if format != FASTA {
		shape, c.separator = []value{startValue, endValue, missedValue, sequenceValue, massValue, noValue}, format.Separator()[0]
	}
	if withForm {
		shape = slices.Insert(shape, len(shape)-2, firstFormCell)
	}
	c.prefixLen = uint8(copy(c.prefix[:], steps[0].text))
	return c, len(steps[0].text) <= classicPrefix &&
		slices.EqualFunc(steps, shape, func(s step, v value) bool { return s.value == v }) &&
		!slices.ContainsFunc(steps[1:], func(s step) bool { return len(s.text) != 1 })
}

// fill appends rows up to the first span that is not ordinary or does not fit, and counts them.
func (c *classic) fill(frame, seq []byte, masses *peptide.Masses, spans []peptide.Span) ([]byte, int) {
	free := frame[len(frame):cap(frame)]
	spans = spans[:min(len(spans), len(free)/classicRoom)]
	var size, done int
	if c.separator == 0 {
		size, done = c.fillFASTA(free, seq[:cap(seq)], spans)
	} else {
		size, done = c.fillTable(free, seq[:cap(seq)], masses, spans)
	}
	return frame[:len(frame)+size], done
}

func ordinary(start, end uint, seq []byte) bool {
	return end < 10000 && start < end && end-start <= shortPeptide && start+shortPeptide <= uint(len(seq))
}

func (c *classic) fillFASTA(free, seq []byte, spans []peptide.Span) (size, done int) {
	for i := range spans {
		start, end := uint(spans[i].Start), uint(spans[i].End)
		if !ordinary(start, end, seq) {
			return size, i
		}
		row := (*classicRow)(free[size : size+classicRoom])
		if copy32((*[32]byte)(row[:]), (*[32]byte)(c.prefix[:])); c.prefixLen > 32 {
			copy64((*[64]byte)(row[32:]), (*[64]byte)(c.prefix[32:]))
		}
		at := putField(row, c.prefixLen, start+1, '-')
		at = putField(row, at, end, '\n')
		copy64((*[64]byte)(row[at:]), (*[64]byte)(seq[start:start+64]))
		at += uint8(end - start)
		row[at] = '\n'
		size += int(at) + 1
	}
	return size, len(spans)
}

func (c *classic) fillTable(free, seq []byte, masses *peptide.Masses, spans []peptide.Span) (size, done int) {
	for i := range spans {
		span := &spans[i]
		start, end := uint(span.Start), uint(span.End)
		mass, ok := masses.Of(span.Start, span.End)
		whole, fraction := fiveDecimals(mass)
		if !ordinary(start, end, seq) || !ok || whole >= 10000 || span.Missed > 9 {
			return size, i
		}
		row := (*classicRow)(free[size : size+classicRoom])
		if copy32((*[32]byte)(row[:]), (*[32]byte)(c.prefix[:])); c.prefixLen > 32 {
			copy64((*[64]byte)(row[32:]), (*[64]byte)(c.prefix[32:]))
		}
		at := putField(row, c.prefixLen, start+1, c.separator)
		at = putField(row, at, end, c.separator)
		row[at], row[at+1] = '0'+byte(span.Missed), c.separator
		copy64((*[64]byte)(row[at+2:]), (*[64]byte)(seq[start:start+64]))
		at += 2 + uint8(end-start)
		row[at] = c.separator
		at = putField(row, at+1, uint(whole), '.')
		binary.LittleEndian.PutUint64(row[at:], fiveDigits(fraction))
		row[at+5] = '\n'
		size += int(at) + 6
	}
	return size, len(spans)
}

// putField writes v, which is below 10,000, and one more byte.
func putField(row *classicRow, at uint8, v uint, then byte) uint8 {
	digits := smallNumbers[v]
	binary.LittleEndian.PutUint64(row[at:], digits)
	at += uint8(digits >> 56)
	row[at] = then
	return at + 1
}

// appendForm is fillTable for one row with a peptidoform, if that is ordinary and fits.
func (c *classic) appendForm(frame, seq []byte, masses *peptide.Masses, span peptide.Span, form *Form) ([]byte, bool) {
	room := 2 * classicRoom
	for _, m := range form.Mods {
		room += len(m.Tag) + len("[]-")
	}
	start, end := uint(span.Start), uint(span.End)
	mass, known := masses.Of(span.Start, span.End)
	mass, left := mass.Plus(form.Delta)
	whole, fraction := fiveDecimals(mass)
	if seq = seq[:cap(seq)]; !ordinary(start, end, seq) || !known || !left || whole >= 10000 || span.Missed > 9 || len(frame)+room > cap(frame) {
		return frame, false
	}
	row := (*classicRow)(frame[len(frame) : len(frame)+classicRoom])
	at := c.putHead(row, start, end, span.Missed)
	copy64((*[64]byte)(row[at:]), (*[64]byte)(seq[start:start+64]))
	at += uint8(end - start)
	row[at] = c.separator
	if frame = frame[:len(frame)+int(at)+1]; len(form.Mods)+len(masses.Residues.Labels) > 0 {
		frame = masses.Residues.AppendProForma(frame, seq[start:end], form.Mods)
	} else {
		copy64((*[64]byte)(frame[len(frame):len(frame)+64]), (*[64]byte)(seq[start:start+64]))
		frame = frame[:len(frame)+int(end-start)]
	}
	row = (*classicRow)(frame[len(frame) : len(frame)+classicRoom])
	row[0] = c.separator
	at = putField(row, 1, uint(whole), '.')
	binary.LittleEndian.PutUint64(row[at:], fiveDigits(fraction))
	row[at+5] = '\n'
	return frame[:len(frame)+int(at)+6], true
}

// putHead writes what precedes the sequence. fillTable has it inline, to save the call.
func (c *classic) putHead(row *classicRow, start, end uint, missed int32) uint8 {
	if copy32((*[32]byte)(row[:]), (*[32]byte)(c.prefix[:])); c.prefixLen > 32 {
		copy64((*[64]byte)(row[32:]), (*[64]byte)(c.prefix[32:]))
	}
	at := putField(row, putField(row, c.prefixLen, start+1, c.separator), end, c.separator)
	row[at], row[at+1] = '0'+byte(missed), c.separator
	return at + 2
}
