package rowzip

import (
	"math/bits"
	"slices"
)

const (
	// stateBits is the most that zstd allows for the symbols of distances.
	stateBits = 8
	states    = 1 << stateBits
	// fseSymbols is more than any of zstd's three alphabets has.
	fseSymbols = 64
)

// fseTable codes one kind of symbol by finite state entropy (RFC 8878, 4.1). A state is from states to 2*states-1.
type fseTable struct {
	// counts has how often each symbol occurs, and shares how many of the states stand for it.
	counts, shares [fseSymbols]int32
	// successors has the states of the first symbol, then those of the second, and so on.
	successors [states]uint16
	symbols    [fseSymbols]fseSymbol
}

// fseSymbol says how a state moves to one that stands for a symbol.
type fseSymbol struct {
	// widthOffset plus the state has, above its low 16 bits, how many of the state's bits are written.
	widthOffset int32
	// placeOffset plus the state's other bits is the place of the next one in successors.
	placeOffset int32
}

// build makes the table from the counts, and clears those.
func (t *fseTable) build() {
	t.shareStates()
	clear(t.counts[:])
	var symbolAt [states]uint8
	var nextPlace [fseSymbols]int32
	position, place := 0, int32(0)
	for symbol, share := range t.shares {
		for range share {
			symbolAt[position] = uint8(symbol)
			position = (position + states/2 + states/8 + 3) % states
		}
		if share > 0 {
			mostBits := int32(stateBits + 1 - bits.Len32(uint32(share-1)))
			t.symbols[symbol] = fseSymbol{widthOffset: mostBits<<16 - share<<mostBits, placeOffset: place - share}
		}
		nextPlace[symbol] = place
		place += share
	}
	for position, symbol := range symbolAt {
		t.successors[nextPlace[symbol]] = uint16(states + position)
		nextPlace[symbol]++
	}
}

// shareStates divides the states in proportion to the counts, with at least one for each symbol that occurs.
func (t *fseTable) shareStates() {
	// Readers refuse a table of one symbol.
	t.counts[0], t.counts[1] = max(t.counts[0], 1), max(t.counts[1], 1)
	var total, shared int32
	for _, count := range t.counts {
		total += count
	}
	for symbol, count := range t.counts {
		t.shares[symbol] = max(min(count, 1), (count*states+total/2)/total)
		shared += t.shares[symbol]
	}
	for shared != states {
		change := max(-1, states-shared)
		t.shares[slices.Index(t.shares[:], slices.Max(t.shares[:]))] += change
		shared += change
	}
}

// describe writes the shares (RFC 8878, 4.1.1), and ends on a whole byte.
func (t *fseTable) describe(w bitWriter, buf []byte) bitWriter {
	w = w.add(stateBits-5, 4)
	for symbol, left := 0, int32(states); left > 0; {
		share := t.shares[symbol]
		symbol++
		// The value is at most left+1. The smallest ones take a bit less, as far as the width has room to spare.
		value, width := share+1, uint(bits.Len32(uint32(left+1)))
		switch spare := 1<<width - 2 - left; {
		case value < spare:
			width--
		case value >= 1<<(width-1):
			value += spare
		}
		w = w.add(uint64(value), width).flush(buf)
		left -= share
		// After a share of 0 comes the number of further ones, in steps of up to 3.
		for zeros := 3; share == 0 && zeros == 3; symbol += zeros {
			zeros = min(3, slices.IndexFunc(t.shares[symbol:], func(share int32) bool { return share > 0 }))
			w = w.add(uint64(zeros), 2).flush(buf)
		}
	}
	return bitWriter{whole: w.finish(buf)}
}

// stateOf returns some state that stands for a symbol.
func (t *fseTable) stateOf(symbol uint8) uint32 {
	return uint32(t.successors[t.symbols[symbol].placeOffset+t.shares[symbol]])
}

// step returns the state that stands for the symbol before that of a state, and how many low bits of the old state must be written.
func (t *fseTable) step(state uint32, symbol uint8) (next uint32, width uint) {
	s := t.symbols[symbol%fseSymbols]
	width = uint(int32(state)+s.widthOffset) >> 16
	return uint32(t.successors[uint8(int32(state>>(width&31))+s.placeOffset)]), width
}
