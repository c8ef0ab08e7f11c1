package runs

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

// sameMass is how far, in daltons, a reported mass may be from that of the form it stands for.
const sameMass = 0.02

// chemistry names modifications in one way, and finds those that only a mass shows.
type chemistry struct {
	catalog  *chem.Catalog
	residues *chem.Residues
	fixed    []chem.Rule
	// usual are the sets of fixed modifications that searches have, the likeliest first.
	usual []fixedSet
	// variable are the commonest variable modifications.
	variable []*chem.Mod
}

type fixedSet struct {
	name  string
	rules []chem.Rule
}

// These are the modifications that searches usually have, the likeliest first. The empty name stands for none.
var (
	usualLabels     = []string{"", "TMT6plex", "TMTpro", "iTRAQ4plex", "iTRAQ8plex", "mTRAQ", "Dimethyl"}
	usualAlkylation = []string{"Carbamidomethyl", "", "Methylthio", "Propionamide", "Carboxymethyl", "Nethylmaleimide"}
	usualVariable   = []string{"Oxidation", "Phospho", "Acetyl", "Deamidated"}
)

// newChemistry takes the fixed modifications that the user named, and the metadata of an mzTab file, which may declare more.
func newChemistry(catalog *chem.Catalog, fixed []chem.Rule, metadata map[string]string) chemistry {
	builtIn := chem.NewCatalog()
	c := chemistry{catalog: cmp.Or(catalog, builtIn), residues: chem.Chemistry{}.Residues()}
	c.fixed = slices.Concat(fixed, c.mzTabFixed(metadata))
	for _, name := range usualVariable {
		m, _ := builtIn.Find(name)
		c.variable = append(c.variable, m)
	}
	for _, label := range usualLabels {
		for _, alkyl := range usualAlkylation {
			c.usual = append(c.usual, newFixedSet(builtIn, strings.Fields(alkyl+" "+label)))
		}
	}
	return c
}

// newFixedSet puts built-in modifications on all their usual sites.
func newFixedSet(builtIn *chem.Catalog, names []string) fixedSet {
	set := fixedSet{name: strings.Join(names, " and ")}
	for _, name := range names {
		m, _ := builtIn.Find(name)
		set.rules = appendRules(set.rules, m, m.Sites)
	}
	return set
}

func appendRules(rules []chem.Rule, m *chem.Mod, sites []chem.Site) []chem.Rule {
	for _, site := range sites {
		rules = append(rules, chem.Rule{Mod: m, Site: site})
	}
	return rules
}

// weigh returns the mass with one proton, or NaN if a residue has none.
func (c chemistry) weigh(f *chem.Form) float64 {
	mass, err := c.residues.Mass(f, chem.Monoisotopic)
	if err != nil {
		return math.NaN()
	}
	return daltons(mass) + proton
}

func daltons(m chem.Mass) float64 { return float64(m) / 1e9 }

// explain adds the fixed modifications that give a form the reported mass, and names them
// if they are a guess. A difference that none explains becomes a mass without a place.
func (c chemistry) explain(f *chem.Form, reportedMH float64) (_ *chem.Form, unsaid string) {
	noGuess := []fixedSet{{}, {rules: c.fixed}}
	for _, sets := range [][]fixedSet{noGuess, c.usual} {
		for _, set := range sets {
			fixed := withFixed(f, set.rules)
			// A form that has no mass cannot contradict the reported one.
			if off := math.Abs(reportedMH - c.weigh(fixed)); off <= sameMass || math.IsNaN(off) {
				return c.standardise(fixed), set.name
			}
		}
	}
	f.Loose = append(f.Loose, chem.Loose{Mod: massTag(reportedMH-c.weigh(f), 2)})
	return f, "an unknown modification"
}

// explainPlain is explain for a table whose masses may be measured, or whose
// names may only look like peptides. It adds what the user named, and what
// tells the usual variable forms of one sequence apart.
func (c chemistry) explainPlain(f *chem.Form, reportedMH float64) *chem.Form {
	fixed := withFixed(f, c.fixed)
	if math.Abs(reportedMH-c.weigh(fixed)) <= sameMass {
		return c.standardise(fixed)
	}
	alkylated := withFixed(f, c.usual[0].rules)
	for _, base := range []*chem.Form{fixed, f, alkylated} {
		rest := reportedMH - c.weigh(base)
		for _, m := range c.variable {
			// The rest must be the mass of one to three of them.
			if n := math.Round(rest / daltons(m.Mono)); n >= 1 && n <= 3 && math.Abs(rest-n*daltons(m.Mono)) <= sameMass/2 {
				base.Loose = append(base.Loose, slices.Repeat([]chem.Loose{{Mod: m}}, int(n))...)
				return c.standardise(base)
			}
		}
	}
	return f
}

// withFixed returns a copy in which the rules have filled the free slots.
// A rule for a protein's end is left out, since a peptide does not show one.
func withFixed(f *chem.Form, rules []chem.Rule) *chem.Form {
	fixed := &chem.Form{Seq: f.Seq, Placed: slices.Clone(f.Placed), Loose: slices.Clone(f.Loose)}
	for _, rule := range rules {
		for slot := range int32(len(f.Seq) + 2) {
			if fits(rule.Site, f.Seq, slot) && !strings.HasPrefix(string(rule.Site.Place), "protein") && !isTaken(fixed, slot) {
				fixed.Placed = append(fixed.Placed, chem.Placed{Slot: slot, Mod: rule.Mod})
			}
		}
	}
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
	off := func(known *chem.Mod) float64 { return math.Abs(daltons(known.Mono - m.Mono)) }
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
		best = massTag(daltons(m.Mono), 3)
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
