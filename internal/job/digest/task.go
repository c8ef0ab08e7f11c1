package digest

import (
	"encoding/binary"

	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/proteome"
)

// The input of a task whose rows go to the dispatcher is a scope, as varints, followed by packed records.

type record = proteome.Record

// scope is the part of each record's digest that a task does.
type scope struct {
	firstPass, endPass int
	// Peptides start in [from, to).
	from, to int
}

func wholeScope(passes int) scope { return scope{0, passes, 0, peptide.MaxResidues} }

func (s scope) appendTo(input []byte) []byte {
	for _, n := range [...]int{s.firstPass, s.endPass, s.from, s.to} {
		input = binary.AppendUvarint(input, uint64(n))
	}
	return input
}

// readTask appends a task's records to records.
func readTask(input []byte, passes int, records []record) (scope, []record, error) {
	numbers := [...]int{passes, passes, peptide.MaxResidues, peptide.MaxResidues}
	for i, limit := range numbers {
		n, size := binary.Uvarint(input)
		if size <= 0 || n > uint64(limit) {
			return scope{}, nil, proteome.ErrMalformed
		}
		numbers[i], input = int(n), input[size:]
	}
	records, err := proteome.Unpack(records, input)
	return scope{numbers[0], numbers[1], numbers[2], numbers[3]}, records, err
}
