package fasta

import (
	"bufio"
	"bytes"
	"errors"
	"io"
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
