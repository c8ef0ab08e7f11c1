package locate

import (
	"bytes"
	"slices"
	"sort"
	"sync"
)

const (
	// With more than crowdedPlaces, as in a repeat, the places of a word are sorted once, and then searched by halving.
	crowdedPlaces = 1024
	// LongPeptide is how many residues that sorting compares. The time to find a longer peptide may grow with the proteins.
	LongPeptide = 128
)

// index lists where each word of k residues begins in a text. Words are in
// alphabetical order, so those that begin with a shorter peptide are neighbours. It is safe for concurrent use.
type index struct {
	text []byte
	k    int
	// The places of word w are places[bounds[w]:bounds[w+1]].
	bounds, places []int32
	// tails has for each place a hash of the residues that follow its word. They rule out most places of a word
	// without a look at the text, which would miss the processor's cache each time.
	tails []byte
	// sorted has, by crowded word, a func() []int32 that gives its places in the order of the text that follows them.
	sorted sync.Map
}

func capitals(text []byte) bool {
	return !slices.ContainsFunc(text, func(c byte) bool { return symbol(c) == 0 })
}

// stretch is a range of an index's places.
type stretch struct{ from, to int32 }

func (s stretch) len() int32 { return s.to - s.from }

// wordsBeginning returns the first of the words that begin as prefix does, and their number.
func (x *index) wordsBeginning(prefix []byte) (word, span int) {
	span = 1
	for i := range x.k {
		word *= symbols
		if i < len(prefix) {
			word += symbol(prefix[i])
		} else {
			span *= symbols
		}
	}
	return word, span
}

// beginning returns the places of those words.
func (x *index) beginning(prefix []byte) stretch {
	word, span := x.wordsBeginning(prefix)
	return stretch{x.bounds[word], x.bounds[word+span]}
}

// find returns every place of a peptide, overlaps included, in no particular order.
// They lie in the index if they are many, and are otherwise gathered in buffer.
func (x *index) find(peptide []byte, buffer *[]int32) []int32 {
	found, shift := x.beginning(peptide), 0
	if len(peptide) <= x.k {
		return x.places[found.from:found.to]
	}
	for i := 1; i+x.k <= len(peptide) && found.len() > crowdedPlaces; i++ {
		if rarer := x.beginning(peptide[i:]); rarer.len() < found.len() {
			found, shift = rarer, i
		}
	}
	candidates := x.places[found.from:found.to]
	switch rest := peptide[shift+x.k:]; {
	case found.len() > crowdedPlaces:
		candidates, shift = x.findSorted(peptide[:min(len(peptide), LongPeptide)]), 0
		if len(peptide) <= LongPeptide {
			return candidates
		}
	case len(rest) >= tailLength:
		*buffer = x.appendWithTail((*buffer)[:0], found, tailOf(rest))
		candidates = *buffer
		x.lookUpPlaces(candidates)
	}
	// The candidates may lie in the buffer, where the matches then replace them.
	*buffer = (*buffer)[:0]
	for _, place := range candidates {
		if at := int(place) - shift; at >= 0 && bytes.HasPrefix(x.text[at:], peptide) {
			*buffer = append(*buffer, int32(at))
		}
	}
	return *buffer
}

// appendWithTail appends the indexes of the places that have a tail.
func (x *index) appendWithTail(indexes []int32, among stretch, tail byte) []int32 {
	for at := among.from; ; at++ {
		skipped := bytes.IndexByte(x.tails[at:among.to], tail)
		if skipped < 0 {
			return indexes
		}
		at += int32(skipped)
		indexes = append(indexes, at)
	}
}

// lookUpPlaces replaces indexes by their places.
func (x *index) lookUpPlaces(indexes []int32) {
	for i, at := range indexes {
		indexes[i] = x.places[at]
	}
}

// findSorted returns the places of a peptide of k to LongPeptide residues, which are neighbours once those of its first word are sorted.
func (x *index) findSorted(peptide []byte) []int32 {
	places := x.sortedPlaces(x.beginning(peptide))
	compare := func(i int) int { return bytes.Compare(x.at(places[i], len(peptide)), peptide) }
	from := sort.Search(len(places), func(i int) bool { return compare(i) >= 0 })
	to := sort.Search(len(places), func(i int) bool { return compare(i) > 0 })
	return places[from:to]
}

// sortedPlaces sorts a copy, since other goroutines may be reading the word's places.
func (x *index) sortedPlaces(word stretch) []int32 {
	sorted, known := x.sorted.Load(word)
	if !known {
		sorted, _ = x.sorted.LoadOrStore(word, sync.OnceValue(func() []int32 {
			places := slices.Clone(x.places[word.from:word.to])
			slices.SortFunc(places, func(a, b int32) int { return bytes.Compare(x.at(a, LongPeptide), x.at(b, LongPeptide)) })
			return places
		}))
	}
	return sorted.(func() []int32)()
}

// at returns up to length residues from a place.
func (x *index) at(place int32, length int) []byte {
	return x.text[place:min(int(place)+length, len(x.text))]
}
