// Package rowzip compresses the rows of a digest as gzip or zstd, in under half the time that a general library takes.
//
// Both formats describe a text as literal bytes and as matches, which repeat earlier text. A library looks for a match
// at every byte, and on a digest most of that is in vain: the digits of masses and positions never repeat. This package
// looks only at letters and at line ends. No library takes matches that were found elsewhere, so it writes both formats itself.
// Any bytes come out valid, but other text may shrink less than with a library, as do the many forms of one peptide.
package rowzip

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

const (
	// maxDistance is the furthest that a match may reach back in gzip.
	maxDistance = 32 << 10
	// minMatch bytes are hashed and compared. Shorter matches save almost nothing, and each takes time.
	minMatch  = 7
	tableBits = 13
	// margin is the end of a block in which no match begins, so that whole words can be read and copied without a test.
	margin = 32
)

// match is some literal bytes, and then a repeat of earlier text.
type match struct{ literals, length, distance uint32 }

// matcher finds the matches of one text, block by block.
type matcher struct {
	// latest has, for each hash, the low bits of the last position that had it.
	latest [1 << tableBits]uint16
	// matches and literals are those of the last block. The literals that no match counts come at its end.
	matches  []match
	literals []byte
}

// forget makes what follows independent of earlier texts.
func (m *matcher) forget() { clear(m.latest[:]) }

// find sets the matches of the block text[from:], which may repeat anything before it.
func (m *matcher) find(text []byte, from int, maxLength uint32) {
	literals := slices.Grow(m.literals[:0], len(text)-from+margin)
	literals = literals[:cap(literals)]
	m.matches = slices.Grow(m.matches[:0], (len(text)-from)/16) // Rows have a match in about every 20 bytes.
	// The text before covered is in the matches so far, and has given so many literals.
	covered, literalCount := from, 0
	for at := max(from, 8); ; at = covered {
		var distance int
		if at, distance = m.next(text, at); distance == 0 {
			break
		}
		end := at + equalAfter(text, at, distance)
		at -= equalBefore(text, at, distance, at-covered)
		// A copy of a fixed size is a few moves, where the built-in is a call with branches on the length.
		*(*[16]byte)(literals[literalCount:]) = [16]byte(text[covered:])
		*(*[16]byte)(literals[literalCount+16:]) = [16]byte(text[covered+16:])
		if at-covered > margin {
			copy(literals[literalCount:], text[covered:at])
		}
		literalCount += at - covered
		found := match{literals: uint32(at - covered), length: uint32(end - at), distance: uint32(distance)}
		for found.length > maxLength {
			part := min(maxLength, found.length-minMatch)
			m.matches = append(m.matches, match{found.literals, part, found.distance})
			found.literals, found.length = 0, found.length-part
		}
		m.matches = append(m.matches, found)
		covered = end
	}
	m.literals = literals[:literalCount]
	m.literals = append(m.literals, text[covered:]...)
}

// next returns the first position from at on where a match is found, and its distance, which is 0 if there is none.
func (m *matcher) next(text []byte, at int) (position, distance int) {
	const unhashed = 64 - 8*minMatch
	for ; at < len(text)-margin-16; at++ {
		word := wordAt(text, at)
		if !worthLooking(byte(word)) {
			at += skipNumbers(word, wordAt(text, at+8))
			word = wordAt(text, at)
		}
		latest := &m.latest[(word<<unhashed*0x9E3779B97F4A7C15)>>(64-tableBits)]
		// A position that is too far back turns into some nearer one. To test for it would be a branch that is often mispredicted.
		distance = min(at, int((uint16(at)-*latest-1)%maxDistance)+1)
		*latest = uint16(at)
		if (wordAt(text, at-distance)^word)<<unhashed == 0 {
			return at, distance
		}
	}
	return at, 0
}

func wordAt(text []byte, at int) uint64 { return binary.LittleEndian.Uint64(text[at : at+8]) }

// letterBit is set in all letters, and in no digit, separator or line end.
const letterBit = 0x40

// worthLooking reports whether a match is looked for at a byte. One that begins a little earlier is still found whole.
func worthLooking(c byte) bool { return c&letterBit != 0 || c == '\n' }

// skipNumbers counts the bytes of two words before the first that is worthLooking, without a branch that could be mispredicted.
func skipNumbers(first, second uint64) int {
	const ones = 0x0101010101010101
	// The subtraction marks the first line end for certain. It may mark later bytes too, which does no harm.
	firstEnds, secondEnds := first^ones*'\n', second^ones*'\n'
	inFirst := bits.TrailingZeros64((first<<1|(firstEnds-ones)&^firstEnds)&(ones*0x80)) / 8
	inSecond := bits.TrailingZeros64((second<<1|(secondEnds-ones)&^secondEnds)&(ones*0x80)) / 8
	return inFirst + inFirst/8*inSecond
}

// equalAfter counts the bytes from at on that repeat those at a distance before them. It may leave out the last few of the text.
func equalAfter(text []byte, at, distance int) (n int) {
	for ; at+n+8 <= len(text); n += 8 {
		if difference := wordAt(text, at+n) ^ wordAt(text, at+n-distance); difference != 0 {
			return n + bits.TrailingZeros64(difference)/8
		}
	}
	return n
}

// equalBefore is equalAfter for up to most bytes before at. It may leave out the first few of the text.
func equalBefore(text []byte, at, distance, most int) (n int) {
	for ; at-distance-n >= 8; n += 8 {
		equal := bits.LeadingZeros64(wordAt(text, at-n-8)^wordAt(text, at-n-8-distance)) / 8
		if equal < 8 || n+8 >= most {
			return min(n+equal, most)
		}
	}
	return n
}

// bitWriter appends bits, the lowest first, to a buffer that has room for them and for one more word.
// Its methods take and return it by value, which lets the compiler keep it in registers.
type bitWriter struct {
	// whole counts the bytes that are written. The lowest count bits of pending follow them.
	whole   int
	pending uint64
	count   uint
}

// add takes a value of n bits. At most 56 may be added between two flushes.
func (w bitWriter) add(value uint64, n uint) bitWriter {
	return bitWriter{w.whole, w.pending | value<<(w.count&63), w.count + n}
}

// addLow takes the lowest n bits of a value.
func (w bitWriter) addLow(value uint32, n uint) bitWriter {
	return w.add(uint64(value)&(1<<(n&63)-1), n)
}

// flush writes all bits, and keeps those of an unfinished byte pending.
func (w bitWriter) flush(buf []byte) bitWriter {
	binary.LittleEndian.PutUint64(buf[w.whole:w.whole+8], w.pending)
	return bitWriter{w.whole + int(w.count/8), w.pending >> (w.count & 56), w.count & 7}
}

// finish fills the last byte with zeros, and returns the number of bytes.
func (w bitWriter) finish(buf []byte) int {
	w = w.flush(buf)
	return w.whole + int(w.count+7)/8
}

// roomFor returns a buffer that holds any coding of a text of some size. A literal takes under two bytes, and a match under ten.
func roomFor(buf []byte, size int) []byte {
	const tables = 1024
	return slices.Grow(buf[:0], 3*size+tables)[:3*size+tables]
}
