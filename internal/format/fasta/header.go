package fasta

import (
	"bytes"
	"unicode"

	"github.com/pepfleet/pepfleet/internal/peptide/protname"
)

// Name returns the first word of a header.
func Name(header []byte) []byte {
	header = bytes.TrimLeftFunc(header, endsWord)
	// Nearly every name is ASCII, which needs no decoding.
	plain := 0
	for plain < len(header) && header[plain] > ' ' && header[plain] <= unicode.MaxASCII {
		plain++
	}
	if end := bytes.IndexFunc(header[plain:], endsWord); end >= 0 {
		return header[:plain+end]
	}
	return header
}

// Description returns what follows the first word of a header.
func Description(header []byte) []byte {
	header = bytes.TrimLeftFunc(header, endsWord)
	return bytes.TrimLeftFunc(header[len(Name(header)):], endsWord)
}

// Identify returns all that a header says of its protein.
func Identify(header []byte) protname.Name {
	return protname.Parse(string(Name(header)), string(Description(header)))
}

// Accession returns P12345 of a name such as sp|P12345|NAME, or else the name.
func Accession(header []byte) []byte { return []byte(protname.ParseID(string(Name(header))).Accession) }

// endsWord reports whether c is white space, which includes no-break spaces and the ^A between NCBI's merged headers.
func endsWord(c rune) bool { return c <= ' ' || c > unicode.MaxASCII && unicode.IsSpace(c) }

// Renamed returns a header with another first word.
func Renamed(header []byte, name string) []byte {
	description := Description(header)
	if len(description) == 0 {
		return []byte(name)
	}
	return append([]byte(name+" "), description...)
}
