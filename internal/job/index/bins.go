package index

import (
	"cmp"
	"slices"
	"sort"

	"github.com/pepfleet/pepfleet/internal/format/pepindex"
)

// run is a run as the dispatcher knows it.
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
}

// divide splits all keys into ranges with about as many bytes of records, and up
// to binBytes. It cannot split one key. Each range but that of no runs has records.
func divide(runs []run, binBytes int64) []pepindex.Range {
	type stretch struct {
		key   pepindex.Key
		bytes int64
	}
	count, total := 0, int64(0)
	for _, r := range runs {
		count += r.marks.len()
	}
	stretches := make([]stretch, 0, count)
	for _, r := range runs {
		for i := range r.marks.len() - 1 {
			bytes := r.marks.offset(i+1) - r.marks.offset(i)
			stretches, total = append(stretches, stretch{r.marks.key(i), bytes}), total+bytes
		}
	}
	slices.SortFunc(stretches, func(a, b stretch) int { return cmp.Compare(a.key, b.key) })

	ranges, filled := []pepindex.Range{pepindex.Everything()}, int64(0)
	share := total / (1 + total/binBytes)
	for i, s := range stretches {
		if filled > share && s.key != stretches[i-1].key {
			ranges[len(ranges)-1].Last = s.key - 1
			ranges, filled = append(ranges, pepindex.Range{First: s.key, Last: pepindex.Beyond}), 0
		}
		filled += s.bytes
	}
	ranges[len(ranges)-1].Last = pepindex.Beyond - 1
	return ranges
}

func binOf(runs []run, keys pepindex.Range) bin {
	b := bin{Keys: keys}
	for _, r := range runs {
		after := func(key pepindex.Key) int {
			return sort.Search(r.marks.len(), func(i int) bool { return r.marks.key(i) > key })
		}
		if from, to := r.marks.offset(max(0, after(keys.First)-1)), r.marks.offset(after(keys.Last)); to > from {
			b.Extents = append(b.Extents, extent{r.file, from, to - from})
		}
	}
	return b
}
