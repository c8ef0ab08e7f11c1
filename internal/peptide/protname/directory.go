package protname

import (
	"hash/maphash"
	"slices"
	"sync"

	"github.com/pepfleet/pepfleet/internal/parallel"
)

// Directory finds proteins by their names, however a report spells them. Since it knows all the proteins, a name
// means only those that it matches best. They are numbered from 0. It is safe for concurrent use.
type Directory struct {
	proteins []*Name
	// Each index is made when a name is first not found in those before it,
	// since most reports have the first words of the headers, or else the accessions.
	byID, byAccession, byOtherKey func() *keyIndex
}

// NewDirectory keeps the proteins.
func NewDirectory(proteins []*Name) *Directory {
	indexOf := func(appendKeys func(*Name, []key) []key) func() *keyIndex {
		return sync.OnceValue(func() *keyIndex { return newKeyIndex(proteins, appendKeys) })
	}
	return &Directory{
		proteins:    proteins,
		byID:        indexOf(func(n *Name, keys []key) []key { return append(keys, key{level: ByID, text: n.ID}) }),
		byAccession: indexOf(func(n *Name, keys []key) []key { return append(keys, key{level: ByAccession, text: n.Accession}) }),
		byOtherKey: indexOf(func(n *Name, keys []key) []key {
			return slices.DeleteFunc(n.partKeys(n.proteinKeys(keys)), func(k key) bool { return k.level <= ByAccession })
		}),
	}
}

// Len counts the proteins.
func (d *Directory) Len() int { return len(d.proteins) }

// At returns a protein by its number.
func (d *Directory) At(protein int) *Name { return d.proteins[protein] }

// HasID reports whether a name is the first word of some protein's header.
func (d *Directory) HasID(name string) bool {
	return d.byID().find(key{level: ByID, text: name}) != nil
}

// Find returns the proteins that a name means, ascending. The caller must not change them.
func (d *Directory) Find(name string) []int {
	if proteins := d.byID().find(key{level: ByID, text: name}); proteins != nil {
		return proteins
	}
	if proteins := d.byAccession().find(key{level: ByAccession, text: name}); proteins != nil {
		return proteins
	}
	sought := ParseID(name)
	for _, k := range sought.partKeys(sought.soughtKeys()) {
		if proteins := d.byOtherKey().find(k); proteins != nil {
			return proteins
		}
	}
	return nil
}

// keyShards is the number of maps in a keyIndex, and of the ranges of proteins whose keys are listed at once.
const keyShards = 64

// keyIndex has the proteins of each key, ascending. It is divided into maps, so that all cores can fill it.
type keyIndex struct {
	seed   maphash.Seed
	shards [keyShards]map[key][]int
}

// newKeyIndex takes a function that appends the keys of a protein to an empty list.
func newKeyIndex(proteins []*Name, appendKeys func(*Name, []key) []key) *keyIndex {
	type entry struct {
		key
		protein int
	}
	x := &keyIndex{seed: maphash.MakeSeed()}
	// listed has the entries of each range of proteins, by shard.
	listed := make([][keyShards][]entry, keyShards)
	size := len(proteins)/keyShards + 1
	parallel.Ranges(len(proteins), size, func(from, to int) {
		var keys []key
		for protein := from; protein < to; protein++ {
			keys = appendKeys(proteins[protein], keys[:0])
			for _, k := range keys {
				entries := &listed[from/size][x.shardOf(k)]
				*entries = append(*entries, entry{k, protein})
			}
		}
	})
	parallel.Each(keyShards, func(shard int) {
		byKey := make(map[key][]int, size)
		for i := range listed {
			for _, e := range listed[i][shard] {
				known := byKey[e.key]
				if known == nil || known[len(known)-1] != e.protein {
					byKey[e.key] = append(known, e.protein)
				}
			}
		}
		x.shards[shard] = byKey
	})
	return x
}

func (x *keyIndex) shardOf(k key) uint64 { return maphash.String(x.seed, k.text) % keyShards }

func (x *keyIndex) find(k key) []int { return x.shards[x.shardOf(k)][k] }
