package chem

import (
	"fmt"
	"slices"
	"strings"
)

// This file settles what happens where a rule meets a modification that the peptide was written with. What is written wins.

// sharpen replaces a coarsely rounded mass, such as Skyline's C[+57], by the modification of a rule that it stands for.
// Without such a rule the mass is taken at its word, as ProForma demands.
func (v *Variants) sharpen(c *Catalog) {
	v.written.Placed = slices.Clone(v.written.Placed)
	for i, p := range v.written.Placed {
		tolerance := toleranceOf(p.Name)
		if _, isMass := parseDifference(p.Name); !isMass || tolerance <= rounding || p.Name != p.Tag {
			continue
		}
		place, residue := slotOf(v.written.Seq, p.Slot)
		rounds := func(rule Rule) bool {
			return rule.Site.admits(place, residue) && near(p.Mono, rule.Mod.Mono, tolerance)
		}
		if j := nearestRule(v.placer.Rules, p.Mono, rounds); j >= 0 {
			v.written.Placed[i].Mod = v.placer.Rules[j].Mod
			continue
		}
		usual := c.fitting(p.Mono, tolerance, place, residue)
		if len(usual) > 0 && !near(usual[0].Mono, p.Mono, rounding) {
			v.written.doubt("[%s] is taken as that exact mass; if it is %s (%s Da), rounded, name that in --fixed-mod or --variable-mod",
				p.Name, usual[0].Tag, usual[0].Mono)
		}
	}
}

// nearestRule returns the index of the rule that passes a test and lies nearest to a mass, or -1.
func nearestRule(rules []Rule, mass Mass, passes func(Rule) bool) int {
	best := -1
	for i, rule := range rules {
		if passes(rule) && (best < 0 || distance(rule.Mod.Mono, mass) < distance(rules[best].Mod.Mono, mass)) {
			best = i
		}
	}
	return best
}

// claim keeps rules out of a written slot. Engines round masses, so a fixed rule of nearly the same mass is the same modification.
func (v *Variants) claim(p Placed) Known {
	known := Known{Slot: knownSlot(p.Slot, v.Length()), Mod: p.Mod, written: true}
	place, residue := slotOf(v.written.Seq, p.Slot)
	for _, rule := range slices.Backward(v.placer.Rules) {
		if rule.Variable || !rule.Site.admits(place, residue) {
			continue
		}
		if near(p.Mono, rule.Mod.Mono, rounding) {
			known.Mod = rule.Mod
			return known
		}
		// Comet and Tide write only what a variable modification adds to the fixed one.
		if _, isMass := parseDifference(p.Name); isMass {
			v.written.doubt("[%s] takes the place of the fixed modification %s; if it adds to that, write both", p.Name, rule)
		}
	}
	return known
}

// claimTermini keeps a terminal rule that names a residue, as that of pyro-Glu does, from adding a
// modification that was already written on the residue.
func (v *Variants) claimTermini() (known []Known) {
	length := int32(len(v.written.Seq))
	for _, rule := range v.placer.Rules {
		terminus, residue := int32(0), int32(1)
		if rule.Site.Place.isKindOf(CTerm) {
			terminus, residue = length+1, length
		}
		namesResidue := rule.Site.Place != OnResidue && strings.IndexByte(rule.Site.Residues, v.written.Seq[residue-1]) >= 0
		written := func(p Placed) bool { return p.Slot == residue && near(p.Mono, rule.Mod.Mono, rounding) }
		if namesResidue && !v.taken[terminus] && slices.ContainsFunc(v.written.Placed, written) {
			v.taken[terminus] = true
			known = append(known, Known{Slot: knownSlot(terminus, v.Length()), Mod: rule.Mod, written: true})
		}
	}
	return known
}

// claimBlockedTerminus keeps rules off an N-terminus that has closed a ring with its residue, as in Q[Gln->pyro-Glu].
func (v *Variants) claimBlockedTerminus() []Known {
	for _, p := range v.written.Placed {
		if p.Slot == 1 && !v.taken[0] && slices.Contains(ringAccessions, p.Accession) {
			v.taken[0] = true
			return []Known{{Slot: 0, Mod: p.Mod, written: true}}
		}
	}
	return nil
}

// ringAccessions are Unimod's for Pyro-carbamidomethyl, Glu->pyro-Glu and Gln->pyro-Glu.
var ringAccessions = []int{26, 27, 28}

// maxDoubts bounds the warnings about one peptide.
const maxDoubts = 10

func (f *Form) doubt(format string, values ...any) {
	text := fmt.Sprintf(format, values...)
	if len(f.Doubts) < maxDoubts && !slices.Contains(f.Doubts, text) {
		f.Doubts = append(f.Doubts, text)
	}
}
