package proteome

import (
	"bytes"
	"errors"
	"io"
	"os"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/format/text"
)

// This file cuts FASTA into blocks of whole records. Whatever cannot be cut so is left as a rest, for one goroutine
// to read: the end of a file, FASTQ, and all from a record that is too long for a block, or from a failed read.

// blockSizes are in bytes.
type blockSizes struct {
	// usual hides the cost of a goroutine, and fits a core's cache.
	usual int
	// most bounds a block that a long record makes larger.
	most int
}

var defaultBlockSizes = blockSizes{usual: 256 << 10, most: 8 << 20}

// overlap is how far beyond its range a file is read at first, which is enough to end nearly any protein.
func (s blockSizes) overlap() int { return s.usual/32 + 1 }

// isDivisible is fasta.Divisible for the start of a text, whose last line may be incomplete.
func isDivisible(head []byte) bool {
	head = head[:min(len(head), headSize)]
	return fasta.Divisible(head[:bytes.LastIndexByte(head, '\n')+1])
}

// rangedFile is a local file of plain FASTA, any range of which can be read by itself.
type rangedFile struct {
	*os.File
	sizes blockSizes
	// start is where the text begins, after any byte-order mark.
	start, size int64
}

// asRanged reports whether an open source is such a file, and large enough to be worth it.
func asRanged(opened io.Reader, sizes blockSizes) (f rangedFile, ok bool) {
	file, isFile := opened.(*os.File)
	if !isFile {
		return f, false
	}
	info, err := file.Stat()
	if err != nil || !info.Mode().IsRegular() || info.Size() <= int64(sizes.usual) {
		return f, false
	}
	// On macOS, opening /dev/stdin gives a file whose start may have been read already.
	if position, err := file.Seek(0, io.SeekCurrent); err != nil || position != 0 {
		return f, false
	}
	head := make([]byte, headSize)
	n, _ := file.ReadAt(head, 0) // An error comes again when the file is read.
	unmarked := bytes.TrimPrefix(head[:n], []byte(text.BOM))
	f = rangedFile{File: file, sizes: sizes, start: int64(n - len(unmarked)), size: info.Size()}
	return f, isDivisible(text.ConvertLineEnds(unmarked))
}

// errNoBlock says that the rest of a file begins here.
var errNoBlock = errors.New("the records make no block")

// readRange reads the records that begin within one usual size of from. It returns their bytes, which lie in buffer
// and may be none, and where in the file they begin.
func (f rangedFile) readRange(from int64, buffer *[]byte) (records []byte, offset int64, err error) {
	// The byte before the range shows whether a line begins at its start.
	base := max(f.start, from-1)
	last := int(from-base) + f.sizes.usual - 1
	for size := f.sizes.usual + f.sizes.overlap(); ; size *= 2 {
		*buffer = slices.Grow((*buffer)[:0], size)[:size]
		n, readErr := f.ReadAt(*buffer, base)
		read := (*buffer)[:n]
		if n <= last+1 {
			return nil, 0, errNoBlock
		}
		begin := 0
		if from > f.start {
			begin = fasta.FirstCut(read[:last+1])
		}
		if begin < 0 {
			return nil, 0, nil
		}
		if end := fasta.FirstCut(read[last:]); end >= 0 {
			return read[begin : last+end], base + int64(begin), nil
		}
		if readErr != nil || size >= f.sizes.most {
			return nil, 0, errNoBlock
		}
	}
}

// restFrom returns the text from an offset to the end of the file.
func (f rangedFile) restFrom(offset int64) (io.Reader, error) {
	_, err := f.Seek(offset, io.SeekStart)
	return text.WithConvertedLineEnds(f.File), err
}

// streamCutter cuts a decoded stream into blocks.
type streamCutter struct {
	decoded io.Reader
	sizes   blockSizes
	begun   bool
	// held has been read, and is in no block yet. err has followed it.
	held []byte
	err  error
}

// next reads a block into buffer. Once it has reported that there is none, only rest may be called, and buffer must not change.
func (c *streamCutter) next(buffer *[]byte) (records []byte, ok bool) {
	*buffer = append(slices.Grow((*buffer)[:0], c.sizes.usual+c.sizes.overlap()), c.held...)
	for size := c.sizes.usual; size <= c.sizes.most; size *= 2 {
		c.fill(buffer, size)
		if c.err != nil || !c.begun && !isDivisible(*buffer) {
			break
		}
		c.begun = true
		if cut := fasta.LastCut(*buffer); cut >= 0 {
			c.held = append(c.held[:0], (*buffer)[cut:]...)
			return (*buffer)[:cut], true
		}
	}
	c.held = *buffer
	return nil, false
}

// fill reads until buffer has a size.
func (c *streamCutter) fill(buffer *[]byte, size int) {
	filled := slices.Grow(*buffer, max(0, size-len(*buffer)))
	for len(filled) < size && c.err == nil {
		var n int
		n, c.err = c.decoded.Read(filled[len(filled):size])
		filled = filled[:len(filled)+n]
	}
	*buffer = filled
}

// rest returns the text that is in no block.
func (c *streamCutter) rest() io.Reader {
	if c.err != nil {
		return io.MultiReader(bytes.NewReader(c.held), failingReader{c.err})
	}
	return io.MultiReader(bytes.NewReader(c.held), c.decoded)
}

type failingReader struct{ err error }

func (r failingReader) Read([]byte) (int, error) { return 0, r.err }
