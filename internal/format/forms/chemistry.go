package forms

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

// chemistry weighs forms, and names their modifications in one way.
type chemistry struct {
	catalog  *chem.Catalog
	residues *chem.Residues
}

// weigh returns the mass with one proton, or NaN if a residue has none.
func (c chemistry) weigh(f *chem.Form) float64 { return weighWith(c.residues, f) }

func weighWith(residues *chem.Residues, f *chem.Form) float64 {
	mass, err := residues.Mass(f, chem.Monoisotopic)
	if err != nil {
		return math.NaN()
	}
	return mass.Daltons() + chem.ProtonDa
}

func clone(f *chem.Form) *chem.Form {
	copied := *f
	copied.Placed = slices.Clone(f.Placed)
	copied.Loose = slices.Clone(f.Loose)
	return &copied
}

func sortBySlot(f *chem.Form) {
	slices.SortStableFunc(f.Placed, func(a, b chem.Placed) int { return cmp.Compare(a.Slot, b.Slot) })
}

// withFixed returns a copy in which the rules have filled the free slots.
// A rule for a protein's end is left out, since a peptide does not show one.
func withFixed(f *chem.Form, rules []chem.Rule) *chem.Form {
	fixed := clone(f)
	for _, rule := range rules {
		for slot := range int32(len(f.Seq) + 2) {
			if fits(rule.Site, f.Seq, slot) && !strings.HasPrefix(string(rule.Site.Place), "protein") && !isTaken(fixed, slot) {
				fixed.Placed = append(fixed.Placed, chem.Placed{Slot: slot, Mod: rule.Mod})
			}
		}
	}
	sortBySlot(fixed)
	return fixed
}

func isTaken(f *chem.Form, slot int32) bool {
	return slices.ContainsFunc(f.Placed, func(p chem.Placed) bool { return p.Slot == slot })
}

// fits reports whether a site allows a slot of seq: 0 is the N-terminus, and one past the last residue the C-terminus.
func fits(s chem.Site, seq []byte, slot int32) bool {
	n := int32(len(seq))
	switch {
	case s.Residues != "" && strings.IndexByte(s.Residues, seq[min(max(slot, 1), n)-1]) < 0:
		return false
	case slot == 0:
		return strings.HasSuffix(string(s.Place), string(chem.NTerm))
	case slot > n:
		return strings.HasSuffix(string(s.Place), string(chem.CTerm))
	}
	return s.Place == chem.OnResidue && (s.Next == "" || slot < n && (s.Next == "*" || strings.IndexByte(s.Next, seq[slot]) >= 0))
}

// standardise gives each modification the catalogue's name for its mass and site, and puts them in order. It returns f.
func (c chemistry) standardise(f *chem.Form) *chem.Form {
	f.Charge = 0
	f.Placed = slices.DeleteFunc(f.Placed, func(p chem.Placed) bool { return p.Name == "" })
	for i, p := range f.Placed {
		m, onUsualSite := c.nearest(p.Mod, f.Seq, p.Slot)
		f.Placed[i] = chem.Placed{Slot: p.Slot, Mod: m}
		// Engines disagree on whether the first residue or the terminus carries pyro-Glu or an acetyl.
		if !onUsualSite && p.Slot == 1 && !isTaken(f, 0) {
			if terminal, onUsualSite := c.nearest(p.Mod, f.Seq, 0); onUsualSite {
				f.Placed[i] = chem.Placed{Slot: 0, Mod: terminal}
			}
		}
	}
	for i, l := range f.Loose {
		f.Loose[i].Mod, _ = c.nearest(l.Mod, nil, 0)
	}
	slices.SortFunc(f.Placed, func(a, b chem.Placed) int { return cmp.Or(cmp.Compare(a.Slot, b.Slot), cmp.Compare(a.Tag, b.Tag)) })
	return f
}

// nearest returns the known modification of m's mass, as far as its digits go,
// and whether the slot is one of its usual sites. It prefers a modification for which it is.
func (c chemistry) nearest(m *chem.Mod, seq []byte, slot int32) (best *chem.Mod, onUsualSite bool) {
	tolerance := 1e-5
	if m.Formula == nil && strings.IndexAny(m.Name, "+-0123456789") == 0 { // a mass that has a name is not rounded
		_, decimals, _ := strings.Cut(m.Tag, ".")
		tolerance = min(max(math.Pow10(-len(decimals)), 1e-3), 0.5)
	}
	off := func(known *chem.Mod) float64 { return math.Abs((known.Mono - m.Mono).Daltons()) }
	all := c.catalog.Mods()
	for i := range all {
		// An entry whose tag is not its name is another name for one of these, or the user's own.
		if known := &all[i]; off(known) <= tolerance && known.Name == known.Tag {
			isUsual := seq != nil && slices.ContainsFunc(known.Sites, func(s chem.Site) bool { return fits(s, seq, slot) })
			if best == nil || isUsual && !onUsualSite || isUsual == onUsualSite && off(known) < off(best) {
				best, onUsualSite = known, isUsual
			}
		}
	}
	if best == nil {
		best = massTag(m.Mono.Daltons(), 3)
	}
	return best, onUsualSite
}

// massTag is a modification known by its mass alone. Its tag is rounded, so that engines agree on it.
func massTag(mass float64, decimals int) *chem.Mod {
	tag := fmt.Sprintf("%+.*f", decimals, mass)
	return &chem.Mod{Name: tag, Tag: tag, Weight: chem.Weight{Mono: chem.Mass(math.Round(mass * 1e9))}}
}

// allNamed reports whether every modification of f is known by its formula, and not by a mass alone.
func allNamed(f *chem.Form) bool {
	return !slices.ContainsFunc(f.Mods(), func(p chem.Placed) bool { return p.Formula == nil })
}

// hasRoundedMass reports whether a modification is a number with under two decimals, as Skyline's C[+57] is.
func hasRoundedMass(f *chem.Form) bool {
	return slices.ContainsFunc(f.Placed, func(p chem.Placed) bool {
		_, isNumber := chem.ParseMass(p.Tag)
		_, decimals, _ := strings.Cut(p.Tag, ".")
		return isNumber && len(decimals) < 2
	})
}

// mayBeLabelled reports whether a modification has heavy isotopes, or is known by its mass alone.
func mayBeLabelled(f *chem.Form) bool {
	return slices.ContainsFunc(f.Mods(), func(p chem.Placed) bool { return p.Formula == nil || strings.Contains(p.Formula.String(), "[") })
}
