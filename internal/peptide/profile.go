package peptide

import "slices"

// MaxResidues is the longest protein. It keeps the heaviest within a Mass.
const MaxResidues = 1 << 26

// profile sums a value of each residue over any span of one protein. Sums wrap
// around, so values may be negative or packed.
type profile struct {
	values  [256]uint64
	defined [256]uint8

	sums []uint64
	// gaps counts the residues without a value before each position; it is empty if there are none.
	gaps []int32
}

func (p *profile) define(residue byte, value uint64) {
	p.values[residue], p.defined[residue] = value, 1
}

// Load makes seq the protein that spans refer to.
func (p *profile) Load(seq []byte) {
	p.sums = slices.Grow(p.sums[:0], len(seq)+1)[:len(seq)+1]
	p.sums[0], p.gaps = 0, p.gaps[:0]
	if p.accumulate(p.sums[1:], seq) {
		return
	}
	count := int32(0)
	p.gaps = append(p.gaps, count)
	for _, c := range seq {
		count += int32(1 - p.defined[c])
		p.gaps = append(p.gaps, count)
	}
}

// accumulate reports whether every residue has a value.
func (p *profile) accumulate(sums []uint64, seq []byte) bool {
	sums = sums[:len(seq)]
	sum, defined := uint64(0), uint8(1)
	for i, c := range seq {
		sum += p.values[c]
		defined &= p.defined[c]
		sums[i] = sum
	}
	return defined == 1
}

func (p *profile) sum(start, end int32) uint64 { return p.sums[end] - p.sums[start] }

func (p *profile) complete() bool { return len(p.gaps) == 0 }

func (p *profile) known(start, end int32) bool { return p.complete() || p.gaps[end] == p.gaps[start] }
