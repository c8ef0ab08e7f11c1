package comparison

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/pepfleet/pepfleet/internal/peptide"
)

// LongestCounted is the last entry of PeptideCounts.Lengths, which also counts all that are longer.
const LongestCounted = 200

// PeptideCounts counts the distinct peptides of one enzyme and setting. Those of partitions add up.
type PeptideCounts struct {
	// Peptides and Unique have an entry for each protein.
	Peptides, Unique []uint32
	// Lengths counts the peptides of the whole proteome by their length.
	Lengths []int64
	// Map has the residues of the atlas that any peptide covers, and UniqueMap those that a unique one does.
	Map, UniqueMap Bits
}

func newPeptideCounts(a MapLayout) PeptideCounts {
	return PeptideCounts{
		Peptides: make([]uint32, len(a.origins)), Unique: make([]uint32, len(a.origins)),
		Lengths: make([]int64, LongestCounted+1), Map: newBits(a.Size), UniqueMap: newBits(a.Size),
	}
}

// Partition is one of so many shares of the peptides. Equal peptides are in the same.
type Partition struct{ Index, Of int }

// Counter takes a PeptideCounts under several settings at once. It sorts peptides into
// buckets that fit a processor's cache, and finds the equal ones in each. A hash
// only says where to look: it is their residues that make two peptides equal.
//
// It reuses its memory, so each goroutine needs its own.
type Counter struct {
	spelling  Proteome
	atlas     MapLayout
	gate      *gate
	partition Partition
	buckets   [256][]occurrence

	// These are for one bucket. A slot has the number of an entry, plus one.
	slots   []uint32
	entries []entry
	visits  []visit
}

// occurrence is a peptide at one place.
type occurrence struct {
	peptide.Span
	protein, hash uint32
}

// entry is a distinct peptide. The same residues can have different numbers of
// missed cleavages in different places, so all is known for each setting.
type entry struct {
	first *occurrence
	// protein is the latest that gave it, and here the settings under which it did.
	protein uint32
	here    mask
	// given and again are the settings under which at least one and at least two proteins gave it.
	given, again mask
}

// visit links an occurrence to its entry, with the settings under which it was the first in its protein.
type visit struct {
	entry *entry
	fresh mask
}

// NewCounter compares peptides as spelling has them, and has room for so many before it must grow.
func NewCounter(spelling Proteome, atlas MapLayout, room int) *Counter {
	c := &Counter{spelling: spelling, atlas: atlas}
	each := room / len(c.buckets) * 9 / 8
	block := make([]occurrence, each*len(c.buckets))
	for i := range c.buckets {
		c.buckets[i] = block[i*each : i*each : (i+1)*each]
	}
	return c
}

// Begin starts a count under up to AtOnce settings.
func (c *Counter) Begin(settings []Setting, partition Partition) {
	c.gate, c.partition = newGate(settings), partition
	for i := range c.buckets {
		c.buckets[i] = c.buckets[i][:0]
	}
}

// Add takes peptides in the order of their proteins, and keeps those of the partition.
func (c *Counter) Add(protein int, spans []peptide.Span) {
	seq := c.spelling.Seq(protein)
	for _, span := range spans {
		h := hash(seq[span.Start:span.End])
		if partition, _ := bits.Mul64(h, uint64(c.partition.Of)); int(partition) == c.partition.Index {
			bucket := &c.buckets[uint8(h>>32)]
			*bucket = append(*bucket, occurrence{span, uint32(protein), uint32(h)})
		}
	}
}

// hash is the same in every process, as partitions need and hash/maphash is not.
// To change it is to change the fleet's protocol.
func hash(seq []byte) uint64 {
	mix := func(x uint64) uint64 {
		high, low := bits.Mul64(x, 0x9E3779B97F4A7C15)
		return high ^ low
	}
	h, word := mix(uint64(len(seq))), uint64(0)
	for ; len(seq) > 8; seq = seq[8:] {
		h = mix(h ^ binary.LittleEndian.Uint64(seq))
	}
	if cap(seq) >= 8 {
		word = binary.LittleEndian.Uint64(seq[:8]) & (^uint64(0) >> (64 - 8*len(seq)))
	} else {
		for i, residue := range seq {
			word |= uint64(residue) << (8 * i)
		}
	}
	return mix(mix(h ^ word))
}

// Finish returns a census for each setting.
func (c *Counter) Finish() []PeptideCounts {
	censuses := make([]PeptideCounts, len(c.gate.settings))
	for i := range censuses {
		censuses[i] = newPeptideCounts(c.atlas)
	}
	for _, bucket := range &c.buckets {
		c.group(bucket)
		for i := range c.entries {
			e := &c.entries[i]
			for s := range e.given.settings() {
				censuses[s].Lengths[min(e.first.End-e.first.Start, LongestCounted)]++
			}
		}
		for i, v := range c.visits {
			c.credit(censuses, &bucket[i], v)
		}
	}
	return censuses
}

// group makes the entries and visits of a bucket.
func (c *Counter) group(bucket []occurrence) {
	size := 2 << bits.Len(uint(len(bucket)))
	c.slots = slices.Grow(c.slots[:0], size)[:size]
	clear(c.slots)
	c.entries, c.visits = slices.Grow(c.entries[:0], len(bucket)), c.visits[:0] // entries must not move
	for i := range bucket {
		o := &bucket[i]
		e := c.find(o)
		if e.protein != o.protein {
			e.protein, e.here = o.protein, 0
		}
		fresh := c.gate.admit(o.Span) &^ e.here
		e.again |= e.given & fresh
		e.given |= fresh
		e.here |= fresh
		c.visits = append(c.visits, visit{e, fresh})
	}
}

func (c *Counter) find(o *occurrence) *entry {
	for at := o.hash; ; at++ {
		slot := &c.slots[at&uint32(len(c.slots)-1)]
		if *slot == 0 {
			c.entries = append(c.entries, entry{first: o})
			*slot = uint32(len(c.entries))
			return &c.entries[*slot-1]
		}
		if e := &c.entries[*slot-1]; e.first.hash == o.hash && bytes.Equal(c.residues(e.first), c.residues(o)) {
			return e
		}
	}
}

func (c *Counter) residues(o *occurrence) []byte {
	return c.spelling.Seq(int(o.protein))[o.Start:o.End]
}

// credit counts an occurrence for its protein.
func (c *Counter) credit(censuses []PeptideCounts, o *occurrence, v visit) {
	for s := range v.fresh.settings() {
		censuses[s].Peptides[o.protein]++
		if v.entry.unique(s) {
			censuses[s].Unique[o.protein]++
		}
	}
	if origin := c.atlas.origins[o.protein]; origin >= 0 {
		for s := range c.gate.admit(o.Span).settings() {
			censuses[s].Map.fill(origin+int(o.Start), origin+int(o.End))
			if v.entry.unique(s) {
				censuses[s].UniqueMap.fill(origin+int(o.Start), origin+int(o.End))
			}
		}
	}
}

func (e *entry) unique(setting int) bool {
	return peptide.Unique(int(e.given>>setting&1 + e.again>>setting&1))
}
