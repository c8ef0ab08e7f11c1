package fasta

import (
	"bytes"
	"unicode"
)

// Name returns the first word of a header.
func Name(header []byte) []byte {
	header = bytes.TrimLeftFunc(header, endsWord)
	if end := bytes.IndexFunc(header, endsWord); end >= 0 {
		return header[:end]
	}
	return header
}

// Description returns what follows the first word of a header.
func Description(header []byte) []byte {
	header = bytes.TrimLeftFunc(header, endsWord)
	return bytes.TrimLeftFunc(header[len(Name(header)):], endsWord)
}

// Accession returns the middle of a name such as sp|P12345|NAME, or else the name.
func Accession(header []byte) []byte {
	name := Name(header)
	_, rest, _ := bytes.Cut(name, []byte("|"))
	middle, last, ok := bytes.Cut(rest, []byte("|"))
	if !ok || len(middle) == 0 || bytes.IndexByte(last, '|') >= 0 {
		return name
	}
	return middle
}

// endsWord reports whether c is white space, which includes no-break spaces and the ^A between NCBI's merged headers.
func endsWord(c rune) bool { return c <= ' ' || c > unicode.MaxASCII && unicode.IsSpace(c) }
