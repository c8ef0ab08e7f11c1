package proteome

import (
	"bytes"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
)

// A job that records the checksum of its input reads that input twice, and a file's size and time do not prove that both
// readings gave the same bytes. So the first reading also takes CRCs, to which the second is held before its result counts.

// ErrChanged is wrapped by the error for an input whose bytes are not those that its checksum stands for.
var ErrChanged = errors.New("has changed since the job began")

func changedError(name string) error {
	return fmt.Errorf("%s %w, or is another file on one of the workers; "+
		"put the file back and run the command again, or begin in an empty folder", name, ErrChanged)
}

// stretch is the length and the CRC-32C of some bytes. As a writer, it grows by what is written.
type stretch struct {
	Bytes int64  `json:"bytes"`
	CRC   uint32 `json:"crc32c"`
}

func (s *stretch) Write(p []byte) (int, error) {
	s.CRC = crc32.Update(s.CRC, crc32.MakeTable(crc32.Castagnoli), p)
	s.Bytes += int64(len(p))
	return len(p), nil
}

// then returns the stretch of these bytes followed by the next. A CRC is the remainder of a polynomial,
// and each byte that follows multiplies that by x^8.
func (s stretch) then(next stretch) stretch {
	const xToThe8 = 1 << (31 - 8)
	crc := s.CRC
	power := uint32(xToThe8)
	for n := next.Bytes; n > 0; n /= 2 {
		if n%2 == 1 {
			crc = multiply(crc, power)
		}
		power = multiply(power, power)
	}
	return stretch{Bytes: s.Bytes + next.Bytes, CRC: crc ^ next.CRC}
}

// multiply returns the product of two polynomials, modulo that of CRC-32C. The highest bit stands for x^0, as in package crc32.
func multiply(a, b uint32) (product uint32) {
	for term := uint32(1 << 31); term != 0; term >>= 1 {
		if a&term != 0 {
			product ^= b
		}
		overflows := b&1 != 0
		b >>= 1
		if overflows {
			b ^= crc32.Castagnoli
		}
	}
	return product
}

// chunkBytes is how much of a stream is checked at a time.
const chunkBytes = 256 << 10

// chunks is a writer that takes the stretch of every chunk.
type chunks []stretch

func (c *chunks) Write(p []byte) (int, error) {
	for rest := p; len(rest) > 0; {
		if len(*c) == 0 || (*c)[len(*c)-1].Bytes == chunkBytes {
			*c = append(*c, stretch{})
		}
		last := &(*c)[len(*c)-1]
		n, _ := last.Write(rest[:min(int64(len(rest)), chunkBytes-last.Bytes)])
		rest = rest[n:]
	}
	return len(p), nil
}

// checkedStream gives out no byte of a chunk until it has found the whole chunk unchanged.
// A check at the end of the file would come after the parts that were made from its beginning.
type checkedStream struct {
	io.ReadCloser
	name string
	// expected has the chunks that are still to be read.
	expected chunks
	buffer   bytes.Buffer
	err      error
}

func (c *checkedStream) Read(p []byte) (int, error) {
	if c.buffer.Len() == 0 && c.err == nil {
		c.err = c.readChunk()
	}
	if c.err != nil {
		return 0, c.err
	}
	return c.buffer.Read(p)
}

// readChunk fills the buffer, which stays empty at the end of the file.
func (c *checkedStream) readChunk() error {
	var got, want stretch
	if len(c.expected) > 0 {
		want, c.expected = c.expected[0], c.expected[1:]
	}
	c.buffer.Reset()
	if _, err := c.buffer.ReadFrom(io.LimitReader(c.ReadCloser, chunkBytes)); err != nil {
		return err
	}
	_, _ = got.Write(c.buffer.Bytes())
	if got != want {
		return changedError(c.name)
	}
	return nil
}
