package text

import (
	"bytes"
	"io"
)

// Format is a kind of file that is not text, but may hold a table.
type Format string

// The formats.
const (
	Zip     Format = "a zip archive or an Office document"
	Parquet Format = "a Parquet file"
)

// Binary is the error that NewReader returns for a file in one of these formats.
// A caller that knows the format can go on by reading Content, which is the whole file.
type Binary struct {
	Format  Format
	Content io.Reader
}

func (b *Binary) Error() string {
	return "this is " + string(b.Format) + ", not text; unpack it, or save it as plain text"
}

func binaryFormat(head []byte) Format {
	switch {
	case bytes.HasPrefix(head, []byte("PK\x03\x04")):
		return Zip
	case len(head) > 4 && string(head[:4]) == "PAR1" && bytes.IndexByte(head, 0) >= 0: // PAR1 is a protein too
		return Parquet
	}
	return ""
}
