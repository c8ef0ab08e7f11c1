package peptide

import (
	"bytes"
	"slices"
)

// prefixSums adds up a value of each residue over any span of one protein. Sums wrap around,
// so a value may be negative, or several counts packed into one word.
type prefixSums struct {
	values [256]uint64
	// valueless lists the letters that have no value.
	valueless []byte

	sums []uint64
	// gaps counts the residues without a value before each position; it is empty if there are none.
	gaps []int32
}

func newPrefixSums(values map[byte]int64) prefixSums {
	var p prefixSums
	for c, value := range values {
		p.values[c] = uint64(value)
	}
	for c := byte('A'); c <= 'Z'; c++ {
		if _, ok := values[c]; !ok {
			p.valueless = append(p.valueless, c)
		}
	}
	return p
}

// Load makes seq the protein that spans refer to.
func (p *prefixSums) Load(seq []byte) {
	p.Survey(seq)
	p.sums = slices.Grow(p.sums, len(seq)+1)[:len(seq)+1]
	p.sums[0] = 0
	accumulate(p.sums[1:], seq, &p.values)
}

// Survey is a faster Load, after which it is known which spans have a value, but not what the value is.
func (p *prefixSums) Survey(seq []byte) {
	p.sums, p.gaps = p.sums[:0], p.gaps[:0]
	if !slices.ContainsFunc(p.valueless, func(c byte) bool { return bytes.IndexByte(seq, c) >= 0 }) {
		return
	}
	var isGap [256]int32
	for _, c := range p.valueless {
		isGap[c] = 1
	}
	p.gaps = slices.Grow(p.gaps, len(seq)+1)[:len(seq)+1]
	p.gaps[0] = 0
	accumulate(p.gaps[1:], seq, &isGap)
}

// accumulate sets sums[i] to the sum of the values of seq[:i+1]. It must stay small enough to be inlined.
func accumulate[T int32 | uint64](sums []T, seq []byte, values *[256]T) {
	var sum T
	sums = sums[:len(seq)]
	for i, c := range seq {
		sum += values[c]
		sums[i] = sum
	}
}

func (p *prefixSums) sum(start, end int32) uint64 { return p.sums[end] - p.sums[start] }

func (p *prefixSums) complete() bool { return len(p.gaps) == 0 }

// Known reports whether every residue of a span has a value.
func (p *prefixSums) Known(start, end int32) bool {
	return p.complete() || p.gaps[end] == p.gaps[start]
}
