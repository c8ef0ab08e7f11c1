package index

import (
	"cmp"
	"slices"
	"sort"

	"github.com/pepfleet/pepfleet/internal/format/pepindex"
)

// run is a sorted run as the dispatcher knows it. One of the first stage has a single piece.
type run []piece

// piece is the records of a run that are in one file. None has a key above last, and those of the next piece all do.
type piece struct {
	file  string
	marks marks
	last  pepindex.Key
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
	pieces := slices.Concat(runs...)
	count := 0
	for _, p := range pieces {
		count += p.marks.len()
	}
	var total int64
	intervals := make([]interval, 0, count)
	for _, p := range pieces {
		for i := range p.marks.len() - 1 {
			bytes := p.marks.offset(i+1) - p.marks.offset(i)
			intervals = append(intervals, interval{p.marks.key(i), bytes})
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
		i := sort.Search(len(r), func(i int) bool { return r[i].last >= keys.First })
		for ; i < len(r) && r[i].marks.key(0) <= keys.Last; i++ {
			b.Extents = append(b.Extents, r[i].extentOf(keys))
		}
	}
	return b
}

// extentOf takes keys that do not all lie before the piece.
func (p piece) extentOf(keys pepindex.Range) extent {
	after := func(key pepindex.Key) int {
		return sort.Search(p.marks.len(), func(i int) bool { return p.marks.key(i) > key })
	}
	first, last := max(0, after(keys.First)-1), after(keys.Last)
	from, to := p.marks.offset(first), p.marks.offset(last)
	return extent{File: p.file, Offset: from, Length: to - from, CRCBefore: p.marks.crc(first), CRCAfter: p.marks.crc(last)}
}
