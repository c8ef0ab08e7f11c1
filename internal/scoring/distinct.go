package scoring

import (
	"bytes"
	"hash/maphash"
)

// distinct numbers keys from 0 in the order in which they first come. It is a hash table with open
// addressing, because a map of strings would cost more than a quick scorer does.
type distinct struct {
	seed maphash.Seed
	// The number of slots is a power of two, and at most half of them are taken.
	slots []slot
	// keys has them end to end, and ends says where each stops.
	keys []byte
	ends []int
}

// slot has the hash of a key, and 1 more than its number. It is free if that is 0.
type slot struct{ hash, ordinal uint32 }

func (d *distinct) number(key []byte) (n int32, isNew bool) {
	if 2*len(d.ends) >= len(d.slots) {
		d.grow()
	}
	hash := uint32(maphash.Bytes(d.seed, key))
	mask := uint32(len(d.slots) - 1)
	at := hash & mask
	for ; d.slots[at].ordinal != 0; at = (at + 1) & mask {
		if s := d.slots[at]; s.hash == hash && bytes.Equal(d.key(s.ordinal-1), key) {
			return int32(s.ordinal - 1), false
		}
	}
	d.keys = append(d.keys, key...)
	d.ends = append(d.ends, len(d.keys))
	d.slots[at] = slot{hash, uint32(len(d.ends))}
	return int32(len(d.ends) - 1), true
}

func (d *distinct) key(n uint32) []byte {
	if n == 0 {
		return d.keys[:d.ends[0]]
	}
	return d.keys[d.ends[n-1]:d.ends[n]]
}

func (d *distinct) grow() {
	const fewestSlots = 64
	old := d.slots
	d.slots = make([]slot, max(fewestSlots, 2*len(old)))
	mask := uint32(len(d.slots) - 1)
	for _, s := range old {
		if s.ordinal == 0 {
			continue
		}
		at := s.hash & mask
		for d.slots[at].ordinal != 0 {
			at = (at + 1) & mask
		}
		d.slots[at] = s
	}
}

func (d *distinct) reset() {
	clear(d.slots)
	d.keys, d.ends = d.keys[:0], d.ends[:0]
}
