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
	if !b.condition.mayHold() {
		return true
	}
	return b.counter.Count(placer, byDelta, &b.condition, each)
}

// blocked is what the modifications in a peptide's first slots have done to its cuts.
// It has only four small fields, so that the compiler keeps it in registers.
type blocked struct {
	// inside counts the bonds within the peptide that no enzyme cuts any more.
	inside int32
	// lastSlot is the slot just read, if the next one can stop more enzymes at the bond between them. Otherwise it is 0.
	lastSlot int32
	// termini has a bit for each of the peptide's that no enzyme cuts any more.
	termini int32
	// enzymes is an index of the condition's stoppedLists.
	enzymes int32
}

const (
	nTerminusBlocked = 1 << iota
	cTerminusBlocked
)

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
	// stoppable counts those of cutsInside that lie beside a residue which some rule blocks.
	stoppable int32
	// overLimit has a bit for each enzyme that has more cuts there than its own limit, if that is below the limit of all.
	overLimit uint64
	// Each of stoppedLists has, in order, the number of such an enzyme for each of its cuts that is stopped. The first is empty.
	stoppedLists []string
	listIndex    map[string]int32
}

func (c *blockingCondition) load(b *Blocker, span peptide.Span, ends chem.Ends) {
	c.Blocker, c.residues = b, b.seq[span.Start:span.End]
	c.proteinN, c.proteinC = ends.ProteinN, ends.ProteinC
	c.stoppedLists = append(c.stoppedLists[:0], "")
	if len(c.listIndex) > 0 {
		clear(c.listIndex)
	}
	// Count has just marked what is always stopped, and the cuts can take its place.
	cuts := b.stopped
	for i, bond := range b.bonds[span.Start : span.End+1] {
		cuts[i] = bond.cut &^ cuts[i]
	}
	c.cuts = cuts
	c.cutsInside, c.stoppable, c.overLimit = 0, 0, 0
	c.ofEnzyme = append(c.ofEnzyme[:0], make([]int, len(b.pass.Mix))...)
	for i, cut := range c.cuts[1:len(c.residues)] {
		if cut == 0 {
			continue
		}
		c.cutsInside++
		if b.isBlockable[c.residues[i]] || b.isBlockable[c.residues[i+1]] {
			c.stoppable++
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

// mayHold reports false for many of the peptides that the kernel offers only in case enough of their sites are blocked.
func (c *blockingCondition) mayHold() bool { return int(c.cutsInside-c.stoppable) <= c.missed }

func (c *blockingCondition) Concerns(slot int32) bool {
	if slot < 1 || int(slot) > len(c.residues) {
		return false
	}
	residue := c.residues[slot-1]
	return c.isBlockable[residue] && (c.cuts[slot-1]&c.stopsBefore[residue] != 0 || c.cuts[slot]&c.stopsAfter[residue] != 0)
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
	s = c.stop(s, p.Slot-1, before, c.stopsBefore[residue])
	s = c.stop(s, p.Slot, c.cuts[p.Slot], c.stopsAfter[residue])
	if int(p.Slot) < len(c.residues) && c.cuts[p.Slot]&c.stopsBefore[c.residues[p.Slot]] != 0 {
		s.lastSlot = p.Slot
	}
	return s
}

// stop stops some enzymes at a bond that others still cut.
func (c *blockingCondition) stop(s blocked, bond int32, cutting, enzymes uint64) blocked {
	stopped := cutting & enzymes
	isInside := bond > 0 && int(bond) < len(c.residues)
	if isInside && stopped&c.overLimit != 0 {
		s.enzymes = c.addToList(s.enzymes, stopped&c.overLimit)
	}
	switch {
	case stopped == 0, stopped != cutting:
	case isInside:
		s.inside++
	case bond == 0:
		s.termini |= nTerminusBlocked
	default:
		s.termini |= cTerminusBlocked
	}
	return s
}

// addToList returns the index of a list of stopped enzymes with some more.
func (c *blockingCondition) addToList(list int32, enzymes uint64) int32 {
	numbers := []byte(c.stoppedLists[list])
	for ; enzymes != 0; enzymes &= enzymes - 1 {
		numbers = append(numbers, byte(bits.TrailingZeros64(enzymes)))
	}
	slices.Sort(numbers)
	index, seen := c.listIndex[string(numbers)]
	if !seen {
		index = int32(len(c.stoppedLists))
		c.stoppedLists = append(c.stoppedLists, string(numbers))
		c.listIndex[c.stoppedLists[index]] = index
	}
	return index
}

func (c *blockingCondition) Holds(s blocked) bool {
	for over := c.overLimit; over != 0; over &= over - 1 {
		i := bits.TrailingZeros64(over)
		if c.ofEnzyme[i]-strings.Count(c.stoppedLists[s.enzymes], string(rune(i))) > c.pass.Mix[i].Missed {
			return false
		}
	}
	cutN := c.proteinN || c.cuts[0] != 0 && s.termini&nTerminusBlocked == 0
	cutC := c.proteinC || c.cuts[len(c.residues)] != 0 && s.termini&cTerminusBlocked == 0
	return fitsSpecificity(c.pass.Kernel.Specificity, cutN, cutC) && int(c.cutsInside-s.inside) <= c.missed
}
