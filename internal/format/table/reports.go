package table

import (
	"bytes"
	"io"
)

// Sample returns a second reader, of the rows that were read ahead: those of the first 1,000 lines, at most.
// It must be used up before the first row is read from t. Of a piece it has all rows, and may be read at any time.
func (t *Reader) Sample() *Reader {
	sample := *t
	sample.fields = nil
	sample.aheadErr = io.EOF
	sample.aside = func([]byte) {}
	return &sample
}

// joinOverflow makes one field of those from the last column on. Percolator gives each protein of a peptide a field.
func (t *Reader) joinOverflow() {
	if t.separator != '\t' {
		return
	}
	rest := t.row
	for range t.width - 1 {
		_, rest, _ = bytes.Cut(rest, []byte{'\t'})
	}
	rest = bytes.TrimRight(rest, "\t ")
	for i, c := range rest {
		if c == '\t' {
			rest[i] = ';'
		}
	}
}

// Unquote removes the quotes around a cell of an mzTab file, whose rows are split at every tab.
func Unquote(cell []byte) []byte {
	if n := len(cell); n >= 2 && cell[0] == '"' && cell[n-1] == '"' {
		return cell[1 : n-1]
	}
	return cell
}
