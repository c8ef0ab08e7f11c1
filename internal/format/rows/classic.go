package rows

import (
	"encoding/binary"
	"slices"

	"github.com/pepfleet/pepfleet/internal/peptide"
)

// classic writes the rows of a default digest in straight-line code, which
// BenchmarkWriter shows to be several times faster than following the steps.
// It takes ordinary peptides only, and leaves the rest to the steps.
type classic struct {
	// table rows have missed and mass, which FASTA has not.
	table     bool
	prefix    [classicPrefix]byte
	prefixLen uint8
	// separator follows the start, and inner every later field but the last.
	separator, inner byte
}

const (
	classicPrefix = 96
	// classicRoom lets a uint8 index a row, and a fixed-size copy start anywhere in it, without bounds checks.
	classicRoom = 256 + shortPeptide
)

// classicShape reports whether steps are those of a default row.
func classicShape(steps []step) (c classic, ok bool) {
	is := func(values ...value) bool {
		return slices.EqualFunc(steps, values, func(s step, v value) bool { return s.value == v })
	}
	c.table = is(startValue, endValue, missedValue, sequenceValue, massValue, noValue)
	if !c.table && !is(startValue, endValue, sequenceValue, noValue) || len(steps[0].text) > classicPrefix ||
		slices.ContainsFunc(steps[1:], func(s step) bool { return len(s.text) != 1 }) {
		return c, false
	}
	c.prefixLen = uint8(copy(c.prefix[:], steps[0].text))
	c.separator, c.inner = steps[1].text[0], steps[2].text[0]
	return c, true
}

// fill appends rows up to the first span that is not ordinary or does not fit, and counts them.
func (c *classic) fill(frame, seq []byte, masses *peptide.Masses, spans []peptide.Span) ([]byte, int) {
	buf, n, seq := frame[:cap(frame)], len(frame), seq[:cap(seq)]
	for done, span := range spans {
		start, end := uint(span.Start), uint(span.End)
		if len(buf)-n < classicRoom || end >= 10000 || start >= end || end-start > shortPeptide || start+shortPeptide > uint(len(seq)) {
			return buf[:n], done
		}
		// All numbers are read before anything is written: on some processors a
		// load waits until the address of every earlier store is known.
		from, fromLen := field(start+1, c.separator)
		to, toLen := field(end, c.inner)
		var daltons, decimals uint64
		var daltonsLen uint8
		if c.table {
			mass, ok := masses.Of(span.Start, span.End)
			whole, fraction := fiveDecimals(mass)
			if !ok || whole >= 10000 || span.Missed > 9 {
				return buf[:n], done
			}
			daltons, daltonsLen = field(uint(whole), '.')
			decimals = fiveDigits(fraction)
		}

		row, at := (*[classicRoom]byte)(buf[n:]), c.prefixLen
		copy32((*[32]byte)(row[:]), (*[32]byte)(c.prefix[:]))
		if at > 32 {
			copy(row[:], c.prefix[:])
		}
		binary.LittleEndian.PutUint64(row[at:], from)
		at += fromLen
		binary.LittleEndian.PutUint64(row[at:], to)
		at += toLen
		if c.table {
			row[at], row[at+1] = '0'+byte(span.Missed), c.inner
			at += 2
		}
		copy64((*[64]byte)(row[at:]), (*[64]byte)(seq[start:]))
		at += uint8(end - start)
		if c.table {
			row[at] = c.inner
			binary.LittleEndian.PutUint64(row[at+1:], daltons)
			at += 1 + daltonsLen
			binary.LittleEndian.PutUint64(row[at:], decimals)
			at += 5
		}
		row[at] = '\n'
		n += int(at) + 1
	}
	return buf[:n], len(spans)
}

// field returns the text of v, which is below 10,000, and of one more byte.
func field(v uint, then byte) (text uint64, length uint8) {
	digits := smallNumbers[v]
	length = uint8(digits >> 56)
	return digits | uint64(then)<<(8*length&63), length + 1
}
