package peptide

import (
	"math"
	"slices"
)

// Probabilities gives the chance that a digest makes a peptide: that both its ends are cut, and no site between them.
// Sites are cut independently, and a bond is cut if any protease cuts it. The ends of a chain are certain,
// and so is the start after a clipped methionine. A bond that is no site is never cut.
type Probabilities struct {
	// cut has the chance of each bond, by the number of residues before it.
	cut []float64
	// nextCut has, for each bond, the first one from there on whose chance is not 0.
	nextCut []int32
	clipMet bool
	lister  SiteLister
	// memo saves most of the rounding, since a built-in enzyme gives only a few chances.
	memo [1 << roundedBits]struct{ chance, rounded float64 }
}

const roundedBits = 6

// Load sets the protein.
func (p *Probabilities) Load(settings DigestSettings, seq []byte) {
	p.clipMet = settings.ClipMet && len(seq) > 0 && seq[0] == 'M'
	p.cut = slices.Grow(p.cut[:0], len(seq)+1)[:len(seq)+1]
	clear(p.cut)
	for _, protease := range settings.Proteases {
		for _, site := range p.lister.List(protease, seq) {
			// The conversion keeps a processor from fusing the two operations, which would change the last digit.
			p.cut[site.At] += float64((1 - p.cut[site.At]) * site.Probability)
		}
	}
	p.cut[0], p.cut[len(seq)] = 1, 1
	for i, residue := range seq {
		if residue == Stop {
			p.cut[i], p.cut[i+1] = 1, 1
		}
	}
	p.nextCut = slices.Grow(p.nextCut[:0], len(seq)+1)[:len(seq)+1]
	next := int32(len(seq))
	for at := next; at >= 0; at-- {
		if math.Float64bits(p.cut[at]) != 0 { // A test of an integer compiles to a conditional move.
			next = at
		}
		p.nextCut[at] = next
	}
}

// Of returns the probability of a peptide, rounded so that 0.9 times 0.9 shows as 0.81.
func (p *Probabilities) Of(start, end int32) float64 {
	chance := p.extend(p.ofStart(start), start+1, end) * p.cut[end]
	slot := &p.memo[math.Float64bits(chance)*0x9E3779B97F4A7C15>>(64-roundedBits)]
	if slot.chance != chance {
		slot.chance, slot.rounded = chance, roundChance(chance)
	}
	return slot.rounded
}

func roundChance(chance float64) float64 {
	const significantDigits = 10
	if chance < 1e-290 { // The scale below would overflow.
		return 0
	}
	scale := math.Pow10(significantDigits - 1 - int(math.Floor(math.Log10(chance))))
	return math.Round(chance*scale) / scale
}

func (p *Probabilities) ofStart(start int32) float64 {
	if start == 1 && p.clipMet {
		return 1
	}
	return p.cut[start]
}

// extend multiplies a chance by that of no cut at the bonds in [from, to). It skips those that are never cut, as most are.
func (p *Probabilities) extend(chance float64, from, to int32) float64 {
	for at := p.nextCut[from]; at < to; at = p.nextCut[at+1] {
		chance *= 1 - p.cut[at]
	}
	return chance
}

// appendLikely appends those of the ascending ends with which a peptide from start has at least some probability.
// It stops where no later end can, so its time does not grow with the limit on missed cleavages.
func (p *Probabilities) appendLikely(likely []bond, start int32, ends []bond, least float64) []bond {
	least *= 1 - 1e-10 // A peptide whose probability shows as the limit is within it.
	intact := p.ofStart(start)
	from := start + 1
	for _, end := range ends {
		intact = p.extend(intact, from, end.at)
		if intact < least {
			break
		}
		if intact*p.cut[end.at] >= least {
			likely = append(likely, end)
		}
		from = end.at
	}
	return likely
}
