package comparison

import (
	"iter"

	"github.com/pepfleet/pepfleet/internal/peptide/bitset"
)

// MostDigests is the size of the largest set of enzymes that is tried.
const MostDigests = 3

// sets yields every set of one to MostDigests of n enzymes, in a slice that it reuses. Each set is followed
// by those that extend it. Workers send their counts in this order, so it is part of the fleet's protocol.
func sets(n int) iter.Seq[[]int] {
	return func(yield func([]int) bool) { yieldExtensions(make([]int, 1, MostDigests), 0, n, yield) }
}

// yieldExtensions puts each enzyme from first up to n in the last place of set, and yields that set and its extensions.
func yieldExtensions(set []int, first, n int, yield func([]int) bool) bool {
	for enzyme := first; enzyme < n; enzyme++ {
		set[len(set)-1] = enzyme
		if !yield(set) || len(set) < MostDigests && !yieldExtensions(set[:len(set)+1], enzyme+1, n, yield) {
			return false
		}
	}
	return true
}

// countSets is the number of sets that sets yields.
func countSets(n int) int { return n + n*(n-1)/2 + n*(n-1)*(n-2)/6 }

// Unions counts the residues that each set of enzymes covers together, given those that each enzyme covers.
func Unions(covers []Bits) []int64 {
	counts := make([]int64, 0, countSets(len(covers)))
	unions := bitset.NewUnions(covers)
	for set := range sets(len(covers)) {
		last := len(set) - 1
		counts = append(counts, int64(unions.Of(set[:last]).CountEither(covers[set[last]])))
	}
	return counts
}
