package pepindex

import (
	"context"
	"errors"
	"hash/maphash"
	"math/bits"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/pepfleet/pepfleet/internal/hugepage"
	"github.com/pepfleet/pepfleet/internal/peptide"
)

// Table holds in memory how many proteins give each peptide of an index. It is for a job that looks up many batches of
// peptides, for each of which a Reader would read all of the index again. Any number of goroutines may share it.
//
// It holds a 64-bit hash in the place of each sequence, with a seed that differs in every process. A look-up compares
// only a few hashes, so its chance of mistaking one peptide for another is about 1 in 10^18.
type Table struct {
	settings Settings
	seed     maphash.Seed
	parts    []tablePart
}

// tablePart is a hash table with open addressing for one part of the index. It is filled when it is first needed.
type tablePart struct {
	Part
	slots   []slot
	filling sync.Mutex
	filled  atomic.Bool
}

// slot is free while its count is 0.
type slot struct {
	sequenceHash uint64
	Entry
}

const slotBytes = int64(unsafe.Sizeof(slot{}))

// Entry is what a Table knows of a peptide.
type Entry struct {
	// Count is how many proteins give the peptide, or Hidden.
	Count int32
	// Owner is the Table.HashName of the protein of a unique peptide.
	Owner uint32
}

// slotsFor leaves a quarter of the slots free, and at least one, so that every search ends.
func slotsFor(rows int64) int64 { return rows + rows/3 + 1 }

// TableBytes is the memory that a Table of the index takes once all of it is filled.
func (m Manifest) TableBytes() int64 {
	var slots int64
	for _, part := range m.Parts {
		slots += slotsFor(part.Rows)
	}
	return slots * slotBytes
}

// NewTable returns a table that is not yet filled. The caller must make sure that it can spare TableBytes.
func NewTable(m Manifest) *Table {
	t := &Table{settings: m.Settings, seed: maphash.MakeSeed(), parts: make([]tablePart, len(m.Parts))}
	free := hugepage.Make[slot](int(m.TableBytes() / slotBytes))
	for i, part := range m.Parts {
		n := slotsFor(part.Rows)
		t.parts[i].Part = part
		t.parts[i].slots, free = free[:n], free[n:]
	}
	return t
}

// HashName takes the name of a protein as a row lists it.
func (t *Table) HashName(name []byte) uint32 { return uint32(maphash.Bytes(t.seed, name)) }

// partOf returns the only part that can have a key.
// The loop has no branch on the key, which would be as good as random.
func (t *Table) partOf(key Key) int {
	first := 0
	for n := len(t.parts); n > 1; n -= n / 2 {
		_, isBefore := bits.Sub64(uint64(key), uint64(t.parts[first+n/2].First), 0)
		first += n / 2 * int(1-isBefore)
	}
	return first
}

// start returns the slot at which the search for a peptide begins. It depends on the key too,
// so that two peptides with one hash are unlikely to meet.
func (p *tablePart) start(key Key, sequenceHash uint64) int {
	at, _ := bits.Mul64(sequenceHash^uint64(key)*0x9E3779B97F4A7C15, uint64(len(p.slots)))
	return int(at)
}

// find returns the slot of a peptide, or else the free slot where it belongs.
func (p *tablePart) find(start int, sequenceHash uint64) *slot {
	for at := start; ; at++ {
		if at == len(p.slots) {
			at = 0
		}
		if s := &p.slots[at]; s.sequenceHash == sequenceHash || s.Count == 0 {
			return s
		}
	}
}

// fillAndUnlock reads a part into its slots, unless that is done. The caller has locked p.filling.
func (t *Table) fillAndUnlock(ctx context.Context, p *tablePart, index func() (*Reader, error)) error {
	defer p.filling.Unlock()
	if p.filled.Load() {
		return nil
	}
	reader, err := index()
	if err != nil {
		return err
	}
	var folder peptide.Folder
	var rows int64
	err = reader.eachGroup(ctx, p.Range, func(g *loadedGroup) error {
		rows += int64(len(g.keys))
		if rows > p.Rows {
			return reader.damaged(p.Part, errors.New("it has more rows than the manifest says"))
		}
		if err := reader.loadLists(g); err != nil {
			return err
		}
		t.addGroup(p, g, &folder)
		return nil
	})
	if err != nil {
		clear(p.slots)
		return err
	}
	p.filled.Store(true)
	return nil
}

// stride is how many slots are fetched from memory at once. Waiting for each in turn would take most of the time.
const stride = 64

// addGroup adds the rows of a group but its decoys, which no protein gives.
func (t *Table) addGroup(p *tablePart, g *loadedGroup, folder *peptide.Folder) {
	var slots [stride]slot
	var starts [stride]int
	for row := 0; row < len(g.keys); {
		n := 0
		for ; n < stride && row < len(g.keys); row++ {
			if g.decoys[row] {
				continue
			}
			s := &slots[n]
			s.sequenceHash = maphash.Bytes(t.seed, folder.Fold(g.sequences.at(row), t.settings.ILEqual))
			s.Count, s.Owner = g.counts[row], 0
			if peptide.Unique(int(s.Count)) {
				s.Owner = t.HashName(g.proteins.at(row))
			}
			starts[n] = p.start(g.keys[row], s.sequenceHash)
			n++
		}
		var fetched int32
		for _, start := range starts[:n] {
			fetched += p.slots[start].Count
		}
		keep(fetched)
		for i, s := range slots[:n] {
			*p.find(starts[i], s.sequenceHash) = s
		}
	}
}

// keep stops the compiler from dropping reads whose only purpose is to bring memory into the processor's cache.
//
//go:noinline
func keep(int32) {}
