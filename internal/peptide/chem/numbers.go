package chem

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// A number without a sign is a difference to Comet and Tide, but to the TPP, FragPipe and OpenMS it is the total
// mass of the residue or the terminus. This file tells which by the modifications that it could be.

// rounding is how far off a mass is that an engine wrote with two decimals.
const rounding = 5_000_000

// toleranceOf returns how far the true mass may be from a number, going by its decimals.
func toleranceOf(number string) Mass {
	switch _, decimals, _ := strings.Cut(number, "."); len(decimals) {
	case 0:
		return 100 * rounding
	case 1:
		return 10 * rounding
	default:
		return rounding
	}
}

// bareMass returns the mass of a residue or a terminus without modification. It is 0 for a letter without a mass.
func bareMass(place Place, residue byte) Mass {
	switch {
	case place == NTerm:
		return formula("H").Mass(Monoisotopic)
	case place == CTerm:
		return formula("OH").Mass(Monoisotopic)
	case residueFormulas[residue] == "":
		return 0
	default:
		return formula(residueFormulas[residue]).Mass(Monoisotopic)
	}
}

// BareMass returns the monoisotopic mass of what a slot of seq holds without modification: a residue, or the H or OH of a terminus.
// It is 0 for a letter without a mass.
func BareMass(seq []byte, slot int32) Mass { return bareMass(slotOf(seq, slot)) }

// unsigned reads a number without a sign. It returns nil for the mass of a free terminus, as in n[1] and c[17].
func (r *formReader) unsigned(number string, mass Mass, at spot) (*Mod, error) {
	tolerance := toleranceOf(number)
	bare := bareMass(at.place, at.residue)
	isWhole := !strings.Contains(number, ".")
	if near(mass, bare, tolerance) && at.place != OnResidue {
		return nil, nil
	}
	if near(mass, bare, tolerance) && bare > 0 {
		return nil, fmt.Errorf("[%s] is the mass without a modification; leave it out, or write a difference with its sign", number)
	}
	totals := r.catalog.fitting(mass-bare, tolerance, at.place, at.residue)
	differences := r.catalog.fitting(mass, tolerance, at.place, at.residue)
	// Engines that write differences give decimals, so the TPP's n[43] is in no doubt.
	couldBeBoth := len(totals) > 0 && len(differences) > 0 && bare > 0 && !isWhole
	switch {
	case couldBeBoth && r.catalog.prefers(differences[0], totals[0]):
		r.form.doubt("[%s] is read as the difference %s, but as a total it would be %s", number, differences[0].Name, totals[0].Name)
		return r.catalog.Find("+" + number)
	case len(totals) > 0:
		if couldBeBoth {
			r.form.doubt("[%s] is read as the total with %s; as a difference it would be %s", number, totals[0].Name, differences[0].Name)
		}
		return onlyOne(number, totals)
	case isWhole && mass < bare && len(differences) > 0:
		return onlyOne(number, differences)
	case isWhole:
		return nil, fmt.Errorf("[%s] is the total mass of no usual modification there; write the difference with its sign", number)
	case mass > bare && bare > 0 && !r.catalog.hasMass(mass, tolerance):
		r.form.doubt("[%s] is read as a difference, as Comet writes it; to OpenMS and the TPP it is a total, which is %s Da lighter. "+
			"Write [+%s] or [%s] to say which", number, bare, number, signed((mass-bare+5000)/10000*10000))
	}
	return r.catalog.Find("+" + number)
}

// commonest are the modifications that nearly every search has.
var commonest = []string{"Acetyl", "Carbamidomethyl", "Deamidated", "Oxidation", "Phospho"}

// onlyOne returns the one modification that a number can mean. Of several, that is the nearest if the number has
// decimals and it is one of the commonest: K[170.1] is acetylated, though trimethylation rounds to that too.
func onlyOne(number string, nearestFirst []*Mod) (*Mod, error) {
	best := nearestFirst[0]
	if strings.Contains(number, ".") && slices.Contains(commonest, best.Tag) {
		return best, nil
	}
	for _, other := range nearestFirst {
		if !near(other.Mono, best.Mono, 1e6) {
			names := []string{best.Name, other.Name}
			slices.Sort(names)
			return nil, fmt.Errorf("[%s] could be %s or %s; write its name, or name it in --fixed-mod or --variable-mod",
				number, names[0], names[1])
		}
	}
	return best, nil
}

// fitting returns copies of the modifications of about some mass that usually go in such a place, the nearest first.
// Since rounded masses often fit several, those that rules name hide the built-in ones, and these hide all others.
func (c *Catalog) fitting(mass, tolerance Mass, place Place, residue byte) (found []*Mod) {
	fits := func(s Site) bool {
		if place == OnResidue {
			return s.Residues != "" && s.holds(residue)
		}
		return s.Place.isKindOf(place)
	}
	for _, mods := range [...][]Mod{c.inRules, c.mods[:c.builtIn], c.mods[c.builtIn:]} {
		for i := range mods {
			if near(mods[i].Mono, mass, tolerance) && slices.ContainsFunc(mods[i].Sites, fits) {
				found = append(found, new(mods[i]))
			}
		}
		if found != nil {
			break
		}
	}
	slices.SortStableFunc(found, func(a, b *Mod) int { return cmp.Compare(distance(a.Mono, mass), distance(b.Mono, mass)) })
	return found
}

// hasMass reports whether some modification has about that mass, wherever it goes.
func (c *Catalog) hasMass(mass, tolerance Mass) bool {
	weighsThat := func(m Mod) bool { return near(m.Mono, mass, tolerance) }
	return slices.ContainsFunc(c.mods, weighsThat) || slices.ContainsFunc(c.inRules, weighsThat)
}

// isInRules reports whether a rule names the modification.
func (c *Catalog) isInRules(m *Mod) bool {
	return slices.ContainsFunc(c.inRules, func(named Mod) bool { return near(named.Mono, m.Mono, 1e6) })
}

// prefers reports whether a rule names the one modification and none the other.
func (c *Catalog) prefers(one, other *Mod) bool { return c.isInRules(one) && !c.isInRules(other) }

// Usual returns the modification of about some mass that usually goes in a slot of seq, or nil if there is none.
func (c *Catalog) Usual(mass, tolerance Mass, seq []byte, slot int32) *Mod {
	place, residue := slotOf(seq, slot)
	if found := c.fitting(mass, tolerance, place, residue); found != nil {
		return found[0]
	}
	return nil
}
