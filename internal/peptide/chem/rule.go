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

func (s Site) String() string {
	return strings.Trim(strings.TrimSuffix(string(s.Place)+":"+s.Residues+">"+s.Next, ">"), ":")
}

// ParseSites reads a list such as "STY", "K,n-term", "n-term:Q" or "N>G".
func ParseSites(text string) (all []Site, err error) {
	capitals := func(s string) bool { return strings.Trim(s, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") == "" }
	for item := range strings.SplitSeq(text, ",") {
		name, residues, _ := strings.Cut(strings.TrimSpace(item), ":")
		s := Site{Place: Place(strings.ToLower(strings.ReplaceAll(name, " ", "-"))), Residues: residues}
		if !slices.Contains([]Place{NTerm, CTerm, ProteinNTerm, ProteinCTerm, CutNTerm, CutCTerm}, s.Place) {
			s = Site{}
			s.Residues, s.Next, _ = strings.Cut(strings.TrimSpace(item), ">")
		}
		if !capitals(s.Residues) || !capitals(s.Next) && s.Next != "*" || s.Place == OnResidue && s.Residues == "" {
			return nil, fmt.Errorf("%q is no site: expected capital letters, or n-term, c-term, protein-n-term, protein-c-term, cut-n-term or cut-c-term, with :LETTERS if you like", item)
		}
		all = append(all, s)
	}
	return all, nil
}

// sites is for this package's own tables.
func sites(text string) []Site {
	all, err := ParseSites(text)
	if err != nil {
		panic(err)
	}
	return all
}

// Rule puts a modification on a site: always, or if Variable, in some forms.
type Rule struct {
	Mod      *Mod `json:"mod"`
	Site     Site `json:"site"`
	Variable bool `json:"variable,omitempty"`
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
		rules = append(rules, Rule{m, s, variable})
	}
	return rules, err
}

// CheckFixed finds two fixed rules that would claim one slot of some peptide.
func CheckFixed(rules []Rule) error {
	overlap := func(a, b string) bool { return a == "" || b == "" || a == "*" || b == "*" || strings.ContainsAny(a, b) }
	for i, a := range rules {
		for _, b := range rules[:i] {
			if x, y := string(a.Site.Place), string(b.Site.Place); !a.Variable && !b.Variable && !a.Mod.is(b.Mod) &&
				(x == y || x != "" && y != "" && (strings.HasSuffix(x, y) || strings.HasSuffix(y, x))) &&
				overlap(a.Site.Residues, b.Site.Residues) && overlap(a.Site.Next, b.Site.Next) {
				return fmt.Errorf("the fixed modifications %s@%s and %s@%s conflict; make them variable, or keep one", b.Mod.Name, b.Site, a.Mod.Name, a.Site)
			}
		}
	}
	return nil
}
