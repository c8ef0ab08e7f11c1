package chem

import (
	"fmt"
	"slices"
	"strings"
)

// Place is a kind of slot. A terminus is a slot of its own, beside its residue's.
type Place string

// The places. A cut terminus is one that the enzyme made.
const (
	OnResidue    Place = ""
	NTerm        Place = "n-term"
	CTerm        Place = "c-term"
	ProteinNTerm Place = "protein-n-term"
	ProteinCTerm Place = "protein-c-term"
	CutNTerm     Place = "cut-n-term"
	CutCTerm     Place = "cut-c-term"
)

// isKindOf reports whether p is general or a special case of it, as ProteinNTerm is of NTerm.
func (p Place) isKindOf(general Place) bool {
	return p == general || general != OnResidue && strings.HasSuffix(string(p), string(general))
}

// Site is where a modification can go.
type Site struct {
	Place Place `json:"place,omitempty"`
	// Residues are those that the slot must be on or beside; none means any.
	Residues string `json:"residues,omitempty"`
	// Next are the residues that must follow within the peptide, "*" being any.
	Next string `json:"next,omitempty"`
}

func (s Site) holds(residue byte) bool {
	return s.Residues == "" || strings.IndexByte(s.Residues, residue) >= 0
}

// admits reports whether the site could be a slot of that kind, on or beside that residue.
func (s Site) admits(place Place, residue byte) bool {
	return s.Place.isKindOf(place) && s.holds(residue)
}

// overlaps reports whether some slot could fit both sites.
func (s Site) overlaps(other Site) bool {
	shared := func(a, b string) bool { return a == "" || b == "" || a == "*" || b == "*" || strings.ContainsAny(a, b) }
	return (s.Place.isKindOf(other.Place) || other.Place.isKindOf(s.Place)) &&
		shared(s.Residues, other.Residues) && shared(s.Next, other.Next)
}

func (s Site) String() string {
	return strings.Trim(strings.TrimSuffix(string(s.Place)+":"+s.Residues+">"+s.Next, ">"), ":")
}

// ParseSites reads a list such as "STY", "K,n-term", "n-term:Q" or "N>G".
func ParseSites(text string) (all []Site, err error) {
	allCapitals := func(s string) bool { return strings.Trim(s, capitals) == "" }
	for item := range strings.SplitSeq(text, ",") {
		name, residues, _ := strings.Cut(strings.TrimSpace(item), ":")
		s := Site{Place: Place(strings.ToLower(strings.ReplaceAll(name, " ", "-"))), Residues: residues}
		if !slices.Contains([]Place{NTerm, CTerm, ProteinNTerm, ProteinCTerm, CutNTerm, CutCTerm}, s.Place) {
			s = Site{}
			s.Residues, s.Next, _ = strings.Cut(strings.TrimSpace(item), ">")
		}
		if !allCapitals(s.Residues) || !allCapitals(s.Next) && s.Next != "*" || s.Place == OnResidue && s.Residues == "" {
			return nil, fmt.Errorf("%q is not a site: expected capital letters, or n-term, c-term, "+
				"protein-n-term, protein-c-term, cut-n-term or cut-c-term, with :LETTERS if you like", item)
		}
		all = append(all, s)
	}
	return all, nil
}

// Rule puts a modification on a site: always, or if Variable, in some forms.
type Rule struct {
	Mod      *Mod `json:"mod"`
	Site     Site `json:"site"`
	Variable bool `json:"variable,omitempty"`
	// Blocks says that an enzyme does not cut at a residue that has the modification.
	Blocks bool `json:"blocks,omitempty"`
}

// Rules reads MOD@SITES, or MOD alone for its usual sites.
func (c *Catalog) Rules(text string, variable bool) (rules []Rule, err error) {
	name, where, hasSites := strings.Cut(text, "@")
	m, err := c.Find(strings.TrimSpace(name))
	if err != nil {
		return nil, err
	}
	all := m.Sites
	if hasSites {
		all, err = ParseSites(where)
	} else if all == nil {
		err = fmt.Errorf("%s has no usual site; name one, as in %s@K", name, name)
	}
	c.inRules = append(c.inRules, *m)
	c.inRules[len(c.inRules)-1].Sites = all
	for _, s := range all {
		rules = append(rules, Rule{Mod: m, Site: s, Variable: variable})
	}
	return rules, err
}

// CheckFixed returns an error if two fixed rules would claim the same slot of some peptide.
func CheckFixed(rules []Rule) error {
	for i, a := range rules {
		for _, b := range rules[:i] {
			if !a.Variable && !b.Variable && !a.Mod.is(b.Mod) && a.Site.overlaps(b.Site) {
				return fmt.Errorf("the fixed modifications %s and %s conflict; make them variable, or keep one", b, a)
			}
		}
	}
	return nil
}

// Hidden is a variable rule, and a fixed rule that takes slots which it could have had.
type Hidden struct{ Variable, Fixed Rule }

// Hidden lists the variable rules that give fewer forms than their sites suggest, or none.
func (s Scheme) Hidden() (hidden []Hidden) {
	if s.ReplaceFixed {
		return nil
	}
	for _, variable := range s.Rules {
		hides := func(fixed Rule) bool {
			return !fixed.Variable && !fixed.Mod.is(variable.Mod) && fixed.Site.overlaps(variable.Site)
		}
		if i := slices.IndexFunc(s.Rules, hides); variable.Variable && i >= 0 {
			hidden = append(hidden, Hidden{variable, s.Rules[i]})
		}
	}
	return hidden
}

func (r Rule) String() string { return r.Mod.Name + "@" + r.Site.String() }
