package runs

import (
	"cmp"
	"math"
	"slices"
	"strconv"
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
	// variable are the commonest of the other modifications.
	variable []*chem.Mod
}

type fixedSet struct {
	name  string
	rules []chem.Rule
}

func newChemistry(catalog *chem.Catalog) chemistry {
	c := chemistry{catalog: catalog, residues: chem.Chemistry{}.Residues()}
	builtIn := chem.NewCatalog()
	if catalog == nil {
		c.catalog = builtIn
	}
	for _, name := range []string{"Oxidation", "Phospho", "Acetyl", "Deamidated"} {
		m, _ := builtIn.Find(name)
		c.variable = append(c.variable, m)
	}
	labels := []string{"", "TMT6plex", "TMTpro", "iTRAQ4plex", "iTRAQ8plex", "mTRAQ", "Dimethyl"}
	for _, label := range labels {
		for _, alkyl := range []string{"Carbamidomethyl", "", "Methylthio", "Propionamide", "Carboxymethyl", "Nethylmaleimide"} {
			names := strings.Fields(alkyl + " " + label)
			set := fixedSet{name: strings.Join(names, " and ")}
			for _, name := range names {
				m, _ := builtIn.Find(name)
				for _, site := range m.Sites {
					set.rules = append(set.rules, chem.Rule{Mod: m, Site: site})
				}
			}
			c.usual = append(c.usual, set)
		}
	}
	return c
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

// explain adds the fixed modifications that give a form the reported mass, and
// names them if they are a guess. What none explains becomes a mass without a place.
func (c chemistry) explain(f *chem.Form, reportedMH float64) (_ *chem.Form, unsaid string) {
	for _, sets := range [][]fixedSet{{{}, {rules: c.fixed}}, c.usual} {
		for _, set := range sets {
			if fixed := withFixed(f, set.rules); !(math.Abs(reportedMH-c.weigh(fixed)) > sameMass) {
				c.standardise(fixed)
				return fixed, set.name
			}
		}
	}
	rest := reportedMH - c.weigh(f)
	f.Loose = append(f.Loose, chem.Loose{Mod: massTag(rest, 2)})
	return f, "an unknown modification"
}

// explainPlain is explain for a table whose masses may be measured, or whose
// names may only look like peptides. It adds what the user named, and what
// tells the usual variable forms of one sequence apart.
func (c chemistry) explainPlain(f *chem.Form, reportedMH float64) *chem.Form {
	fixed, alkylated := withFixed(f, c.fixed), withFixed(f, c.usual[0].rules)
	if math.Abs(reportedMH-c.weigh(fixed)) <= sameMass {
		c.standardise(fixed)
		return fixed
	}
	for _, base := range []*chem.Form{fixed, f, alkylated} {
		rest := reportedMH - c.weigh(base)
		for _, m := range c.variable {
			if n := math.Round(rest / daltons(m.Mono)); n >= 1 && n <= 3 && math.Abs(rest-n*daltons(m.Mono)) <= sameMass/2 {
				base.Loose = append(base.Loose, slices.Repeat([]chem.Loose{{Mod: m}}, int(n))...)
				c.standardise(base)
				return base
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

// standardise gives each modification the catalogue's name for its mass and site, and puts them in order.
func (c chemistry) standardise(f *chem.Form) {
	f.Charge = 0
	f.Placed = slices.DeleteFunc(f.Placed, func(p chem.Placed) bool { return p.Name == "" })
	for i, p := range f.Placed {
		m, atHome := c.nearest(p.Mod, f.Seq, p.Slot)
		// Engines disagree on whether the first residue or the terminus carries pyro-Glu or an acetyl.
		if !atHome && p.Slot == 1 && !isTaken(f, 0) {
			if terminal, atHome := c.nearest(p.Mod, f.Seq, 0); atHome {
				m, p.Slot = terminal, 0
			}
		}
		f.Placed[i] = chem.Placed{Slot: p.Slot, Mod: m}
	}
	for i, l := range f.Loose {
		f.Loose[i].Mod, _ = c.nearest(l.Mod, nil, 0)
	}
	slices.SortFunc(f.Placed, func(a, b chem.Placed) int { return cmp.Or(cmp.Compare(a.Slot, b.Slot), cmp.Compare(a.Tag, b.Tag)) })
}

// nearest returns the known modification of m's mass, as far as its digits go,
// and whether the slot is one of its usual sites. Such a one is preferred.
func (c chemistry) nearest(m *chem.Mod, seq []byte, slot int32) (best *chem.Mod, atHome bool) {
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
			home := seq != nil && slices.ContainsFunc(known.Sites, func(s chem.Site) bool { return fits(s, seq, slot) })
			if best == nil || home && !atHome || home == atHome && off(known) < off(best) {
				best, atHome = known, home
			}
		}
	}
	if best == nil {
		best = massTag(daltons(m.Mono), 3)
	}
	return best, atHome
}

// massTag is a modification known by its mass alone. Its tag is rounded, so that engines agree on it.
func massTag(mass float64, decimals int) *chem.Mod {
	tag := strconv.FormatFloat(mass, 'f', decimals, 64)
	if mass >= 0 {
		tag = "+" + tag
	}
	return &chem.Mod{Name: tag, Tag: tag, Weight: chem.Weight{Mono: chem.Mass(math.Round(mass * 1e9))}}
}

func allNamed(f *chem.Form) bool {
	return !slices.ContainsFunc(f.Mods(), func(p chem.Placed) bool { return p.Formula == nil })
}
