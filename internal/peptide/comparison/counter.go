package comparison

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/pepfleet/pepfleet/internal/hugepage"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/bitset"
)

// Bits is a set of residues.
type Bits = bitset.Set

// LongestCounted is the last entry of PeptideCounts.Lengths, which also counts all that are longer.
const LongestCounted = 200

// PeptideCounts counts the distinct peptides of one enzyme and setting. The counts of shares can be added up.
type PeptideCounts struct {
	// Peptides and Unique have an entry for each protein.
	Peptides, Unique []uint32
	// Lengths counts the peptides of the whole proteome by their length.
	Lengths []int64
	// Map has the residues of the MapLayout that any peptide covers, and UniqueMap those that a unique one does.
	Map, UniqueMap Bits
}

func newPeptideCounts(layout MapLayout) PeptideCounts {
	return PeptideCounts{
		Peptides:  make([]uint32, len(layout.origins)),
		Unique:    make([]uint32, len(layout.origins)),
		Lengths:   make([]int64, LongestCounted+1),
		Map:       bitset.New(layout.Size),
		UniqueMap: bitset.New(layout.Size),
	}
}

// Counter makes the PeptideCounts of several settings at once. It sorts peptides into buckets that fit in a
// processor's cache, and finds the equal ones in each. A hash only says where to look: two peptides are
// equal if their residues are.
//
// It reuses its memory, so each goroutine needs its own.
type Counter struct {
	spelling Proteome
	layout   MapLayout
	filter   *settingFilter
	counts   []PeptideCounts
	buckets  [256][]occurrence

	// tallies has those of each protein's settings side by side, so that a peptide touches one place in memory and not one for each.
	tallies []tally
	// touched is a sum of bytes that were read only to bring them into the processor's cache.
	touched byte

	// These describe the bucket that is being counted. slots is a hash table, in which
	// a slot has the index of an entry plus one, or 0 if it is free.
	slots   []uint32
	entries []entry
	visits  []visit
}

// tally counts the peptides of one protein under one setting.
type tally struct{ peptides, unique uint32 }

// occurrence is a peptide at one place.
type occurrence struct {
	peptide.Span
	protein, hash uint32
}

