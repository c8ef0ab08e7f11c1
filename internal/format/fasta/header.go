package fasta

import (
	"bytes"
	"unicode"
)

// Name returns the first word of a header.
func Name(header []byte) []byte {
	name, _ := split(header)
	return name
}

// Description returns what follows the first word of a header.
func Description(header []byte) []byte {
	_, description := split(header)
	return description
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

func split(header []byte) (name, description []byte) {
	header = bytes.TrimLeftFunc(header, endsWord)
	end := bytes.IndexFunc(header, endsWord)
	if end < 0 {
		return header, nil
	}
	return header[:end], bytes.TrimLeftFunc(header[end:], endsWord)
}

// endsWord includes no-break spaces, and the ^A between NCBI's merged headers.
func endsWord(c rune) bool { return c <= ' ' || c > unicode.MaxASCII && unicode.IsSpace(c) }
