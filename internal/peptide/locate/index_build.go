package locate

import (
	"slices"

	"github.com/pepfleet/pepfleet/internal/hugepage"
	"github.com/pepfleet/pepfleet/internal/parallel"
)

// An index is sorted by counting, in two steps: by the first two residues of each word, and then by the others.
// One step would write to more places at once than the processor's cache holds, and could not be divided among the cores.

const (
	// symbols counts the 26 letters, and the symbol 0 that stands for everything else.
	symbols = 27
	pairs   = symbols * symbols
	// maxWord keeps the table of words under 60 MB.
	maxWord = 5
	// Words are made longer until there is one for every placesPerWord residues. Most of them never occur.
	placesPerWord = 64
	// tailLength is how many residues after a word its tail stands for.
	tailLength = 2
	// padding is the spare capacity that a text needs, so that a word and its tail can be read at any place.
	padding = maxWord + tailLength
	// The first step takes the text in blocks. It notes a place by its offset in the block, and the rest of its word
	// in the bits above those, since the second step would wait for memory if it had to read the text.
	blockBits = 16
	blockSize = 1 << blockBits
)

func symbol(c byte) int {
	if c-'A' < 26 {
		return int(c-'A') + 1
	}
	return 0
}

// tailOf hashes the first tailLength residues. The factor gives few of the usual pairs of residues the same hash.
func tailOf(residues []byte) byte { return residues[0]*23 + residues[1] }

// newIndex takes a text whose capacity has padding zeros to spare.
func newIndex(text []byte) *index {
	k, words := 2, pairs
	for ; k < maxWord && words*placesPerWord < len(text); k++ {
		words *= symbols
	}
	x := &index{
		text: text, k: k, bounds: hugepage.Make[int32](words + 1),
		places: hugepage.Make[int32](len(text)), tails: hugepage.Make[byte](len(text)),
	}
	x.bounds[words] = int32(len(text))
	starts := x.countPairs()
	parallel.Each(len(starts)-1, func(block int) { x.distribute(block, starts[block]) })
	parallel.EachWith(pairs, func(scratch *[]entry, pair int) { x.sortPair(pair, starts, scratch) })
	return x
}

// byPair has a number for each pair of residues.
type byPair [pairs]int32

// block returns a block of the text, and the residues after it that belong to its last word and tail.
func (x *index) block(number int) (residues []byte, size int) {
	from := number * blockSize
	size = min(blockSize, len(x.text)-from)
	return x.text[from : from+size+padding], size
}

// countPairs returns for each block where its places of each pair begin in x.places, and then where those of the last block end.
func (x *index) countPairs() []byPair {
	blocks := (len(x.text) + blockSize - 1) / blockSize
	starts := make([]byPair, blocks+1)
	parallel.Each(blocks, func(block int) {
		residues, size := x.block(block)
		counts, first := &starts[block], symbol(residues[0])
		for _, c := range residues[1 : size+1] {
			second := symbol(c)
			counts[first*symbols+second]++
			first = second
		}
	})
	var sum int32
	for pair := range pairs {
		for block := range starts {
			count := starts[block][pair]
			starts[block][pair] = sum
			sum += count
		}
	}
	return starts
}

// distribute is the first step. It notes the places and tails of a block by their pairs, beginning where next says.
func (x *index) distribute(block int, next byPair) {
	residues, size := x.block(block)
	places, tails := x.places, x.tails[:len(x.places)]
	// Each word is the one before, without its first residue and with one more.
	k, wordsOfPair := x.k, len(x.bounds)/pairs
	second, rest := symbol(residues[0]), 0
	for _, c := range residues[1 : k-1] {
		rest = rest*symbols + symbol(c)
	}
	for offset := range size {
		first := second
		second = symbol(residues[offset+1])
		rest = rest*symbols + symbol(residues[offset+k-1]) - second*wordsOfPair
		slot := &next[first*symbols+second]
		at := *slot
		*slot++
		places[at], tails[at] = int32(rest<<blockBits|offset), tailOf(residues[offset+k:])
	}
}

// entry is a place and its tail.
type entry struct {
	place int32
	tail  byte
}

// sortPair is the second step. It sorts the places of one pair by the rest of their words, and sets the bounds of those words.
func (x *index) sortPair(pair int, starts []byPair, scratch *[]entry) {
	words := len(x.bounds) / pairs
	bounds := x.bounds[pair*words : (pair+1)*words]
	from, to := starts[0][pair], starts[len(starts)-1][pair]
	places, tails := x.places[from:to], x.tails[from:to]
	for _, noted := range places {
		bounds[noted>>blockBits]++
	}
	// Each bound is first made the end of its word's places, which are then filled from there.
	end := from
	for word := range bounds {
		end += bounds[word]
		bounds[word] = end
	}
	*scratch = slices.Grow((*scratch)[:0], len(places))
	sorted := (*scratch)[:len(places)]
	for block := range len(starts) - 1 {
		for i := starts[block][pair] - from; i < starts[block+1][pair]-from; i++ {
			bound := &bounds[places[i]>>blockBits]
			*bound--
			sorted[*bound-from] = entry{int32(block*blockSize) + places[i]&(blockSize-1), tails[i]}
		}
	}
	for i, e := range sorted {
		places[i], tails[i] = e.place, e.tail
	}
}
