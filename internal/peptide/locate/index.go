package locate

import (
	"bytes"
	"slices"
	"sort"
)

const (
	// symbols counts the 26 letters, and the symbol 0 that stands for everything else.
	symbols = 27
	// maxWord keeps the table of words under 60 MB.
	maxWord = 5
	// With up to fewPlaces candidates, it is quicker to check them than to look for a rarer word.
	fewPlaces = 4
	// With more than crowdedPlaces, as in a repeat, the places of a word are sorted once, and then searched by halving.
	crowdedPlaces = 64
	// LongPeptide is how many residues that sorting compares. The time to find a longer peptide may grow with the proteins.
	LongPeptide = 128
)

// index lists where each word of k residues begins in a text. Words are in
// alphabetical order, so those that begin with a shorter peptide are neighbours.
type index struct {
	text []byte
	k    int
	// The places of word w are places[bounds[w]:bounds[w+1]].
	bounds, places []int32
	// isSorted has the words whose places are in the order of the text that follows them.
	isSorted map[string]bool
}

func symbol(c byte) int {
	if c-'A' < 26 {
		return int(c-'A') + 1
	}
	return 0
}

func capitals(text []byte) bool {
	return !slices.ContainsFunc(text, func(c byte) bool { return symbol(c) == 0 })
}

// newIndex sorts the places by counting: it counts each word, sums the counts, and fills each word's range from its end.
func newIndex(text []byte) index {
	k, words := 1, symbols
	for ; k < maxWord && words < len(text); k++ {
		words *= symbols
	}
	x := index{text: text, k: k, bounds: make([]int32, words+1), places: make([]int32, len(text)), isSorted: map[string]bool{}}
	top := words / symbols
	for i, word := len(text)-1, 0; i >= 0; i-- {
		word = symbol(text[i])*top + word/symbols
		x.bounds[word]++
	}
	for w := range words {
		x.bounds[w+1] += x.bounds[w]
	}
	for i, word := len(text)-1, 0; i >= 0; i-- {
		word = symbol(text[i])*top + word/symbols
		x.bounds[word]--
		x.places[x.bounds[word]] = int32(i)
	}
	return x
}

// beginning returns the places of the words that begin as prefix does.
func (x *index) beginning(prefix []byte) []int32 {
	word, span := 0, 1
	for i := range x.k {
		word *= symbols
		if i < len(prefix) {
			word += symbol(prefix[i])
		} else {
			span *= symbols
		}
	}
	return x.places[x.bounds[word]:x.bounds[word+span]]
}

// find returns every place of a peptide, overlaps included, in no particular order.
// They lie in the index if they are many, and are otherwise gathered in buffer.
func (x *index) find(peptide []byte, buffer *[]int32) []int32 {
	candidates, shift := x.beginning(peptide), 0
	if len(peptide) <= x.k {
		return candidates
	}
	for i := 1; i+x.k <= len(peptide) && len(candidates) > fewPlaces; i++ {
		if rarer := x.beginning(peptide[i:]); len(rarer) < len(candidates) {
			candidates, shift = rarer, i
		}
	}
	if len(candidates) > crowdedPlaces {
		candidates, shift = x.findSorted(peptide[:min(len(peptide), LongPeptide)]), 0
		if len(peptide) <= LongPeptide {
			return candidates
		}
	}
	*buffer = (*buffer)[:0]
	for _, place := range candidates {
		if at := int(place) - shift; at >= 0 && bytes.HasPrefix(x.text[at:], peptide) {
			*buffer = append(*buffer, int32(at))
		}
	}
	return *buffer
}

// findSorted returns the places of a peptide of k to LongPeptide residues, which are neighbours once those of its first word are sorted.
func (x *index) findSorted(peptide []byte) []int32 {
	word := peptide[:x.k]
	places := x.beginning(word)
	if !x.isSorted[string(word)] {
		slices.SortFunc(places, func(a, b int32) int { return bytes.Compare(x.at(a, LongPeptide), x.at(b, LongPeptide)) })
		x.isSorted[string(word)] = true
	}
	compare := func(i int) int { return bytes.Compare(x.at(places[i], len(peptide)), peptide) }
	from := sort.Search(len(places), func(i int) bool { return compare(i) >= 0 })
	to := sort.Search(len(places), func(i int) bool { return compare(i) > 0 })
	return places[from:to]
}

// at returns up to length residues from a place.
func (x *index) at(place int32, length int) []byte {
	return x.text[place:min(int(place)+length, len(x.text))]
}
