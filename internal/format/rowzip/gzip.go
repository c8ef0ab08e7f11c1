package rowzip

import (
	"encoding/binary"
	"hash/crc32"
	"math/bits"
)

// These are the limits and the symbols of RFC 1951.
const (
	endOfBlock      = 256
	firstLength     = 257
	literalSymbols  = 286
	distanceSymbols = 30
	// A length of 258 has a symbol of its own, which is not worth a special case.
	maxGzipMatch = 257
)

// gzipBlockSize bounds the memory for a text that is larger than usual.
const gzipBlockSize = 256 << 10

// Gzip makes the members of a gzip file. The zero value is ready to use, by one goroutine.
type Gzip struct {
	matcher
	buf []byte
	// literalCodes also has those of the lengths.
	literalCodes  [literalSymbols]code
	distanceCodes [distanceSymbols]code
}

// Append appends a member (RFC 1952) with a text.
func (g *Gzip) Append(dst, text []byte) []byte {
	dst = append(dst, "\x1f\x8b\x08\x00\x00\x00\x00\x00\x00\xff"...) // It has no name, no time and no system.
	g.buf = roomFor(g.buf, min(len(text), gzipBlockSize))
	g.forget()
	var w bitWriter
	for from, isLast := 0, false; !isLast; from += gzipBlockSize {
		to := min(from+gzipBlockSize, len(text))
		isLast = to == len(text)
		g.find(text[:to], from, maxGzipMatch)
		g.chooseCodes()
		w = g.writeSymbols(g.writeBlockHeader(w, isLast))
		dst = append(dst, g.buf[:w.whole]...)
		w.whole = 0
	}
	dst = append(dst, g.buf[:w.finish(g.buf)]...)
	dst = binary.LittleEndian.AppendUint32(dst, crc32.ChecksumIEEE(text))
	return binary.LittleEndian.AppendUint32(dst, uint32(len(text)))
}

// lengthSymbol returns the symbol of a match's length, and how many of the low bits of length-3 follow it.
func lengthSymbol(length uint32) (symbol uint32, extra uint) {
	extra = uint(bits.Len32((length-3)|7)) - 3
	return firstLength + 4*uint32(extra) + (length-3)>>(extra&31), extra
}

// distanceSymbol returns the symbol of a match's distance, and how many of the low bits of distance-1 follow it.
func distanceSymbol(distance uint32) (symbol uint32, extra uint) {
	extra = uint(bits.Len32((distance-1)|3)) - 2
	return 2*uint32(extra) + (distance-1)>>(extra&31), extra
}

func (g *Gzip) chooseCodes() {
	// Readers refuse a code of fewer than two symbols, so each begins with two.
	literals := [literalSymbols]uint32{'\n': 1, endOfBlock: 1}
	distances := [distanceSymbols]uint32{1, 1}
	for _, c := range g.literals {
		literals[c]++
	}
	for _, m := range g.matches {
		length, _ := lengthSymbol(m.length)
		distance, _ := distanceSymbol(m.distance)
		literals[length]++
		distances[distance]++
	}
	setHuffmanCodes(g.literalCodes[:], literals[:])
	setHuffmanCodes(g.distanceCodes[:], distances[:])
}

// writeBlockHeader writes the lengths of the codes (RFC 1951, 3.2.7). These have a code of their own, which
// here is always the same: four bits for each length up to maxCodeBits, and for symbol 18, a run of zeros.
func (g *Gzip) writeBlockHeader(w bitWriter, isLast bool) bitWriter {
	const dynamicCodes, zeroRun, shortestRun, longestRun = 2, 18, 11, 138
	order := [...]int{16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1}
	if isLast {
		w = w.add(1, 1)
	} else {
		w = w.add(0, 1)
	}
	w = w.add(dynamicCodes, 2).add(literalSymbols-257, 5).add(distanceSymbols-1, 5).add(uint64(len(order))-4, 4)
	for _, symbol := range order {
		length := uint64(0)
		if symbol <= maxCodeBits || symbol == zeroRun {
			length = 4
		}
		w = w.add(length, 3).flush(g.buf)
	}
	fourBits := func(rank uint16) uint64 { return uint64(bits.Reverse16(rank) >> 12) }
	for _, codes := range [][]code{g.literalCodes[:], g.distanceCodes[:]} {
		for len(codes) > 0 {
			zeros := 0
			for zeros < min(len(codes), longestRun) && codes[zeros].length == 0 {
				zeros++
			}
			if zeros >= shortestRun {
				w = w.add(fourBits(maxCodeBits+1), 4).add(uint64(zeros-shortestRun), 7).flush(g.buf)
				codes = codes[zeros:]
			} else {
				w = w.add(fourBits(codes[0].length), 4).flush(g.buf)
				codes = codes[1:]
			}
		}
	}
	return w
}

func (w bitWriter) addCode(c code) bitWriter { return w.add(uint64(c.bits), uint(c.length)) }

// writeSymbols writes the literals before a match four at a time, and masks out those beyond their number.
// Most runs then take one turn of the loop, whose end would otherwise be mispredicted for nearly every match.
func (g *Gzip) writeSymbols(w bitWriter) bitWriter {
	buf, codes := g.buf, &g.literalCodes
	literals, next := g.literals[:len(g.literals)+4], 0 // The matcher has left room.
	for _, m := range g.matches {
		for end, more := next+int(m.literals), true; more; more = next < end {
			four := (*[4]byte)(literals[next : next+4])
			a, b, c, d := codes[four[0]], codes[four[1]], codes[four[2]], codes[four[3]]
			ends := [5]uint16{0, a.length, a.length + b.length, a.length + b.length + c.length, a.length + b.length + c.length + d.length}
			all := uint64(a.bits) | uint64(b.bits)<<(ends[1]&63) | uint64(c.bits)<<(ends[2]&63) | uint64(d.bits)<<(ends[3]&63)
			taken := min(end-next, 4)
			w = w.add(all&(1<<(ends[taken]&63)-1), uint(ends[taken])).flush(buf)
			next += taken
		}
		symbol, extra := lengthSymbol(m.length)
		w = w.addCode(g.literalCodes[symbol]).addLow(m.length-3, extra)
		symbol, extra = distanceSymbol(m.distance)
		w = w.addCode(g.distanceCodes[symbol]).addLow(m.distance-1, extra).flush(buf)
	}
	for _, c := range g.literals[next:] {
		w = w.addCode(g.literalCodes[c]).flush(buf)
	}
	return w.addCode(g.literalCodes[endOfBlock]).flush(buf)
}
