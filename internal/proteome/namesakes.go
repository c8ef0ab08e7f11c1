package proteome

import (
	"bytes"
	"fmt"
	"hash/maphash"
	"maps"
	"sync/atomic"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/peptide"
)

// maxCheckedNames keeps the memory of a NameChecker to a few MB. It is enough for the reviewed human proteome with its isoforms.
const maxCheckedNames = 50_000

// NameChecker finds records that have an earlier one's name but another sequence, for a job whose memory must not grow with
// its input. It compares every record with the first maxCheckedNames names. Input.EachDistinct remembers all names instead.
type NameChecker struct {
	seed  maphash.Seed
	files []string
	// first has the first record of each name, by the hash of the name.
	first map[uint64]firstRecord
	// full says that first changes no more, so that any goroutine may read it.
	full atomic.Bool
	// conflicts counts the records that were found, and example describes the first of them.
	conflicts int
	example   string
}

type firstRecord struct {
	sequenceHash uint64
	// file is an index of NameChecker.files.
	file, line uint32
}

// NewNameChecker returns a checker that has seen no record.
func NewNameChecker() *NameChecker {
	return &NameChecker{seed: maphash.MakeSeed(), first: map[uint64]firstRecord{}}
}

// NameKey is what a NameChecker needs of a record. It is zero for one that is known to need no check.
type NameKey struct {
	nameHash, sequenceHash uint64
	needsCheck             bool
}

// Key does the part of the check that needs no order. Any goroutine may call it, also while another calls Add.
func (c *NameChecker) Key(r Record) NameKey {
	nameHash := maphash.Bytes(c.seed, fasta.Name(r.Header))
	if c.full.Load() {
		if _, isKnown := c.first[nameHash]; !isKnown {
			return NameKey{}
		}
	}
	sequenceHash := maphash.Bytes(c.seed, bytes.TrimSuffix(r.Seq, []byte{peptide.Stop}))
	return NameKey{nameHash: nameHash, sequenceHash: sequenceHash, needsCheck: true}
}

// Add takes the next record, with its Key.
func (c *NameChecker) Add(r Record, key NameKey) {
	if !key.needsCheck {
		return
	}
	first, isKnown := c.first[key.nameHash]
	switch {
	case !isKnown && c.full.Load():
	case !isKnown:
		c.makeRoom()
		if c.files == nil || c.files[len(c.files)-1] != r.File {
			c.files = append(c.files, r.File)
		}
		c.first[key.nameHash] = firstRecord{sequenceHash: key.sequenceHash, file: uint32(len(c.files) - 1), line: uint32(r.Line)}
		if len(c.first) == maxCheckedNames {
			c.full.Store(true)
		}
	case first.sequenceHash != key.sequenceHash:
		c.conflicts++
		if c.example == "" {
			c.example = fmt.Sprintf("%s has the same name as the record at %s:%d", r.Label(), c.files[first.file], first.line)
		}
	}
}

// makeRoom gives the map its full size in one step, once the input has proved large. Growing bit by bit costs more than the checks.
func (c *NameChecker) makeRoom() {
	const few = 2000
	if len(c.first) == few {
		full := make(map[uint64]firstRecord, maxCheckedNames)
		maps.Copy(full, c.first)
		c.first = full
	}
}

// Warning is empty if no name has had two sequences.
func (c *NameChecker) Warning() string {
	if c.conflicts == 0 {
		return ""
	}
	return fmt.Sprintf("%s, but another sequence, so their peptides go under one name (records like it: %d)", c.example, c.conflicts)
}
