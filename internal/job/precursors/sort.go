package precursors

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"math"
	"math/bits"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/occurrence"
	"github.com/pepfleet/pepfleet/internal/peptide"
)

// sorter reads and orders the records of a batch, and reuses its memory.
type sorter struct {
	records []occurrence.Record
	// order has an entry for each record, by mass, sequence and form.
	order, unsorted []entry
	next            []int32
}

// entry stands for a record while they are sorted. It has enough of it to decide most comparisons.
type entry struct {
	mass peptide.Mass
	// opening is the first residues.
	opening uint32
	record  int32
}

func (s *sorter) sort(batch []byte) (err error) {
	s.records, s.unsorted = s.records[:0], s.unsorted[:0]
	lightest, heaviest := peptide.Mass(math.MaxUint64), peptide.Mass(0)
	for i := int32(0); len(batch) > 0; i++ {
		s.records = append(s.records, occurrence.Record{})
		r := &s.records[i]
		if batch, err = r.Read(batch); err != nil {
			return err
		}
		var opening [4]byte
		copy(opening[:], r.Sequence)
		s.unsorted = append(s.unsorted, entry{mass: r.Mass, opening: binary.BigEndian.Uint32(opening[:]), record: i})
		lightest, heaviest = min(lightest, r.Mass), max(heaviest, r.Mass)
	}
	s.sortByBuckets(lightest, heaviest)
	return nil
}

// sortByBuckets first deals the entries into narrow ranges of mass, after which few need to be compared.
func (s *sorter) sortByBuckets(lightest, heaviest peptide.Mass) {
	const bucketBits = 14
	shift := max(0, bits.Len64(uint64(heaviest-lightest))-bucketBits)
	s.next = append(s.next[:0], make([]int32, 1<<bucketBits+1)...)
	for _, e := range s.unsorted {
		s.next[(e.mass-lightest)>>shift+1]++
	}
	for i := 1; i < len(s.next); i++ {
		s.next[i] += s.next[i-1]
	}
	s.order = slices.Grow(s.order[:0], len(s.unsorted))[:len(s.unsorted)]
	for _, e := range s.unsorted {
		bucket := (e.mass - lightest) >> shift
		s.order[s.next[bucket]] = e
		s.next[bucket]++
	}
	start := int32(0)
	for _, end := range s.next {
		if end-start > 1 {
			slices.SortFunc(s.order[start:end], s.compare)
		}
		start = end
	}
}

// compare leaves the copies of one form in the order of their proteins.
func (s *sorter) compare(a, b entry) int {
	if a.mass != b.mass {
		return cmp.Compare(a.mass, b.mass)
	}
	if a.opening != b.opening {
		return cmp.Compare(a.opening, b.opening)
	}
	first, second := &s.records[a.record], &s.records[b.record]
	if order := bytes.Compare(first.Sequence, second.Sequence); order != 0 {
		return order
	}
	return cmp.Or(bytes.Compare(first.Form, second.Form), cmp.Compare(a.record, b.record))
}
