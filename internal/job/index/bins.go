package index

import (
	"cmp"
	"slices"
	"sort"

	"github.com/pepfleet/pepfleet/internal/format/pepindex"
)

// run is a sorted run as the dispatcher knows it.
type run struct {
	file  string
	marks marks
}

// bin is a task of the second stage.
type bin struct {
	Keys pepindex.Range `json:"keys"`
	// Extents hold the records of those keys, and a few of their neighbours', in the order of the proteins.
	Extents []extent `json:"extents"`
}

type extent struct {
	File   string `json:"file"`
	Offset int64  `json:"offset"`
	Length int64  `json:"length"`
	// CRCBefore and CRCAfter are those of the file up to the extent's start and end. Its bytes must lead from one to the other.
	CRCBefore uint32 `json:"crc_before"`
	CRCAfter  uint32 `json:"crc_after"`
}

// lastKey ends the last bin. It lies before the mark that ends each run.
const lastKey = pepindex.Beyond - 1

// divide splits all keys into ranges with about as many bytes of records, and up
// to binBytes. It cannot split one key. Every range has records, unless there are no runs.
func divide(runs []run, binBytes int64) []pepindex.Range {
	// An interval is the records between two marks of a run.
	type interval struct {
		key   pepindex.Key
		bytes int64
	}
	count := 0
	for _, r := range runs {
		count += r.marks.len()
	}
	var total int64
	intervals := make([]interval, 0, count)
	for _, r := range runs {
		for i := range r.marks.len() - 1 {
			bytes := r.marks.offset(i+1) - r.marks.offset(i)
			intervals = append(intervals, interval{r.marks.key(i), bytes})
			total += bytes
		}
	}
	slices.SortFunc(intervals, func(a, b interval) int { return cmp.Compare(a.key, b.key) })

	ranges := []pepindex.Range{{Last: lastKey}}
	var filled int64
	share := total / (1 + total/binBytes)
	for i, s := range intervals {
		if filled > share && s.key != intervals[i-1].key {
			ranges[len(ranges)-1].Last = s.key - 1
			ranges = append(ranges, pepindex.Range{First: s.key, Last: lastKey})
			filled = 0
		}
		filled += s.bytes
	}
	return ranges
}

// binOf finds where in each run the records of some keys lie.
func binOf(runs []run, keys pepindex.Range) *bin {
	b := &bin{Keys: keys}
	for _, r := range runs {
		after := func(key pepindex.Key) int {
			return sort.Search(r.marks.len(), func(i int) bool { return r.marks.key(i) > key })
		}
		first, last := max(0, after(keys.First)-1), after(keys.Last)
		from, to := r.marks.offset(first), r.marks.offset(last)
		if to > from {
			b.Extents = append(b.Extents, extent{
				File: r.file, Offset: from, Length: to - from, CRCBefore: r.marks.crc(first), CRCAfter: r.marks.crc(last),
			})
		}
	}
	return b
}