// entry is a distinct peptide. The same residues can have different numbers of missed cleavages in
// different places, so everything is recorded for each setting.
type entry struct {
	first *occurrence
	// protein is the latest protein that gave the peptide, and here has the settings under which it did.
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

// NewCounter returns a counter that compares peptides by their residues in spelling.
// It has memory for room peptides, and grows if there are more.
func NewCounter(spelling Proteome, layout MapLayout, room int) *Counter {
	c := &Counter{spelling: spelling, layout: layout}
	each := room / len(c.buckets) * 9 / 8
	block := hugepage.Make[occurrence](each * len(c.buckets))
	for i := range c.buckets {
		c.buckets[i] = block[i*each : i*each : (i+1)*each]
	}
	return c
}

// Begin starts a count under up to AtOnce settings.
func (c *Counter) Begin(settings []Setting) {
	c.filter = newSettingFilter(settings)
	c.counts = make([]PeptideCounts, len(settings))
	for i := range c.counts {
		c.counts[i] = newPeptideCounts(c.layout)
	}
	tallies := len(settings) * len(c.layout.origins)
	c.tallies = slices.Grow(c.tallies[:0], tallies)[:tallies]
	clear(c.tallies)
	c.emptyBuckets()
}

func (c *Counter) emptyBuckets() {
	for i := range c.buckets {
		c.buckets[i] = c.buckets[i][:0]
	}
}

// Add takes peptides in the order of their proteins.
func (c *Counter) Add(protein int, spans []peptide.Span) {
	seq := c.spelling.Seq(protein)
	for _, span := range spans {
		c.add(protein, span, seq[span.Start:span.End])
	}
}

func (c *Counter) add(protein int, span peptide.Span, residues []byte) {
	h := hash(residues)
	bucket := &c.buckets[uint8(h>>32)]
	*bucket = append(*bucket, occurrence{span, uint32(protein), uint32(h)})
}

// hash gives the same value in every process, which shares need and hash/maphash does not do.
// Changing it changes the fleet's protocol.
func hash(seq []byte) uint64 {
	mix := func(x uint64) uint64 {
		high, low := bits.Mul64(x, 0x9E3779B97F4A7C15)
		return high ^ low
	}
	h := mix(uint64(len(seq)))
	for ; len(seq) > 8; seq = seq[8:] {
		h = mix(h ^ binary.LittleEndian.Uint64(seq))
	}
	// The last residues are read as a whole word, in which whatever follows them is masked.
	if cap(seq) < 8 {
		seq = append(make([]byte, 0, 8), seq...)
	}
	word := binary.LittleEndian.Uint64(seq[:8]) & (^uint64(0) >> (64 - 8*len(seq)))
	return mix(mix(h ^ word))
}

// Finish returns the counts of each setting.
func (c *Counter) Finish() []PeptideCounts {
	c.EndShare()
	counts := c.counts
	c.counts = nil
	for protein := range c.layout.origins {
		for s, t := range c.talliesOf(protein) {
			counts[s].Peptides[protein], counts[s].Unique[protein] = t.peptides, t.unique
		}
	}
	return counts
}

// EndShare counts the peptides that were added, and forgets them. None of those that follow may equal one of them.
func (c *Counter) EndShare() {
	counts := c.counts
	for _, bucket := range &c.buckets {
		c.group(bucket)
		for i := range c.entries {
			// A copy of the entry would make this loop measurably slower.
			e := &c.entries[i]
			for s := range e.given.settings() {
				counts[s].Lengths[min(e.first.End-e.first.Start, LongestCounted)]++
			}
		}
		for i, v := range c.visits {
			c.credit(counts, &bucket[i], v)
		}
	}
	c.emptyBuckets()
}

// group makes the entries and visits of a bucket.
func (c *Counter) group(bucket []occurrence) {
	size := 2 << bits.Len(uint(len(bucket)))
	c.slots = slices.Grow(c.slots[:0], size)[:size]
	clear(c.slots)
	c.entries = slices.Grow(c.entries[:0], len(bucket)) // Visits point to entries, so those must not move.
	c.visits = c.visits[:0]
	for i := range bucket {
		o := &bucket[i]
		e := c.find(o)
		if e.protein != o.protein {
			e.protein, e.here = o.protein, 0
		}
		fresh := c.filter.admit(o.Span) &^ e.here
		e.again |= e.given & fresh
		e.given |= fresh
		e.here |= fresh
		c.visits = append(c.visits, visit{e, fresh})
	}
}

// find returns the entry of an occurrence's peptide, and adds one if there is none.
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

func (c *Counter) talliesOf(protein int) []tally {
	settings := len(c.filter.settings)
	return c.tallies[protein*settings : (protein+1)*settings]
}

// credit counts an occurrence for its protein.
func (c *Counter) credit(counts []PeptideCounts, o *occurrence, v visit) {
	tallies := c.talliesOf(int(o.protein))
	for s := range v.fresh.settings() {
		tallies[s].peptides++
		if v.entry.unique(s) {
			tallies[s].unique++
		}
	}
	if c.layout.Size == 0 {
		return
	}
	if origin := c.layout.origins[o.protein]; origin >= 0 {
		for s := range c.filter.admit(o.Span).settings() {
			counts[s].Map.Fill(origin+int(o.Start), origin+int(o.End))
			if v.entry.unique(s) {
				counts[s].UniqueMap.Fill(origin+int(o.Start), origin+int(o.End))
			}
		}
	}
}

func (e *entry) unique(setting int) bool {
	return peptide.Unique(int(e.given>>setting&1 + e.again>>setting&1))
}
