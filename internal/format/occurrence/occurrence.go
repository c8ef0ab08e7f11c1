// Package occurrence is the form in which a digest hands its peptides to further steps of the same command.
//
// A Writer packs a Record for each place where a form occurs. Bins sorts the records by mass in a temporary file,
// so that all copies and all isomers of a peptide meet in one batch. No record outlasts its command.
package occurrence

import (
	"encoding/binary"
	"errors"
	"math"

	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

// Record is one form of a peptide in one protein. Its slices lie in the bytes that it was read from.
type Record struct {
	// Mass is that of the unmodified peptide, or 0 if it has none.
	Mass     peptide.Mass
	Sequence []byte
	// Form has the channel and the modifications, as Decode reads them. Equal forms have equal bytes.
	Form []byte
	// Owner is the protein's name, or else what Options.Owner has asked for.
	Owner   []byte
	details []byte
}

// A record begins with its whole size in four bytes, and its mass in eight. Its other fields follow, each after its length.
const headBytes = 12

// ErrDamaged is for bytes that no Writer has written.
var ErrDamaged = errors.New("the peptides of an earlier step are damaged; run the command again")

// wholeSize returns the size of the first record, or 0 if some of it is still to come.
func wholeSize(packed []byte) int {
	if len(packed) < headBytes {
		return 0
	}
	size := max(headBytes, int(binary.LittleEndian.Uint32(packed)))
	if size > len(packed) {
		return 0
	}
	return size
}

func massOf(packed []byte) peptide.Mass { return peptide.Mass(binary.LittleEndian.Uint64(packed[4:])) }

// Read takes the record from the start of packed.
func (r *Record) Read(packed []byte) (rest []byte, err error) {
	size := wholeSize(packed)
	if size == 0 {
		return nil, ErrDamaged
	}
	r.Mass = massOf(packed)
	fields := packed[headBytes:size]
	r.Sequence, fields = cutField(fields)
	r.Form, fields = cutField(fields)
	r.Owner, r.details = cutField(fields)
	if len(r.Sequence) == 0 || r.details == nil {
		return nil, ErrDamaged
	}
	return packed[size:], nil
}

// cutField returns nil for both if the field does not fit.
func cutField(packed []byte) (field, rest []byte) {
	length, n := binary.Uvarint(packed)
	if n <= 0 || length > uint64(len(packed)-n) {
		return nil, nil
	}
	return packed[n : n+int(length)], packed[n+int(length):]
}

func appendField(packed, field []byte) []byte {
	return append(binary.AppendUvarint(packed, uint64(len(field))), field...)
}

func cutNumber(packed []byte) (number uint64, rest []byte) {
	number, n := binary.Uvarint(packed)
	if n <= 0 {
		return math.MaxUint64, nil
	}
	return number, packed[n:]
}

// Decode appends the modifications to placed, and returns the index of the channel. mods is the recipe's ModTable.
func (r *Record) Decode(placed []chem.Placed, mods []*chem.Mod) (_ []chem.Placed, channel int, err error) {
	number, rest := cutNumber(r.Form)
	for len(rest) > 0 {
		var slot, mod uint64
		slot, rest = cutNumber(rest)
		mod, rest = cutNumber(rest)
		if mod >= uint64(len(mods)) || slot > uint64(len(r.Sequence)+1) {
			return nil, 0, ErrDamaged
		}
		placed = append(placed, chem.Placed{Slot: int32(slot), Mod: mods[mod]})
	}
	return placed, int(number), nil
}

// Details is what a record has if Options.Details was set.
type Details struct {
	Span peptide.Span
	// Specific says that both ends are sites or ends of the protein.
	Specific bool
	Scores   []column.Score
}

func (d Details) appendTo(packed []byte) []byte {
	specific := int32(0)
	if d.Specific {
		specific = 1
	}
	for _, n := range [...]int32{d.Span.Start, d.Span.Missed, specific} {
		packed = binary.AppendUvarint(packed, uint64(n))
	}
	for _, score := range d.Scores {
		packed = appendField(binary.AppendUvarint(packed, math.Float64bits(score.Number)), []byte(score.Text))
	}
	return packed
}

// Details returns them in memory of their own.
func (r *Record) Details() Details {
	start, rest := cutNumber(r.details)
	missed, rest := cutNumber(rest)
	specific, rest := cutNumber(rest)
	d := Details{Specific: specific == 1}
	d.Span = peptide.Span{Start: int32(start), End: int32(start) + int32(len(r.Sequence)), Missed: int32(missed)}
	for len(rest) > 0 {
		var bits uint64
		var text []byte
		bits, rest = cutNumber(rest)
		text, rest = cutField(rest)
		d.Scores = append(d.Scores, column.Score{Number: math.Float64frombits(bits), Text: string(text)})
	}
	return d
}

// Stream is a writer that passes each record on as soon as it is whole. The record is valid during the call.
type Stream struct {
	Take    func(*Record) error
	pending []byte
}

func (s *Stream) Write(p []byte) (n int, err error) {
	s.pending = append(s.pending, p...)
	rest := s.pending
	var r Record
	for wholeSize(rest) > 0 {
		if rest, err = r.Read(rest); err != nil {
			return 0, err
		}
		if err := s.Take(&r); err != nil {
			return 0, err
		}
	}
	s.pending = append(s.pending[:0], rest...)
	return len(p), nil
}
