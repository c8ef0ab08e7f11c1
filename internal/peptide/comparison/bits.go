package comparison

import "math/bits"

// Bits is a set of residues.
type Bits []uint64

func newBits(size int) Bits { return make(Bits, (size+63)/64) }

func (b Bits) has(i int) bool { return b[i/64]>>(i%64)&1 != 0 }

// fill adds the residues from start up to end, which is greater.
func (b Bits) fill(start, end int) {
	first, last := start>>6, (end-1)>>6
	word := ^uint64(0) << (start & 63)
	for ; first < last; first++ {
		b[first] |= word
		word = ^uint64(0)
	}
	b[last] |= word & (^uint64(0) >> (-end & 63))
}

func (b Bits) count() (n int) {
	for _, word := range b {
		n += bits.OnesCount64(word)
	}
	return n
}
