package index

import (
	"math"

	"github.com/pepfleet/pepfleet/internal/format/pepindex"
)

// occurrence is a peptide in one of a task's proteins.
type occurrence struct {
	key        pepindex.Key
	rank       uint32
	protein    uint32
	start, end int32
}

// occurrenceBytes includes the room to sort it.
const occurrenceBytes = 2 * 24

// rankOf keeps the order of keys, and of a mass from 64 Da to 4 MDa about eight digits.
func rankOf(key pepindex.Key) uint32 {
	const lightest, dropped = 0x4050 << 48, 24 // the bits of 64.0, and those that a rank has no room for
	return uint32(min((max(key, lightest)-lightest)>>dropped, math.MaxUint32))
}

// sortByRank is a stable radix sort into spare, which must be as long. It is
// several times faster than comparing, and leaves only isomers to be compared.
func sortByRank(all, spare []occurrence) (sorted []occurrence) {
	const passes, bits, mask = 3, 11, 1<<11 - 1
	var places [passes][1 << bits]uint32
	for i := range all {
		rank := all[i].rank
		places[0][rank&mask]++
		places[1][rank>>bits&mask]++
		places[2][rank>>(2*bits)]++
	}
	for pass := range passes {
		next, total := &places[pass], uint32(0)
		for digit, n := range next {
			next[digit], total = total, total+n
		}
		for i := range all {
			place := &next[all[i].rank>>(pass*bits)&mask]
			spare[*place] = all[i]
			*place++
		}
		all, spare = spare, all
	}
	return all
}
