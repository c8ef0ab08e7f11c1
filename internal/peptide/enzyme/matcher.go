package enzyme

import (
	"fmt"
	"math/bits"
	"slices"
)

// Matcher finds an enzyme's sites by bit-parallel matching (shift-or), in one
// pass with no branch on the residue. A rule with context therefore costs what
// trypsin costs, as long as patterns times positions fit in a 64-bit word.
// A Matcher is safe for concurrent use.
type Matcher struct {
	words []word
	// lag is how far beyond a bond the patterns look.
	lag int
	// reach is how far they look to either side.
	reach   int
	density float64
}

// word tracks several patterns at once. It has a lane of bits for each position
// of the window, with a bit for each pattern, which is 1 once that has failed.
type word struct {
	fails      [256]uint64
	failBeyond uint64
	lane       uint // bits in a lane
	lastLane   uint64
	start      uint64 // the state before the first residue
}

// Compile prepares the enzyme for use.
func (e Enzyme) Compile() (*Matcher, error) {
	patterns, err := e.patterns()
	if err != nil {
		return nil, fmt.Errorf("enzyme %s: %w", e.Name, err)
	}
	first := -1 // The patterns look at the offsets from first to m.lag.
	m := &Matcher{}
	for _, p := range patterns {
		share := 1.0
		for _, offset := range p.offsets() {
			first = min(first, offset)
			m.lag = max(m.lag, offset)
			share *= float64((p.at(offset) & setOf(standardResidues)).size()) / float64(len(standardResidues))
		}
		m.density = min(1, m.density+share)
	}
	m.reach = max(-first, m.lag+1)
	for group := range slices.Chunk(patterns, 64/(m.lag-first+1)) {
		m.words = append(m.words, newWord(group, first, m.lag))
	}
	return m, nil
}

const standardResidues = "ACDEFGHIKLMNPQRSTVWY"

// newWord makes the tables of some patterns, which look at the offsets from first to last.
func newWord(patterns []Pattern, first, last int) word {
	w := word{lane: uint(len(patterns))}
	fails := map[Set]uint64{}
	for symbol := range symbols {
		s := Set(1) << symbol
		bit := 0
		for offset := first; offset <= last; offset++ {
			for _, p := range patterns {
				if p.at(offset)&s == 0 {
					fails[s] |= 1 << bit
				}
				bit++
			}
		}
	}
	for c := range w.fails {
		w.fails[c] = fails[setOfByte(byte(c))]
	}
	w.failBeyond = fails[beyond]
	w.lastLane = (1<<w.lane - 1) << (w.lane * uint(last-first))
	for range last - first + 1 {
		w.start = w.start<<w.lane | w.failBeyond
	}
	return w
}

// Density is the share of bonds cut in a sequence of equally common residues.
func (m *Matcher) Density() float64 { return m.density }

// Reach is how many residues on each side of a bond decide whether it is cut.
func (m *Matcher) Reach() int { return m.reach }

// AppendSites appends the bonds that the enzyme cuts, in ascending order. Bond
// i lies before seq[i]; the two ends of the sequence are never sites.
func (m *Matcher) AppendSites(dst []int32, seq []byte) []int32 {
	from := len(dst)
	dst = m.AppendMatches(dst, seq)
	if len(dst) > from && int(dst[len(dst)-1]) == len(seq) {
		dst = dst[:len(dst)-1]
	}
	if len(dst) > from && dst[from] == 0 {
		dst = slices.Delete(dst, from, from+1)
	}
	return dst
}

// AppendMatches is AppendSites with the ends, 0 and len(seq), where a rule matches there.
func (m *Matcher) AppendMatches(dst []int32, seq []byte) []int32 {
	from := len(dst)
	for i := range m.words {
		dst = m.words[i].scan(dst, seq, m.lag)
	}
	if len(m.words) > 1 {
		slices.Sort(dst[from:])
		dst = dst[:from+len(slices.Compact(dst[from:]))]
	}
	return dst
}

// scan appends the bonds that the word's patterns match. It takes 64 residues at a time.
// The state at a residue decides the bond that lies lag places before it.
func (w *word) scan(dst []int32, seq []byte, lag int) []int32 {
	state := w.start
	for at := 0; at < len(seq); at += 64 {
		var matches uint64
		state, matches = w.match(state, seq[at:min(at+64, len(seq))])
		for ; matches != 0; matches &= matches - 1 {
			dst = append(dst, int32(at+bits.TrailingZeros64(matches)-lag))
		}
	}
	for bond := len(seq) - lag; bond <= len(seq); bond++ {
		state = state<<w.lane | w.failBeyond
		if ^state&w.lastLane != 0 {
			dst = append(dst, int32(bond))
		}
	}
	return dst
}

// match returns a bit for each of 1 to 64 residues, set if a pattern is complete there.
func (w *word) match(state uint64, block []byte) (next, matches uint64) {
	lane, outside := w.lane&63, ^w.lastLane
	step := func(c byte) {
		state = state<<lane | w.fails[c]
		// Adding 1 carries only if every pattern has failed; the carry is shifted in.
		_, failed := bits.Add64(state|outside, 1, 0)
		matches, _ = bits.Add64(matches, matches, failed)
	}
	i := 0
	for ; i < len(block)-3; i += 4 {
		step(block[i])
		step(block[i+1])
		step(block[i+2])
		step(block[i+3])
	}
	for ; i < len(block); i++ {
		step(block[i])
	}
	return state, bits.Reverse64(^matches) >> (64 - len(block))
}
