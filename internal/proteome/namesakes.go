package proteome

import (
	"bytes"
	"fmt"
	"hash/maphash"
	"sync/atomic"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/peptide"
)

// maxCheckedNames keeps the memory of a NameChecker to a few MB. It is enough for the reviewed human proteome with its isoforms.
const maxCheckedNames = 50_000

// nameSlots leaves the hash table of names more than half empty.
const nameSlots = 1 << 17

// NameChecker finds records that have an earlier one's name but another sequence, for a job whose memory must not grow with
// its input. It compares every record with the first maxCheckedNames names. Input.EachDistinct remembers all names instead.
type NameChecker struct {
	seed  maphash.Seed
	files []string
	// first has the first record of each name, and slots is a hash table of their places in it, from 1.
	// That fits a core's cache, whereas filling a map took a fifth of a large digest's serial time.
	first []firstRecord
	slots [nameSlots]uint16
	// full says that those two change no more, so that any goroutine may read them.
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
	return &NameChecker{seed: maphash.MakeSeed(), first: make([]firstRecord, 0, maxCheckedNames)}
}

// NameKey is what a NameChecker needs of a record. It is zero for one that is known to need no check.
type NameKey struct{ nameHash, sequenceHash uint64 }

// Key does the part of the check that needs no order. Any goroutine may call it, also while another calls Add.
func (c *NameChecker) Key(r Record) NameKey {
	nameHash := maphash.Bytes(c.seed, fasta.Name(r.Header)) | 1 // Zero stands for no name.
	if c.full.Load() && *c.slot(nameHash) == 0 {
		return NameKey{}
	}
	return NameKey{nameHash: nameHash, sequenceHash: maphash.Bytes(c.seed, bytes.TrimSuffix(r.Seq, []byte{peptide.Stop}))}
}

// Add takes the next record, with its Key.
func (c *NameChecker) Add(r Record, key NameKey) {
	if key.nameHash == 0 {
		return
	}
	switch slot := c.slot(key.nameHash); {
	case *slot == 0 && len(c.first) < maxCheckedNames:
		if c.files == nil || c.files[len(c.files)-1] != r.File {
			c.files = append(c.files, r.File)
		}
		c.first = append(c.first, firstRecord{NameKey: key, file: uint32(len(c.files) - 1), line: uint32(r.Line)})
		*slot = uint16(len(c.first))
		if len(c.first) == maxCheckedNames {
			c.full.Store(true)
		}
	case *slot != 0 && c.first[*slot-1].sequenceHash != key.sequenceHash:
		first := c.first[*slot-1]
		c.conflicts++
		if c.example == "" {
			c.example = fmt.Sprintf("%s has the same name as the record at %s:%d", r.Label(), c.files[first.file], first.line)
		}
	}
}

// slot returns the place of a name in the hash table, which holds 0 if the name is not there.
func (c *NameChecker) slot(nameHash uint64) *uint16 {
	for i := nameHash >> 1; ; i++ {
		slot := &c.slots[i%nameSlots]
		if *slot == 0 || c.first[*slot-1].nameHash == nameHash {
			return slot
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
