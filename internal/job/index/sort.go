package index

import (
	"cmp"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/pepindex"
	"github.com/pepfleet/pepfleet/internal/lists"
)

// occurrence is a peptide in one of a task's proteins.
type occurrence struct {
	key        pepindex.Key
	rank       uint32
	protein    uint32
	start, end int32
}

// occurrenceBytes is the memory for one occurrence, with the room to sort it.
const occurrenceBytes = 2 * occurrenceSize

// rankOf shortens a key to 32 bits in the same order. It keeps about eight digits of a mass from 64 Da to 4 MDa.
func rankOf(key pepindex.Key) uint32 {
	const (
		lightest = 0x4050 << 48 // These are the bits of 64.0.
		dropped  = 24           // A rank has no room for the lowest bits.
	)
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
		next := &places[pass]
		var total uint32
		for digit, n := range next {
			next[digit] = total
			total += n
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

func (sp *spiller) sequence(o *occurrence) []byte { return sp.proteins[o.protein].seq[o.start:o.end] }

func (sp *spiller) comparePeptides(a, b *occurrence) int {
	if a.key != b.key {
		return cmp.Compare(a.key, b.key)
	}
	return sp.compare(sp.sequence(a), sp.sequence(b))
}

// writeRun sorts what has been found, and writes a record for each peptide.
func (sp *spiller) writeRun() error {
	const prefetchCount = 64
	sorted := sortByRank(sp.found, sp.spare[:len(sp.found)])
	sp.found = sp.found[:0]
	for from, fetchedTo := 0, 0; from < len(sorted); {
		if from >= fetchedTo {
			fetchedTo = min(from+prefetchCount, len(sorted))
			sp.prefetch(sorted[from:fetchedTo])
		}
		to := from + 1
		for to < len(sorted) && sorted[to].rank == sorted[from].rank {
			to++
		}
		if err := sp.writeRank(sorted[from:to]); err != nil {
			return err
		}
		from = to
	}
	return sp.out.endRun()
}

// prefetch has the processor fetch the text of many peptides at once, rather than wait for each in turn.
func (sp *spiller) prefetch(next []occurrence) {
	var sum byte
	for _, o := range next {
		seq := sp.proteins[o.protein].seq
		// lists.AppendShort reads beyond a short peptide.
		end := min(max(int(o.end), int(o.start)+lists.ShortBytes), len(seq))
		sum += seq[o.start] + seq[end-1]
	}
	sp.prefetched = sum
}

// sortRank sorts the occurrences of one rank, and keeps those of one peptide in the order of their proteins.
// Most ranks have a few occurrences, which are quickest inserted one by one.
func (sp *spiller) sortRank(rank []occurrence) {
	const few = 12
	if len(rank) > few {
		slices.SortFunc(rank, func(a, b occurrence) int {
			return cmp.Or(sp.comparePeptides(&a, &b), cmp.Compare(a.protein, b.protein))
		})
		return
	}
	for next := 1; next < len(rank); next++ {
		for i := next; i > 0 && sp.comparePeptides(&rank[i-1], &rank[i]) > 0; i-- {
			rank[i-1], rank[i] = rank[i], rank[i-1]
		}
	}
}

// writeRank writes a record for each peptide among the occurrences of one rank.
func (sp *spiller) writeRank(rank []occurrence) error {
	if len(rank) == 1 {
		return sp.writeRecord(rank)
	}
	sp.sortRank(rank)
	for rest := rank; len(rest) > 0; {
		n := 1
		for n < len(rest) && sp.comparePeptides(&rest[0], &rest[n]) == 0 {
			n++
		}
		if err := sp.writeRecord(rest[:n]); err != nil {
			return err
		}
		rest = rest[n:]
	}
	return nil
}

// writeRecord takes the occurrences of one peptide, by protein.
func (sp *spiller) writeRecord(same []occurrence) error {
	first := &same[0]
	p := &sp.proteins[first.protein]
	sequence := p.seq[first.start:first.end]
	if len(same) == 1 && fitsWord(sequence, p.name, p.number) {
		return sp.out.writeShortForm(first.key, sequence, p.name, p.number)
	}
	return sp.writeJoined(same)
}

// writeJoined is writeRecord for any number of occurrences.
func (sp *spiller) writeJoined(same []occurrence) error {
	first, last := &sp.proteins[same[0].protein], &sp.proteins[same[len(same)-1].protein]
	r := &sp.record
	r.first, r.last = first.number, last.number
	r.Key, r.Count = same[0].key, 1
	sp.joined = append(sp.joined[:0], first.name...)
	sp.spellings = append(sp.spellings[:0], sp.sequence(&same[0]))
	for i, o := range same[1:] {
		if o.protein != same[i].protein {
			sp.joined = append(append(sp.joined, pepindex.Separator), sp.proteins[o.protein].name...)
			r.Count++
		}
		if sp.Settings.ILEqual && string(sp.sequence(&o)) != string(sp.spellings[0]) {
			sp.spellings = append(sp.spellings, sp.sequence(&o))
		}
	}
	r.Proteins = sp.joined
	setSpellings(&r.Row, sp.spellings)
	return sp.out.write(r)
}
