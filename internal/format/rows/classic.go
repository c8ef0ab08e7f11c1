package rows

import (
	"encoding/binary"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

// classic writes the rows of a default digest in straight-line code, which BenchmarkWriter shows to be about twice as fast as
// following the steps. It takes ordinary peptides only, and leaves the rest to the steps.
// Its three loops repeat a few lines, because a function for them would be too large to inline.
type classic struct {
	// matches says that the layout has the default columns, and usable that the loaded protein's prefix is short enough too.
	matches, usable bool
	// withForm says that a peptidoform follows the sequence. It has nothing to escape, and no custom residue to spell out.
	withForm bool
	// separator is that of a table, and 0 for FASTA.
	separator byte
	masses    *peptide.Masses

	// prefix is the text before the first number, which names the protein.
	prefix    [classicPrefix]byte
	prefixLen uint8
}

const (
	classicPrefix = 96
	// classicRoom lets a uint8 index a row, and a fixed-size copy start anywhere in it, without bounds checks.
	classicRoom = 256 + shortPeptide
)

type classicRow = [classicRoom]byte

func newClassic(format Format, cells []cell, masses *peptide.Masses) classic {
	// Any columns of the protein may come first, since they are only a part of the prefix.
	first := slices.IndexFunc(cells, func(c cell) bool { return c.source != fromProtein })
	areNamed := func(names ...string) bool {
		return slices.EqualFunc(cells[first:len(cells)-1], names, func(c cell, name string) bool { return c.Name == name })
	}
	c := classic{masses: masses}
	switch format {
	case FASTA:
		c.matches = areNamed(column.Start, column.End, column.Sequence)
	case TSV, CSV:
		c.separator = format.Separator()[0]
		c.withForm = format == TSV && len(masses.Residues.Custom) == 0 &&
			areNamed(column.Start, column.End, column.Missed, column.Sequence, column.Peptidoform, column.Mass)
		c.matches = c.withForm || areNamed(column.Start, column.End, column.Missed, column.Sequence, column.Mass)
	}
	return c
}

func (c *classic) load(prefix []byte) {
	c.usable = c.matches && len(prefix) <= classicPrefix
	c.prefixLen = uint8(copy(c.prefix[:], prefix))
}

// fill appends rows up to the first span that is not ordinary or does not fit in the frame, and counts them.
func (c *classic) fill(out *output.Frames, seq []byte, spans []peptide.Span) (done int) {
	free := out.Bytes[len(out.Bytes):cap(out.Bytes)]
	spans = spans[:min(len(spans), len(free)/classicRoom)]
	var size int
	if c.separator == 0 {
		size, done = c.fillFASTA(free, seq[:cap(seq)], spans)
	} else {
		size, done = c.fillTable(free, seq[:cap(seq)], c.masses, spans)
	}
	out.Bytes = out.Bytes[:len(out.Bytes)+size]
	return done
}

// ordinary reports whether a peptide has small positions, and whether one fixed-size copy from seq takes all of it.
func ordinary(start, end uint, seq []byte) bool {
	return end < smallLimit && start < end && end-start <= shortPeptide && start+shortPeptide <= uint(len(seq))
}

func (c *classic) fillFASTA(free, seq []byte, spans []peptide.Span) (size, done int) {
	for i := range spans {
		start, end := uint(spans[i].Start), uint(spans[i].End)
		if !ordinary(start, end, seq) {
			return size, i
		}
		row := (*classicRow)(free[size : size+classicRoom])
		copy32((*[32]byte)(row[:]), (*[32]byte)(c.prefix[:]))
		if c.prefixLen > 32 {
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
		mass, known := masses.Of(span.Start, span.End)
		whole, fraction := splitDecimal(column.RoundMass(mass))
		if !ordinary(start, end, seq) || !known || whole >= smallLimit || span.Missed > 9 {
			return size, i
		}
		row := (*classicRow)(free[size : size+classicRoom])
		copy32((*[32]byte)(row[:]), (*[32]byte)(c.prefix[:]))
		if c.prefixLen > 32 {
			copy64((*[64]byte)(row[32:]), (*[64]byte)(c.prefix[32:]))
		}
		at := putField(row, c.prefixLen, start+1, c.separator)
		at = putField(row, at, end, c.separator)
		at = putDigit(row, at, span.Missed, c.separator)
		copy64((*[64]byte)(row[at:]), (*[64]byte)(seq[start:start+64]))
		at += uint8(end - start)
		row[at] = c.separator
		at = putField(row, at+1, uint(whole), '.')
		size += putLastFraction(row, at, fraction)
	}
	return size, len(spans)
}

// appendForm is fillTable for one row with a peptidoform. It reports false, and writes nothing, unless that is ordinary and fits.
func (c *classic) appendForm(out *output.Frames, seq []byte, span peptide.Span, form *column.Form) bool {
	room := 2 * classicRoom
	for _, m := range form.Mods {
		room += len(m.Tag) + len("[]-")
	}
	frame := out.Bytes
	seq = seq[:cap(seq)]
	start, end := uint(span.Start), uint(span.End)
	mass, known := c.masses.Of(span.Start, span.End)
	mass, positive := mass.Plus(form.Delta)
	whole, fraction := splitDecimal(column.RoundMass(mass))
	if !ordinary(start, end, seq) || !known || !positive || whole >= smallLimit || span.Missed > 9 || len(frame)+room > cap(frame) {
		return false
	}
	row := (*classicRow)(frame[len(frame) : len(frame)+classicRoom])
	copy32((*[32]byte)(row[:]), (*[32]byte)(c.prefix[:]))
	if c.prefixLen > 32 {
		copy64((*[64]byte)(row[32:]), (*[64]byte)(c.prefix[32:]))
	}
	at := putField(row, c.prefixLen, start+1, c.separator)
	at = putField(row, at, end, c.separator)
	at = putDigit(row, at, span.Missed, c.separator)
	copy64((*[64]byte)(row[at:]), (*[64]byte)(seq[start:start+64]))
	at += uint8(end - start)
	row[at] = c.separator
	frame = frame[:len(frame)+int(at)+1]

	if residues := c.masses.Residues; len(residues.Labels) == 0 && end+shortPeptide <= uint(len(seq)) && onResidues(form.Mods, end-start) {
		frame = appendTagged(frame, seq[start:], int32(end-start), form.Mods)
	} else {
		frame = residues.AppendProForma(frame, seq[start:end], form.Mods)
	}

	row = (*classicRow)(frame[len(frame) : len(frame)+classicRoom])
	row[0] = c.separator
	at = putField(row, 1, uint(whole), '.')
	out.Bytes = frame[:len(frame)+putLastFraction(row, at, fraction)]
	return true
}

// onResidues reports whether a peptide of some length has no modification on a terminus.
func onResidues(mods []chem.Placed, length uint) bool {
	return len(mods) == 0 || mods[0].Slot > 0 && uint(mods[len(mods)-1].Slot) <= length
}

// appendTagged is AppendProForma for modifications on residues, with copies of a fixed size in the place of a call for each stretch.
// seq begins with the peptide, and both it and the frame have room for such a copy beyond their text.
func appendTagged(frame, seq []byte, length int32, mods []chem.Placed) []byte {
	buf, n, written := frame[:cap(frame)], len(frame), int32(0)
	for _, m := range mods {
		copy64((*[64]byte)(buf[n:n+64]), (*[64]byte)(seq[written:written+64]))
		n += int(m.Slot - written)
		written = m.Slot
		buf[n] = '['
		n += 1 + copy(buf[n+1:], m.Tag)
		buf[n] = ']'
		n++
	}
	copy64((*[64]byte)(buf[n:n+64]), (*[64]byte)(seq[written:written+64]))
	return buf[:n+int(length-written)]
}

// putField writes a number below smallLimit and one more byte, and returns the place after them.
func putField(row *classicRow, at uint8, v uint, then byte) uint8 {
	digits := smallNumbers[v]
	binary.LittleEndian.PutUint64(row[at:], digits)
	at += uint8(digits >> 56)
	row[at] = then
	return at + 1
}

// putDigit is putField for a number below 10.
func putDigit(row *classicRow, at uint8, v int32, then byte) uint8 {
	row[at] = '0' + byte(v)
	row[at+1] = then
	return at + 2
}

// putLastFraction writes the five decimals of the mass and the newline, and returns the length of the row.
func putLastFraction(row *classicRow, at uint8, fraction uint32) int {
	binary.LittleEndian.PutUint64(row[at:], fiveDigits(fraction)|'\n'<<40)
	return int(at) + 6
}
