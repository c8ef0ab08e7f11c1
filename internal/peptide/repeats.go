package peptide

import (
	"bytes"
	"fmt"
	"hash/maphash"
)

// Repeat says how a record relates to those before it.
type Repeat uint8

// A record has a new name, or an earlier record's name with another sequence, or both its name and its sequence.
// Only in the last case is it the same protein.
const (
	NewName Repeat = iota
	SameName
	SameProtein
)

// RepeatFinder recognises the repeated records of a database by 64-bit hashes, in about 30 bytes for each.
type RepeatFinder struct {
	seed maphash.Seed
	// first maps the hash of each name to that of its first sequence. later has the other pairs of name and sequence.
	first map[uint64]uint64
	later map[[2]uint64]bool
}

// NewRepeatFinder returns a finder that has seen no record.
func NewRepeatFinder() *RepeatFinder {
	return &RepeatFinder{maphash.MakeSeed(), map[uint64]uint64{}, map[[2]uint64]bool{}}
}

// RecordHashes stand for a record's name and sequence.
type RecordHashes struct{ Name, Seq uint64 }

// Hash prepares a record for Add. Any goroutine may call it at any time.
func (r *RepeatFinder) Hash(name, seq []byte) RecordHashes {
	return RecordHashes{Name: maphash.Bytes(r.seed, name), Seq: maphash.Bytes(r.seed, bytes.TrimSuffix(seq, []byte{Stop}))}
}

// Add notes a record, and says how it relates to those before it.
func (r *RepeatFinder) Add(hashes RecordHashes) Repeat {
	nameHash, seqHash := hashes.Name, hashes.Seq
	switch first, named := r.first[nameHash]; {
	case !named:
		r.first[nameHash] = seqHash
		return NewName
	case first == seqHash || r.later[[2]uint64{nameHash, seqHash}]:
		return SameProtein
	default:
		r.later[[2]uint64{nameHash, seqHash}] = true
		return SameName
	}
}

// Repeats counts records by their Repeat, and keeps the place of the first of each kind.
type Repeats [SameProtein + 1]struct {
	Records int64  `json:"records"`
	First   string `json:"first,omitempty"`
}

// Add counts a record.
func (r *Repeats) Add(repeat Repeat, file string, line int, name []byte) {
	r[repeat].Records++
	if r[repeat].Records == 1 {
		r[repeat].First = fmt.Sprintf("%s:%d: %.80s", file, line, name)
	}
}

// Warnings says how the repeated records were counted.
func (r *Repeats) Warnings() (warnings []string) {
	for repeat, explanation := range [...]string{
		SameName:    "has an earlier record's name but another sequence, so they count as two proteins",
		SameProtein: "repeats an earlier record, so they count as one protein",
	} {
		if kind := r[repeat]; explanation != "" && kind.Records > 0 {
			warnings = append(warnings, fmt.Sprintf("%s %s (records like it: %d)", kind.First, explanation, kind.Records))
		}
	}
	return warnings
}
