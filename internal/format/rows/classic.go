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
	formParts formParts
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
	c.formParts.span = peptide.Span{}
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

// formParts are the texts that rows of forms share with the row before them.
type formParts struct {
	// span is empty unless head is the text before the peptidoforms of a peptide of the loaded protein.
	span    peptide.Span
	head    classicRow
	headLen int
	// unmodified is that peptide's mass.
	unmodified peptide.Mass

	// tag is that of mod, in brackets, if it fits.
	mod    *chem.Mod
	tag    [shortText]byte
	tagLen int
}

// loadHead reports false unless the peptide is ordinary.
func (c *classic) loadHead(seq []byte, span peptide.Span) bool {
	start, end := uint(span.Start), uint(span.End)
	mass, known := c.masses.Of(span.Start, span.End)
	if !ordinary(start, end, seq) || !known || span.Missed > 9 {
		return false
	}
	parts := &c.formParts
	row := &parts.head
	copy(row[:], c.prefix[:])
	at := putField(row, c.prefixLen, start+1, c.separator)
	at = putField(row, at, end, c.separator)
	at = putDigit(row, at, span.Missed, c.separator)
	copy64((*[64]byte)(row[at:]), (*[64]byte)(seq[start:start+64]))
	at += uint8(end - start)
	row[at] = c.separator
	parts.span, parts.headLen, parts.unmodified = span, int(at)+1, mass
	return true
}

// appendForm is fillTable for one row with a peptidoform. It reports false, and writes nothing, unless that is ordinary and fits.
func (c *classic) appendForm(out *output.Frames, seq []byte, span peptide.Span, form *column.Form) bool {
	frame, parts := out.Bytes, &c.formParts
	seq = seq[:cap(seq)]
	if span != parts.span && !c.loadHead(seq, span) {
		return false
	}
	mass, positive := parts.unmodified.Plus(form.Delta)
	whole, fraction := splitDecimal(column.RoundMass(mass))
	if !positive || whole >= smallLimit || len(frame)+2*classicRoom+len(form.Mods)*shortText > cap(frame) {
		return false
	}
	row := (*classicRow)(frame[len(frame) : len(frame)+classicRoom])
	copy64((*[64]byte)(row[:]), (*[64]byte)(parts.head[:]))
	copy32((*[32]byte)(row[64:]), (*[32]byte)(parts.head[64:]))
	if parts.headLen > 96 {
		copy(row[96:], parts.head[96:parts.headLen])
	}
	frame = frame[:len(frame)+parts.headLen]

	residues := c.masses.Residues
	end := -1
	if len(residues.Labels) == 0 && int(span.End)+shortPeptide <= len(seq) {
		end = parts.putTagged(frame[:cap(frame)], len(frame), seq[span.Start:], span.End-span.Start, form.Mods)
	}
	if end < 0 {
		// Long tags can outgrow the frame. The text is then in other memory, and of no use.
		end = len(residues.AppendProForma(frame, seq[span.Start:span.End], form.Mods))
		if end+classicRoom > cap(frame) {
			return false
		}
	}

	row = (*classicRow)(frame[end : end+classicRoom])
	row[0] = c.separator
	at := putField(row, 1, uint(whole), '.')
	out.Bytes = frame[:end+putLastFraction(row, at, fraction)]
	return true
}

// putTagged is AppendProForma at buf[n:], with copies of a fixed size in the place of a call for each stretch. It returns the new n,
// or -1 for a modification that is on a terminus or has a long tag. seq begins with the peptide, and has room for such a copy after it.
func (p *formParts) putTagged(buf []byte, n int, seq []byte, length int32, mods []chem.Placed) int {
	written := int32(0)
	for _, m := range mods {
		if m.Slot < 1 || m.Slot > length || len(m.Tag)+len("[]") > len(p.tag) {
			return -1
		}
		if m.Mod != p.mod {
			p.mod, p.tagLen = m.Mod, len(append(append(append(p.tag[:0], '['), m.Tag...), ']'))
		}
		copy64((*[64]byte)(buf[n:n+64]), (*[64]byte)(seq[written:written+64]))
		n += int(m.Slot - written)
		written = m.Slot
		copy32((*[32]byte)(buf[n:n+32]), &p.tag)
		n += p.tagLen
	}
	copy64((*[64]byte)(buf[n:n+64]), (*[64]byte)(seq[written:written+64]))
	return n + int(length-written)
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
