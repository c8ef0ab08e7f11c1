package fasta

import (
	"bufio"
	"io"
	"slices"
)

// lineWidth is that of UniProt's files.
const lineWidth = 60

// Writer writes FASTA records.
type Writer struct {
	out    *bufio.Writer
	record []byte
}

// NewWriter returns a writer, which the caller must Flush.
func NewWriter(w io.Writer) *Writer { return &Writer{out: bufio.NewWriterSize(w, 256<<10)} }

// Write writes a record. The header is one line, without its ">".
func (w *Writer) Write(header, seq []byte) error {
	w.record = append(w.record[:0], '>')
	w.record = append(append(w.record, header...), '\n')
	for line := range slices.Chunk(seq, lineWidth) {
		w.record = append(append(w.record, line...), '\n')
	}
	_, err := w.out.Write(w.record)
	return err
}

// Flush writes what is left.
func (w *Writer) Flush() error { return w.out.Flush() }
