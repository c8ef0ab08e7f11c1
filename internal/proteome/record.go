package proteome

import (
	"encoding/binary"
	"fmt"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/peptide"
)

// Record is a protein. Its slices are valid only during the call that gets it.
// Number counts all records of all sources from 0, the skipped ones too.
type Record struct {
	peptide.Protein
	Header []byte
	File   string
	Line   int
}

// Label names the record in errors.
func (r Record) Label() string {
	return fmt.Sprintf("%s:%d: protein %.80s", r.File, r.Line, fasta.Name(r.Header))
}

// Brief names the record where its file is known.
func (r Record) Brief() string { return fmt.Sprintf("%.80s (line %d)", fasta.Name(r.Header), r.Line) }

// AppendTo packs all of the record but its file, with numbers as varints.
func (r Record) AppendTo(packed []byte) []byte {
	for _, n := range [...]uint64{r.Number, uint64(r.Line), uint64(len(r.Header)), uint64(len(r.Seq))} {
		packed = binary.AppendUvarint(packed, n)
	}
	return append(append(packed, r.Header...), r.Seq...)
}

// Unpack appends the records of AppendTo. Their slices lie in packed, and so stay valid.
func Unpack(records []Record, packed []byte) ([]Record, error) {
	err := unpack(packed, "", func(r Record) error {
		records = append(records, r)
		return nil
	})
	return records, err
}

func unpack(packed []byte, file string, take func(Record) error) error {
	for len(packed) > 0 {
		var numbers [4]uint64 // The record's number and line, and the lengths of its header and sequence.
		for i := range numbers {
			n, size := binary.Uvarint(packed)
			if size <= 0 {
				return ErrMalformed
			}
			numbers[i] = n
			packed = packed[size:]
		}
		header, seq := numbers[2], numbers[3]
		if header > uint64(len(packed)) || seq > uint64(len(packed))-header {
			return ErrMalformed
		}
		protein := peptide.Protein{Number: numbers[0], Seq: packed[header : header+seq]}
		if err := take(Record{Protein: protein, Header: packed[:header], File: file, Line: int(numbers[1])}); err != nil {
			return err
		}
		packed = packed[header+seq:]
	}
	return nil
}
