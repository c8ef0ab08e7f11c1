package text

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"io"
	"slices"

	"github.com/klauspost/compress/zstd"
)

// leastPiece is enough of an archive to be worth handing to another goroutine.
const leastPiece = 256 << 10

// readFrames appends the next frames of an archive to dst, and reports whether the last is whole and ends within limit bytes.
// Either way, dst has all that was taken from r.
func (f archiveFormat) readFrames(dst []byte, r *bufio.Reader, limit int) (frames []byte, areWhole bool) {
	scanner := frameScanner{r: r, taken: dst, limit: limit}
	areWhole = f.takeFrame != nil
	for areWhole && len(scanner.taken) < leastPiece {
		areWhole = f.takeFrame(&scanner)
	}
	return scanner.taken, areWhole
}

// frameScanner finds the ends of frames without unpacking them.
type frameScanner struct {
	r     *bufio.Reader
	taken []byte
	limit int
}

// take moves n bytes from r to taken, and reports whether there were so many within the limit.
func (s *frameScanner) take(n int64) bool {
	start := len(s.taken)
	if n > int64(s.limit-start) {
		return false
	}
	s.taken = slices.Grow(s.taken, int(n))
	got, err := io.ReadFull(s.r, s.taken[start:start+int(n)])
	s.taken = s.taken[:start+got]
	return err == nil
}

// takeBGZFBlock takes a member of a gzip file that states its own size, as those of bgzip do in their only extra field.
func (s *frameScanner) takeBGZFBlock() bool {
	const (
		magic      = "\x1f\x8b\x08\x04"
		extraField = "\x06\x00BC\x02\x00"
		extraAt    = 10
		sizeAt     = extraAt + len(extraField)
	)
	header, err := s.r.Peek(sizeAt + 2)
	if err != nil || !bytes.HasPrefix(header, []byte(magic)) || !bytes.HasPrefix(header[extraAt:], []byte(extraField)) {
		return false
	}
	if !s.take(int64(binary.LittleEndian.Uint16(header[sizeAt:])) + 1) {
		return false
	}
	// gzip itself ignores the size, so it is believed only if another such member begins there.
	next, _ := s.r.Peek(len(magic))
	return string(next) == magic
}

// takeZstdFrame takes a frame, whose blocks each state their size (RFC 8878, 3.1).
func (s *frameScanner) takeZstdFrame() bool {
	const (
		blockHeaderSize = 3
		runLengthBlock  = 1
		checksumSize    = 4
	)
	var header zstd.Header
	start, _ := s.r.Peek(zstd.HeaderMaxSize)
	if header.Decode(start) != nil || !s.take(int64(header.HeaderSize)) {
		return false
	}
	if header.Skippable {
		return s.take(int64(header.SkippableSize))
	}
	for isLast := false; !isLast; {
		if !s.take(blockHeaderSize) {
			return false
		}
		b := s.taken[len(s.taken)-blockHeaderSize:]
		fields := int64(b[0]) | int64(b[1])<<8 | int64(b[2])<<16
		isLast = fields&1 != 0
		size := fields >> 3
		if fields>>1&3 == runLengthBlock {
			size = 1
		}
		if !s.take(size) {
			return false
		}
	}
	return !header.HasCheckSum || s.take(checksumSize)
}
