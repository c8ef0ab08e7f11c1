package rowzip

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/cespare/xxhash/v2"
	"github.com/klauspost/compress/huff0"
)

// These are the limits and the kinds of RFC 8878.
const (
	zstdBlockSize = 128 << 10
	maxZstdMatch  = 64 << 10

	rawKind        = 0
	compressedKind = 2
)

// lengthAlphabet has zstd's symbols for one kind of length. Each stands for a range, and the length's low bits say where in that it is.
type lengthAlphabet struct {
	extraBits [fseSymbols]uint8
	// short has the symbols of the first lengths. After those, a symbol stands for all with the same number of bits.
	short      [128]uint8
	longOffset uint8
}

// newLengthAlphabet takes how many symbols stand for a single length, and the extra bits of the next few.
func newLengthAlphabet(single int, extraBits ...uint8) *lengthAlphabet {
	a := &lengthAlphabet{}
	all := append(make([]uint8, single), extraBits...)
	var symbols []uint8
	for symbol, extra := range all {
		symbols = append(symbols, slices.Repeat([]uint8{uint8(symbol)}, 1<<extra)...)
	}
	copy(a.short[:], symbols)
	a.longOffset = uint8(len(all) - bits.Len(uint(len(a.short))))
	copy(a.extraBits[:], append(all, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16))
	return a
}

func (a *lengthAlphabet) symbol(length uint32) uint8 {
	if length < uint32(len(a.short)) {
		return a.short[length]
	}
	return a.longOffset + uint8(bits.Len32(length))
}

// These never change (RFC 8878, 3.1.1.3.2.1.1). The length of a match is counted from 3.
var (
	literalLengths = newLengthAlphabet(16, 1, 1, 1, 1, 2, 2, 3, 3, 4, 6)
	matchLengths   = newLengthAlphabet(32, 1, 1, 1, 1, 2, 2, 3, 3, 4, 4, 5)
)

// matchSymbols are those of one match.
type matchSymbols struct{ literals, length, distance uint8 }

// Zstd makes the frames of a zstd file. The zero value is ready to use, by one goroutine.
type Zstd struct {
	matcher
	buf     []byte
	huffman huff0.Scratch
	symbols []matchSymbols
	// These code the three numbers of each match.
	literalTable, lengthTable, distanceTable fseTable
}

// Append appends a frame with a text, which must be under 4 GB.
func (z *Zstd) Append(dst, text []byte) []byte {
	dst = append(dst, "\x28\xb5\x2f\xfd\x84\x38"...) // It has a size of four bytes, a checksum, and a window of 128 kB.
	dst = binary.LittleEndian.AppendUint32(dst, uint32(len(text)))
	z.forget()
	for from, isLast := 0, false; !isLast; from += zstdBlockSize {
		to := min(from+zstdBlockSize, len(text))
		isLast = to == len(text)
		z.find(text[:to], from, maxZstdMatch)
		z.buf = roomFor(z.buf, to-from)
		kind, content := compressedKind, z.buf[:z.writeMatches(len(z.appendLiterals(z.buf[:0])))]
		if len(content) >= to-from {
			kind, content = rawKind, text[from:to]
		}
		header := len(content)<<3 | kind<<1
		if isLast {
			header |= 1
		}
		dst = append(appendNumber(dst, uint64(header), 3), content...)
	}
	return binary.LittleEndian.AppendUint32(dst, uint32(xxhash.Sum64(text)))
}

// appendNumber appends the lowest bytes of a number.
func appendNumber(dst []byte, number uint64, size int) []byte {
	return binary.LittleEndian.AppendUint64(dst, number)[:len(dst)+size]
}

// appendLiterals appends the first section of a block (RFC 8878, 3.1.1.3.1), always with the longest form of its header.
func (z *Zstd) appendLiterals(dst []byte) []byte {
	const longestHeader, fewestCoded = 3 << 2, 64
	literals := z.literals
	z.huffman.Reuse = huff0.ReusePolicyNone
	if len(literals) >= fewestCoded {
		// An error means that Huffman's code would not make them smaller.
		if coded, _, err := huff0.Compress4X(literals, &z.huffman); err == nil {
			return append(appendNumber(dst, compressedKind|longestHeader|uint64(len(literals))<<4|uint64(len(coded))<<22, 5), coded...)
		}
	}
	return append(appendNumber(dst, rawKind|longestHeader|uint64(len(literals))<<4, 3), literals...)
}

// writeMatches writes the second section of a block (RFC 8878, 3.1.1.3.2) at a place in buf, and returns where it ends.
func (z *Zstd) writeMatches(at int) int {
	const ownTables = compressedKind<<6 | compressedKind<<4 | compressedKind<<2
	w := bitWriter{whole: at}
	// A block has room for fewer than the 32,512 matches at which their number would take three bytes.
	switch n := uint64(len(z.matches)); {
	case n == 0:
		return w.add(0, 8).finish(z.buf)
	case n < 128:
		w = w.add(n, 8)
	default:
		w = w.add(128+n>>8, 8).add(n&0xff, 8)
	}
	w = w.add(ownTables, 8)
	z.findSymbols()
	for _, table := range []*fseTable{&z.literalTable, &z.distanceTable, &z.lengthTable} {
		table.build()
		w = table.describe(w, z.buf)
	}
	return z.writeSymbols(w).finish(z.buf)
}

// distanceOffset skips the values that mean a recent distance. Those are not used.
const distanceOffset = 3

func (z *Zstd) findSymbols() {
	symbols := slices.Grow(z.symbols[:0], len(z.matches))[:len(z.matches)]
	for i, m := range z.matches {
		s := matchSymbols{
			literals: literalLengths.symbol(m.literals),
			length:   matchLengths.symbol(m.length - 3),
			distance: uint8(bits.Len32(m.distance+distanceOffset) - 1),
		}
		z.literalTable.counts[s.literals%fseSymbols]++
		z.lengthTable.counts[s.length%fseSymbols]++
		z.distanceTable.counts[s.distance%fseSymbols]++
		symbols[i] = s
	}
	z.symbols = symbols
}

// writeSymbols writes the matches from the last to the first, since they are read from the end.
func (z *Zstd) writeSymbols(w bitWriter) bitWriter {
	buf, symbols := z.buf, z.symbols
	last := symbols[len(symbols)-1]
	literals := z.literalTable.stateOf(last.literals)
	length := z.lengthTable.stateOf(last.length)
	distance := z.distanceTable.stateOf(last.distance)
	for i := len(symbols) - 1; ; i-- {
		m, s := z.matches[i], symbols[i]
		w = w.addLow(m.literals, uint(literalLengths.extraBits[s.literals%fseSymbols]))
		w = w.addLow(m.length-3, uint(matchLengths.extraBits[s.length%fseSymbols]))
		w = w.addLow(m.distance+distanceOffset, uint(s.distance)).flush(buf)
		if i == 0 {
			break
		}
		s = symbols[i-1]
		next, width := z.distanceTable.step(distance, s.distance)
		w, distance = w.addLow(distance, width), next
		next, width = z.lengthTable.step(length, s.length)
		w, length = w.addLow(length, width), next
		next, width = z.literalTable.step(literals, s.literals)
		w, literals = w.addLow(literals, width).flush(buf), next
	}
	// The last bit tells a reader where the others end.
	return w.addLow(length, stateBits).addLow(distance, stateBits).addLow(literals, stateBits).add(1, 1)
}
