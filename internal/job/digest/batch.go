package digest

import (
	"encoding/binary"
	"errors"
	"math"

	"github.com/pepfleet/pepfleet/internal/peptide"
)

// A task's input is a scope followed by records, with numbers as varints.

// scope is the part of each record's digest that a task does.
type scope struct {
	firstPass, endPass int
	// Peptides start in [from, to).
	from, to int
}

func wholeScope(passes int) scope { return scope{0, passes, 0, peptide.MaxResidues} }

type record struct {
	header []byte
	peptide.Protein
}

func (s scope) appendTo(batch []byte) []byte {
	for _, n := range [...]int{s.firstPass, s.endPass, s.from, s.to} {
		batch = binary.AppendUvarint(batch, uint64(n))
	}
	return batch
}

func (r record) appendTo(batch []byte) []byte {
	batch = binary.AppendUvarint(batch, r.Number)
	for _, field := range [...][]byte{r.header, r.Seq} {
		batch = append(binary.AppendUvarint(batch, uint64(len(field))), field...)
	}
	return batch
}

var errMalformed = errors.New("the task's input is malformed")

// batchReader returns zero values once err is set.
type batchReader struct {
	rest []byte
	err  error
}

func (b *batchReader) number(limit uint64) uint64 {
	n, size := binary.Uvarint(b.rest)
	if b.err != nil || size <= 0 || n > limit {
		b.err = errMalformed
		return 0
	}
	b.rest = b.rest[size:]
	return n
}

func (b *batchReader) field() []byte {
	n := int(b.number(peptide.MaxResidues))
	if n > len(b.rest) {
		b.err = errMalformed
		return nil
	}
	field := b.rest[:n]
	b.rest = b.rest[n:]
	return field
}

func (b *batchReader) scope(passes int) scope {
	next := func(limit int) int { return int(b.number(uint64(limit))) }
	return scope{next(passes), next(passes), next(peptide.MaxResidues), next(peptide.MaxResidues)}
}

func (b *batchReader) record() (r record, ok bool) {
	if len(b.rest) == 0 {
		return r, false
	}
	r.Number = b.number(math.MaxUint64)
	r.header = b.field()
	r.Seq = b.field()
	return r, b.err == nil
}
