package pepindex

import (
	"context"
	"hash/maphash"
	"slices"

	"github.com/pepfleet/pepfleet/internal/peptide"
)

// Lookup gathers a batch of peptides, and looks them up in a Table. It is for one goroutine.
type Lookup struct {
	table   *Table
	scale   *peptide.ModifiedMasses
	folder  peptide.Folder
	protein []byte

	probes []probe
	// needed says of each part of the table whether a probe goes there.
	needed  []bool
	entries []Entry
}

// probe is the search for one peptide. It has no part if the peptide is outside the limits of the index.
type probe struct {
	part         *tablePart
	start        int
	sequenceHash uint64
}

// NewLookup returns an empty batch.
func (t *Table) NewLookup() *Lookup {
	return &Lookup{table: t, scale: t.settings.NewScale(), needed: make([]bool, len(t.parts))}
}

// Load sets the protein of the peptides that follow.
func (l *Lookup) Load(protein []byte) {
	l.protein = protein
	l.scale.Load(protein)
}

// Add adds a span of the protein, which must not be empty, to the batch.
func (l *Lookup) Add(start, end int32) {
	t := l.table
	sequence := l.protein[start:end]
	mass, hasMass := l.scale.Of(start, end)
	if !t.settings.Limits.Admits(len(sequence), mass, hasMass) {
		l.probes = append(l.probes, probe{})
		return
	}
	key := KeyOf(sequence, mass, hasMass)
	number := t.partOf(key)
	l.needed[number] = true
	part := &t.parts[number]
	hash := maphash.Bytes(t.seed, l.folder.Fold(sequence, t.settings.ILEqual))
	l.probes = append(l.probes, probe{part, part.start(key, hash), hash})
}

// Entries empties the batch, and returns an entry for each of its peptides. They are valid until the next call.
// index returns a reader of the table's index, and is called only for parts that the table still lacks.
func (l *Lookup) Entries(ctx context.Context, index func() (*Reader, error)) ([]Entry, error) {
	probes := l.probes
	l.probes = l.probes[:0]
	if err := l.fillNeeded(ctx, index); err != nil {
		return nil, err
	}
	l.entries = slices.Grow(l.entries[:0], len(probes))
	for some := range slices.Chunk(probes, stride) {
		var fetched int32
		for _, p := range some {
			if p.part != nil {
				fetched += p.part.slots[p.start].Count
			}
		}
		keep(fetched)
		for _, p := range some {
			entry := Entry{Count: Hidden}
			if p.part != nil {
				entry = p.part.find(p.start, p.sequenceHash).Entry
			}
			l.entries = append(l.entries, entry)
		}
	}
	return l.entries, nil
}

// fillNeeded first fills the parts that no other goroutine is filling, and then waits for the rest. So all share that work.
func (l *Lookup) fillNeeded(ctx context.Context, index func() (*Reader, error)) error {
	defer clear(l.needed)
	var busy []*tablePart
	for i := range l.table.parts {
		part := &l.table.parts[i]
		if !l.needed[i] || part.filled.Load() {
			continue
		}
		if !part.filling.TryLock() {
			busy = append(busy, part)
		} else if err := l.table.fillAndUnlock(ctx, part, index); err != nil {
			return err
		}
	}
	for _, part := range busy {
		// The other goroutine may fail, as when its task is cancelled. The part is then filled here.
		part.filling.Lock()
		if err := l.table.fillAndUnlock(ctx, part, index); err != nil {
			return err
		}
	}
	return nil
}
