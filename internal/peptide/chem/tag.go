package chem

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/lazyregexp"
)

var crossLink = lazyregexp.New(`(?i)#(XL\w*|BRANCH)(\||$)`)

// tag reads one bracket, on a residue, or on the N-terminus (0) or the
// C-terminus ('-'). It also returns the site in a name such as "Oxidation (M)".
func (r *formReader) tag(residue byte) (m *Mod, site string, err error) {
	text, err := r.enclosed()
	switch {
	case err != nil:
		return nil, "", err
	case strings.TrimSpace(text) == "":
		return nil, "", errors.New("a modification is empty")
	case r.catalog == nil:
		return &Mod{}, "", nil
	}
	if name, site, ok := strings.Cut(text, " ("); ok && !strings.ContainsAny(text, "|#") {
		if m, err := r.find(name, residue); err == nil {
			return m, site, nil
		}
	}
	if !strings.ContainsAny(text, "|#") && !strings.HasPrefix(strings.ToUpper(text), "INFO:") {
		m, err = r.find(text, residue)
		return m, "", err
	}
	if crossLink().MatchString(text) {
		return nil, "", fmt.Errorf("%q: cross-links and branches are not read", text)
	}
	// Of several descriptions, the first that is known counts. A note or a reference to a group weighs nothing.
	m = &Mod{Weight: WeightOf(Formula{})}
	for part := range strings.SplitSeq(text, "|") {
		if name, _, _ := strings.Cut(part, "#"); name != "" && !strings.HasPrefix(strings.ToUpper(name), "INFO:") {
			if m, err = r.catalog.Find(name); err == nil {
				break
			}
		}
	}
	if err != nil {
		return nil, "", err
	}
	probe := formReader{rest: "[" + text + "]"}
	if _, err := probe.enclosed(); err != nil || probe.rest != "" {
		return nil, "", fmt.Errorf("the brackets in %q do not pair", text)
	}
	m.Tag = text
	return m, "", nil
}

// engineNames maps the search engines' own names for modifications to those of the catalogue.
var engineNames = map[string]string{
	"ac": "Acetyl", "ox": "Oxidation", "ph": "Phospho", "de": "Deamidated", "me": "Methyl",
	"ca": "Carbamidomethyl", "cam": "Carbamidomethyl", "Deamidation": "Deamidated", "GlyGly": "GG",
}

// find is Catalog.Find, with the further ways in which search engines name a modification.
func (r *formReader) find(name string, residue byte) (*Mod, error) {
	if full, ok := engineNames[name]; ok {
		return r.catalog.Find(full)
	}
	mass, isNumber := ParseMass(name)
	if !isNumber || name[0] == '+' || name[0] == '-' {
		return r.catalog.Find(name)
	}
	// A number without a sign is Comet's difference, or pepXML's total for the residue or terminus.
	whole := !strings.Contains(name, ".")
	switch m, err := r.catalog.byTotal(mass, residue, whole); {
	case err != nil:
		return nil, fmt.Errorf("[%s] %w", name, err)
	case m != nil:
		return m, nil
	case whole:
		return nil, fmt.Errorf("[%s] is the total mass of no usual modification there; write the difference with its sign", name)
	}
	return r.catalog.Find("+" + name)
}

// byTotal returns the modification, if any, that gives a residue or a terminus that mass.
// One that a rule names comes first, since rounded totals often fit several.
func (c *Catalog) byTotal(total Mass, residue byte, rounded bool) (found *Mod, err error) {
	tolerance := Mass(rounding)
	if rounded {
		tolerance = 5e8
	}
	bare, place := "H", NTerm
	if residue == '-' {
		bare, place = "OH", CTerm
	} else if residueFormulas[residue] != "" {
		bare, place = residueFormulas[residue], OnResidue
	}
	base := formula(bare).Mass(Monoisotopic)
	fits := func(s Site) bool {
		if place == OnResidue {
			return s.Residues != "" && s.holds(residue)
		}
		return s.Place.isKindOf(place)
	}
	if !rounded && near(base, total, tolerance) {
		return nil, errors.New("is the mass without a modification; leave it out, or write a difference with its sign")
	}
	for _, mods := range [...][]Mod{c.inRules, c.mods[:c.builtIn], c.mods[c.builtIn:]} {
		for _, m := range mods {
			switch {
			case !near(base+m.Mono, total, tolerance) || !slices.ContainsFunc(m.Sites, fits):
			case found == nil:
				found = &m
			case !near(found.Mono, m.Mono, 1e6):
				return nil, fmt.Errorf("could be %s or %s; write its name, or name it in --fixed-mod or --variable-mod", found.Name, m.Name)
			}
		}
		if found != nil {
			break
		}
	}
	return found, nil
}
