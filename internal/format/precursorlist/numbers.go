package precursorlist

import (
	"bytes"
	"io"
	"strconv"
)

// Numbered returns a writer that ends each row with its number, from 1, which MS2PIP takes as the spectrum_id.
func Numbered(w io.Writer) io.Writer { return &numberer{w: w} }

type numberer struct {
	w      io.Writer
	rows   int64
	buffer []byte
}

func (n *numberer) Write(p []byte) (int, error) {
	n.buffer = n.buffer[:0]
	for line := range bytes.Lines(p) {
		text, isWhole := bytes.CutSuffix(line, []byte{'\n'})
		n.buffer = append(n.buffer, text...)
		if isWhole {
			n.rows++
			n.buffer = append(strconv.AppendInt(append(n.buffer, '\t'), n.rows, 10), '\n')
		}
	}
	_, err := n.w.Write(n.buffer)
	return len(p), err
}
