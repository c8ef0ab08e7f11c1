package precursorlist

import (
	"bytes"
	"io"
	"strconv"
)

// Numbered returns a writer that adds to the rows of a Speller what only the whole list knows: MS2PIP's running number.
func (l Layout) Numbered(w io.Writer) io.Writer {
	if l != MS2PIP {
		return w
	}
	return &numberer{w: w}
}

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
