// Package bitset has sets of small numbers, such as the covered residues of a proteome or the peptides of a run.
// Sets that are combined with each other must have the same size.
package bitset

import "math/bits"

// Set has a bit for each number.
type Set []uint64

// New returns an empty set for the numbers below size.
func New(size int) Set { return make(Set, (size+63)/64) }

// Has reports whether i is in the set.
func (s Set) Has(i int) bool { return s[i/64]>>(i%64)&1 != 0 }

// Add adds i to the set.
func (s Set) Add(i int) { s[i/64] |= 1 << (i % 64) }

// Fill adds the numbers from start up to but not including end, which must be greater.
func (s Set) Fill(start, end int) {
	first, last := start>>6, (end-1)>>6
	word := ^uint64(0) << (start & 63)
	for ; first < last; first++ {
		s[first] |= word
		word = ^uint64(0)
	}
	s[last] |= word & (^uint64(0) >> (-end & 63))
}

// Count returns how many numbers the set has.
func (s Set) Count() (n int) {
	for _, word := range s {
		n += bits.OnesCount64(word)
	}
	return n
}

// CountBoth returns the size of the intersection of two sets.
func (s Set) CountBoth(other Set) (n int) {
	for i, word := range other[:len(s)] {
		n += bits.OnesCount64(s[i] & word)
	}
	return n
}

// CountEither returns the size of the union of two sets.
func (s Set) CountEither(other Set) (n int) {
	for i, word := range other[:len(s)] {
		n += bits.OnesCount64(s[i] | word)
	}
	return n
}

// Unions gives the union of one combination of sets after another. It keeps the partial unions of the
// last combination, so the next costs only as much as the members after their common beginning.
type Unions struct {
	sets []Set
	last []int
	// partial[n] is the union of the first n members of last.
	partial []Set
}

// NewUnions takes the sets to combine, of which there must be at least one.
func NewUnions(sets []Set) *Unions {
	return &Unions{sets: sets, partial: []Set{make(Set, len(sets[0]))}}
}

// Of returns the union of the sets with the given indexes. It is valid until the next call.
func (u *Unions) Of(members []int) Set {
	n := 0
	for n < min(len(members), len(u.last)) && members[n] == u.last[n] {
		n++
	}
	for ; n < len(members); n++ {
		if n+1 == len(u.partial) {
			u.partial = append(u.partial, make(Set, len(u.sets[0])))
		}
		before, after := u.partial[n], u.partial[n+1]
		for i, word := range u.sets[members[n]] {
			after[i] = before[i] | word
		}
	}
	u.last = append(u.last[:0], members...)
	return u.partial[n]
}
