package comparison

import (
	"iter"
	"math/bits"
)

// MostDigests is the size of the largest set of enzymes that is tried.
const MostDigests = 3

// sets yields every set of one to three of n enzymes, in a slice that it reuses.
func sets(n int) iter.Seq[[]int] {
	return func(yield func([]int) bool) {
		var extend func(set []int, from int) bool
		extend = func(set []int, from int) bool {
			for next := from; next < n && len(set) < MostDigests; next++ {
				if set = append(set, next); !yield(set) || !extend(set, next+1) {
					return false
				}
				set = set[:len(set)-1]
			}
			return true
		}
		extend(make([]int, 0, MostDigests), 0)
	}
}

// countSets is how many sets there are.
func countSets(n int) int { return n + n*(n-1)/2 + n*(n-1)*(n-2)/6 }

// Unions counts the residues that each set of enzymes covers together.
func Unions(covers []Bits) []int64 {
	counts := make([]int64, 0, countSets(len(covers)))
	// A set comes after the set of all its enzymes but the last, whose union is kept.
	var unions [MostDigests]Bits
	for i := range unions {
		unions[i] = make(Bits, len(covers[0]))
	}
	for set := range sets(len(covers)) {
		before, last := unions[len(set)-1], covers[set[len(set)-1]]
		counts = append(counts, countUnion(before, last))
		if len(set) < MostDigests {
			for i, word := range last {
				unions[len(set)][i] = before[i] | word
			}
		}
	}
	return counts
}

func countUnion(a, b Bits) int64 {
	n := 0
	b = b[:len(a)]
	for i, word := range a {
		n += bits.OnesCount64(word | b[i])
	}
	return int64(n)
}
