package fasta

import (
	"bufio"
	"bytes"
	"errors"
	"io"

	"github.com/pepfleet/pepfleet/internal/format/text"
)

// Divisible reports whether a file that begins with head is plain FASTA, which
// can be cut before any line that begins with ">" and read piece by piece.
func Divisible(head []byte) bool {
	for line := range bytes.Lines(head) {
		if line = trimMargin(line); len(line) > 0 && line[0] != ';' && line[0] != '#' {
			return line[0] == '>' && !isPIR(line) && bytes.IndexByte(head, 0) < 0
		}
	}
	return false
}

// NextCut returns how far into r the first ">" after a line end lies, or io.EOF.
func NextCut(r io.Reader) (offset int64, err error) {
	lines := bufio.NewReader(r)
	for {
		line, err := lines.ReadSlice('\n')
		offset += int64(len(line))
		switch {
		case errors.Is(err, bufio.ErrBufferFull):
			continue
		case err != nil:
			return offset, err
		}
		if next, err := lines.Peek(1); err != nil || next[0] == '>' {
			return offset, err
		}
	}
}

// NewPieceReader reads a piece of a Divisible file. linesBefore is the number of lines that precede the piece.
func NewPieceReader(r io.Reader, file string, dialect Dialect, linesBefore int) (*Reader, error) {
	reader, err := NewReader(r, file, dialect)
	if err == nil {
		reader.marker = '>'
		reader.lines.Number = linesBefore
	}
	return reader, err
}

// Lines is the number of the last line that was read.
func (r *Reader) Lines() int { return r.lines.Number }

// FirstCut is NextCut for text in memory. It returns -1 if there is no cut.
func FirstCut(block []byte) int {
	if at := bytes.Index(block, []byte("\n>")); at >= 0 {
		return at + 1
	}
	return -1
}

// LastCut returns where the last header begins whose line is complete, or -1 if none but the first line is one.
func LastCut(block []byte) int {
	wholeLines := block[:bytes.LastIndexByte(block, '\n')+1]
	if at := bytes.LastIndex(wholeLines, []byte("\n>")); at >= 0 {
		return at + 1
	}
	return -1
}

// NewBlockReader reads a piece of a Divisible file that is in memory, with "\n" for line ends. Its lines count from 1.
// It moves each sequence together where it lies, and so overwrites the block. In return, its records last as long as the block.
func NewBlockReader(block []byte, file string, dialect Dialect) *Reader {
	return &Reader{file: file, dialect: dialect, lines: text.NewLinesOf(block), marker: '>', inPlace: true}
}

// NewRestReader reads text that package text has decoded already, and that follows pieces of so many lines.
func NewRestReader(decoded io.Reader, file string, dialect Dialect, linesBefore int) *Reader {
	reader := &Reader{file: file, dialect: dialect, lines: text.NewLines(decoded, maxLine)}
	if linesBefore > 0 {
		reader.marker = '>'
		reader.lines.Number = linesBefore
	}
	return reader
}
