package locate

import (
	"bytes"
	"slices"
)

const (
	// symbols counts the 26 letters, and the symbol 0 that stands for everything else.
	symbols = 27
	// maxWord keeps the table of words under 60 MB.
	maxWord = 5
	// With up to fewPlaces candidates, it is quicker to check them than to look for a rarer word.
	fewPlaces = 4
)

// index lists where each word of k residues begins in a text. Words are in
// alphabetical order, so those that begin with a shorter peptide are neighbours.
type index struct {
	text []byte
	k    int
	// The places of word w are places[bounds[w]:bounds[w+1]], ascending.
	bounds, places []int32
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
	x := index{text: text, k: k, bounds: make([]int32, words+1), places: make([]int32, len(text))}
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

// appendPlaces appends every place of a peptide, ascending, overlaps included.
func (x *index) appendPlaces(dst []int32, peptide []byte) []int32 {
	candidates, shift := x.beginning(peptide), 0
	for i := 1; i+x.k <= len(peptide) && len(candidates) > fewPlaces; i++ {
		if rarer := x.beginning(peptide[i:]); len(rarer) < len(candidates) {
			candidates, shift = rarer, i
		}
	}
	before := len(dst)
	for _, place := range candidates {
		if at := int(place) - shift; at >= 0 && bytes.HasPrefix(x.text[at:], peptide) {
			dst = append(dst, int32(at))
		}
	}
	slices.Sort(dst[before:])
	return dst
}
