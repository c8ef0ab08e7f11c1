package recipe

import (
	"math/bits"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

// HasBlockingMods reports whether some modification stops the cut at its residue.
func (r Recipe) HasBlockingMods() bool { return slices.ContainsFunc(r.Scheme.Rules, isBlocking) }

func isBlocking(rule chem.Rule) bool { return rule.Blocks }

// withBlockedSites raises a limit on missed cleavages by the number of sites that one form can block.
// The kernel then gives every peptide that may have a form within the limit, and a Blocker judges the forms.
func (r Recipe) withBlockedSites(missed int) int {
	if !r.HasBlockingMods() {
		return missed
	}
	return int(min(peptide.Unlimited, int64(missed)+int64(min(r.Scheme.MaxVariable, peptide.Unlimited))))
}

// Blocker decides which forms a pass makes when modifications stop cuts. It is for one goroutine.
type Blocker struct {
	pass   *Pass
	missed int
	rules  []chem.Rule
	// isBlockable marks the residues that those rules name.
	isBlockable [256]bool
	// stopsBefore and stopsAfter have, for each residue, a bit for each enzyme whose cut on that side depends on it.
	stopsBefore, stopsAfter [256]uint64

	seq    []byte
	bonds  []enzymesAt
	lister peptide.SiteLister
	// stopped has the enzymes that the present form stops at each bond, counted from the start of the peptide.
	stopped []uint64

	condition blockingCondition
	counter   chem.Counter[blocked]
}

// enzymesAt has a bit for each enzyme that has a site at a bond, and for each that does not fail there at random.
type enzymesAt struct{ site, cut uint64 }

// NewBlocker returns nil if no modification can change where the pass cuts.
func (r Recipe) NewBlocker(p *Pass) *Blocker {
	if !r.HasBlockingMods() || p.Kernel.Specificity == peptide.None {
		return nil
	}
	b := &Blocker{pass: p, missed: r.Missed, condition: blockingCondition{listIndex: map[string]int32{}}}
	for _, rule := range r.Scheme.Rules {
		if rule.Blocks {
			b.rules = append(b.rules, rule)
			for _, residue := range []byte(rule.Site.Residues) {
				b.isBlockable[residue] = true
			}
		}
	}
	for i := range p.Mix {
		for residue := byte('A'); residue <= 'Z'; residue++ {
			before, after := sidesOf(p, i, residue)
			if before {
				b.stopsBefore[residue] |= 1 << i
			}
			if after || !before {
				b.stopsAfter[residue] |= 1 << i
			}
		}
	}
	return b
}

// sidesOf tries on which sides of a residue an enzyme cuts because of that residue. Lys-N cuts before K, and trypsin after it.
// A plugin cuts only the proteins that were announced to it, and so cannot be tried.
func sidesOf(p *Pass, enzyme int, residue byte) (before, after bool) {
	if p.Mix[enzyme].Plugin != nil {
		return false, false
	}
	const flank = "GGGGGG"
	at := int32(len(flank))
	cutter := p.Kernel.Proteases[enzyme].Cutter
	with := cutter.AppendSites(nil, []byte(flank+string(rune(residue))+flank))
	without := cutter.AppendSites(nil, []byte(flank+"G"+flank))
	isItsSite := func(bond int32) bool { return slices.Contains(with, bond) && !slices.Contains(without, bond) }
	return isItsSite(at), isItsSite(at + 1)
}

// Load sets the protein.
func (b *Blocker) Load(protein peptide.Protein) {
	b.seq = protein.Seq
	b.bonds = append(b.bonds[:0], make([]enzymesAt, len(b.seq)+1)...)
	for i, protease := range b.pass.Kernel.Proteases {
		for _, site := range b.lister.List(protease, b.seq) {
			b.bonds[site.At].site |= 1 << i
			if protease.Miscleavage == 0 || !protease.Fails(protein.Number, site.At) {
				b.bonds[site.At].cut |= 1 << i
			}
		}
	}
}

// Judge reports whether the digest makes a form of a peptide, and how many sites that form has missed.
func (b *Blocker) Judge(span peptide.Span, form []chem.Placed, ends chem.Ends) (missed int32, made bool) {
	length := span.End - span.Start
	b.markStopped(span, form)
	bonds := b.bonds[span.Start : span.End+1]
	cutN := ends.ProteinN || bonds[0].cut&^b.stopped[0] != 0
	cutC := ends.ProteinC || bonds[length].cut&^b.stopped[length] != 0
	if !fitsSpecificity(b.pass.Kernel.Specificity, cutN, cutC) {
		return 0, false
	}
	var ofEnzyme [peptide.MaxProteases]int32
	total := 0
	for at := int32(1); at < length; at++ {
		if bonds[at].site&^b.stopped[at] != 0 {
			missed++
		}
		cut := bonds[at].cut &^ b.stopped[at]
		if cut != 0 {
			total++
		}
		for ; cut != 0; cut &= cut - 1 {
			i := bits.TrailingZeros64(cut)
			ofEnzyme[i]++
			if int(ofEnzyme[i]) > b.pass.Mix[i].Missed {
				return 0, false
			}
		}
	}
	return missed, total <= b.missed
}

func (b *Blocker) markStopped(span peptide.Span, form []chem.Placed) {
	length := span.End - span.Start
	b.stopped = append(b.stopped[:0], make([]uint64, length+1)...)
	for _, p := range form {
		if p.Slot < 1 || p.Slot > length {
			continue
		}
		residue := b.seq[span.Start+p.Slot-1]
		if b.blocks(p.Mod, residue) {
			b.stopped[p.Slot-1] |= b.stopsBefore[residue]
			b.stopped[p.Slot] |= b.stopsAfter[residue]
		}
	}
}

// blocks reports whether a modification stops the cuts at a residue.
func (b *Blocker) blocks(m *chem.Mod, residue byte) bool {
	for i := range b.rules {
		if rule := &b.rules[i]; rule.Mod.Tag == m.Tag && strings.IndexByte(rule.Site.Residues, residue) >= 0 {
			return true
		}
	}
	return false
}

func fitsSpecificity(specificity peptide.Specificity, cutN, cutC bool) bool {
	switch specificity {
	case peptide.Full:
		return cutN && cutC
	case peptide.NTerm:
		return cutN
	case peptide.CTerm:
		return cutC
	default:
		return cutN || cutC
	}
}
