package recipe

import (
	"math/bits"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

// Count is chem.Placer.Count for the forms that Judge would accept. The placer must have begun the span.
// Every form has the modifications of always too, which the placer does not know of.
func (b *Blocker) Count(
	placer *chem.Placer, span peptide.Span, always []chem.Placed, ends chem.Ends, byDelta bool, each func(delta chem.Mass, forms int64),
) bool {
	b.markStopped(span, always)
	b.condition.load(b, span, ends)
	return b.counter.Count(placer, byDelta, &b.condition, each)
}

// blocked is what the modifications in a peptide's first slots have done to its cuts.
type blocked struct {
	// inside counts the bonds within the peptide that no enzyme cuts any more.
	inside int32
	// lastSlot is the slot just read, if the next one can stop more enzymes at the bond between them. Otherwise it is 0.
	lastSlot int32
	// nTerminus and cTerminus say that no enzyme cuts there any more.
	nTerminus, cTerminus bool
	// enzymes has, in order, the number of an enzyme for each of its cuts that is stopped, if that enzyme is over its own limit.
	enzymes string
}

// blockingCondition is Judge as a chem.Condition, for one peptide.
type blockingCondition struct {
	*Blocker
	residues           []byte
	proteinN, proteinC bool
	// cuts has the enzymes that cut each bond unless they are stopped, from the start of the peptide to its end.
	cuts []uint64
	// cutsInside counts the bonds within the peptide that are cut, and ofEnzyme those that each enzyme cuts.
	cutsInside int32
	ofEnzyme   []int
	// overLimit has a bit for each enzyme that has more cuts there than its own limit, if that is below the limit of all.
	overLimit uint64
}

func (c *blockingCondition) load(b *Blocker, span peptide.Span, ends chem.Ends) {
	c.Blocker, c.residues = b, b.seq[span.Start:span.End]
	c.proteinN, c.proteinC = ends.ProteinN, ends.ProteinC
	c.cuts = c.cuts[:0]
	for i, bond := range b.bonds[span.Start : span.End+1] {
		c.cuts = append(c.cuts, bond.cut&^b.stopped[i])
	}
	c.cutsInside, c.overLimit = 0, 0
	c.ofEnzyme = append(c.ofEnzyme[:0], make([]int, len(b.pass.Mix))...)
	for _, cut := range c.cuts[1:len(c.residues)] {
		if cut != 0 {
			c.cutsInside++
		}
		for ; cut != 0; cut &= cut - 1 {
			c.ofEnzyme[bits.TrailingZeros64(cut)]++
		}
	}
	for i, cuts := range c.ofEnzyme {
		if limit := b.pass.Mix[i].Missed; cuts > limit && limit < b.missed {
			c.overLimit |= 1 << i
		}
	}
}

func (c *blockingCondition) Concerns(slot int32) bool {
	if slot < 1 || int(slot) > len(c.residues) {
		return false
	}
	residue := c.residues[slot-1]
	return c.cuts[slot-1]&c.stopsBefore[residue] != 0 || c.cuts[slot]&c.stopsAfter[residue] != 0
}

func (c *blockingCondition) After(s blocked, p chem.Placed) blocked {
	followsBlocked := s.lastSlot != 0 && s.lastSlot == p.Slot-1
	s.lastSlot = 0
	residue := c.residues[p.Slot-1]
	if p.Mod == nil || !c.blocks(p.Mod, residue) {
		return s
	}
	before := c.cuts[p.Slot-1]
	if followsBlocked {
		before &^= c.stopsAfter[c.residues[p.Slot-2]]
	}
	c.stop(&s, p.Slot-1, before, c.stopsBefore[residue])
	c.stop(&s, p.Slot, c.cuts[p.Slot], c.stopsAfter[residue])
	if int(p.Slot) < len(c.residues) && c.cuts[p.Slot]&c.stopsBefore[c.residues[p.Slot]] != 0 {
		s.lastSlot = p.Slot
	}
	return s
}

// stop stops some enzymes at a bond that others still cut.
func (c *blockingCondition) stop(s *blocked, bond int32, cutting, enzymes uint64) {
	stopped := cutting & enzymes
	switch {
	case stopped == 0:
	case bond == 0:
		s.nTerminus = stopped == cutting
	case int(bond) == len(c.residues):
		s.cTerminus = stopped == cutting
	default:
		if stopped == cutting {
			s.inside++
		}
		for over := stopped & c.overLimit; over != 0; over &= over - 1 {
			numbers := append([]byte(s.enzymes), byte(bits.TrailingZeros64(over)))
			slices.Sort(numbers)
			s.enzymes = string(numbers)
		}
	}
}

func (c *blockingCondition) Holds(s blocked) bool {
	for over := c.overLimit; over != 0; over &= over - 1 {
		i := bits.TrailingZeros64(over)
		if c.ofEnzyme[i]-strings.Count(s.enzymes, string(rune(i))) > c.pass.Mix[i].Missed {
			return false
		}
	}
	cutN := c.proteinN || c.cuts[0] != 0 && !s.nTerminus
	cutC := c.proteinC || c.cuts[len(c.residues)] != 0 && !s.cTerminus
	return fitsSpecificity(c.pass.Kernel.Specificity, cutN, cutC) && int(c.cutsInside-s.inside) <= c.missed
}
