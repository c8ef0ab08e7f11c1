package proteome

import (
	"bytes"
	"fmt"
	"hash/maphash"
	"sync/atomic"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/hugepage"
	"github.com/pepfleet/pepfleet/internal/peptide"
)

// maxCheckedNames keeps the memory of a NameChecker to a few MB. It is enough for the reviewed human proteome with its isoforms.
const maxCheckedNames = 50_000

// These sizes of the table of names are powers of two, and leave it at least half empty.
const fewSlots, allSlots = 1 << 10, 1 << 17

// NameChecker finds records that have an earlier one's name but another sequence, for a job whose memory must not grow with
// its input. It compares every record with the first maxCheckedNames names. Input.EachDistinct remembers all names instead.
type NameChecker struct {
	seed  maphash.Seed
	files []string
	// first is a hash table with the first record of each of so many names. It is no map, because the
	// page faults of filling one were a fifth of a large digest's serial time.
	first []firstRecord
	names int
	// full says that first changes no more, so that any goroutine may read it.
	full atomic.Bool
	// conflicts counts the records that were found, and example describes the first of them.
	conflicts int
	example   string
}

type firstRecord struct {
	NameKey
	// file is an index of NameChecker.files.
	file, line uint32
}

// NewNameChecker returns a checker that has seen no record.
func NewNameChecker() *NameChecker {
	return &NameChecker{seed: maphash.MakeSeed(), first: make([]firstRecord, fewSlots)}
}

// NameKey is what a NameChecker needs of a record. It is zero for one that is known to need no check.
type NameKey struct{ nameHash, sequenceHash uint64 }

// Key does the part of the check that needs no order. Any goroutine may call it, also while another calls Add.
func (c *NameChecker) Key(r Record) NameKey {
	nameHash := maphash.Bytes(c.seed, fasta.Name(r.Header)) | 1 // Zero stands for no name.
	if c.full.Load() && c.slot(nameHash).nameHash == 0 {
		return NameKey{}
	}
	return NameKey{nameHash: nameHash, sequenceHash: maphash.Bytes(c.seed, bytes.TrimSuffix(r.Seq, []byte{peptide.Stop}))}
}

// Add takes the next record, with its Key.
func (c *NameChecker) Add(r Record, key NameKey) {
	if key.nameHash == 0 {
		return
	}
	switch first := c.slot(key.nameHash); {
	case first.nameHash == 0 && c.names < maxCheckedNames:
		if c.files == nil || c.files[len(c.files)-1] != r.File {
			c.files = append(c.files, r.File)
		}
		*first = firstRecord{NameKey: key, file: uint32(len(c.files) - 1), line: uint32(r.Line)}
		c.names++
		c.makeRoom()
		if c.names == maxCheckedNames {
			c.full.Store(true)
		}
	case first.nameHash != 0 && first.sequenceHash != key.sequenceHash:
		c.conflicts++
		if c.example == "" {
			c.example = fmt.Sprintf("%s has the same name as the record at %s:%d", r.Label(), c.files[first.file], first.line)
		}
	}
}

// slot returns the place of a name in the table, which is empty if the name is not there.
func (c *NameChecker) slot(nameHash uint64) *firstRecord {
	mask := uint64(len(c.first) - 1)
	for i := nameHash >> 1; ; i++ {
		if slot := &c.first[i&mask]; slot.nameHash == nameHash || slot.nameHash == 0 {
			return slot
		}
	}
}

// makeRoom gives the table its full size in one step, once the input has proved large.
func (c *NameChecker) makeRoom() {
	if c.names != fewSlots/2 {
		return
	}
	few := c.first
	c.first = hugepage.Make[firstRecord](allSlots)
	for _, record := range few {
		if record.nameHash != 0 {
			*c.slot(record.nameHash) = record
		}
	}
}

// Warning is empty if no name has had two sequences.
func (c *NameChecker) Warning() string {
	if c.conflicts == 0 {
		return ""
	}
	return fmt.Sprintf("%s, but another sequence, so their peptides go under one name (records like it: %d)", c.example, c.conflicts)
}
