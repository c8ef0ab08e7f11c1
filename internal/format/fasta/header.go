package fasta

import "bytes"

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

// split takes any control character for a space, as is the ^A between NCBI's merged headers.
func split(header []byte) (name, description []byte) {
	header = skipSpace(header)
	end := 0
	for end < len(header) && header[end] > ' ' {
		end++
	}
	return header[:end], skipSpace(header[end:])
}

func skipSpace(b []byte) []byte {
	for len(b) > 0 && b[0] <= ' ' {
		b = b[1:]
	}
	return b
}
