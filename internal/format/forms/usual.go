package forms

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/pepfleet/pepfleet/internal/lazyregexp"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

// fixedSet is the fixed modifications of a search. Its name is empty unless it is a guess.
type fixedSet struct {
	name  string
	rules []chem.Rule
}

// These are the modifications that searches usually have, the likeliest first. The empty name stands for none.
var (
	isobaricLabels  = []string{"TMT6plex", "TMTpro", "iTRAQ4plex", "iTRAQ8plex"}
	usualLabels     = slices.Concat([]string{""}, isobaricLabels, []string{"mTRAQ", "Dimethyl"})
	usualAlkylation = []string{"Carbamidomethyl", "", "Methylthio", "Propionamide", "Carboxymethyl", "Nethylmaleimide"}
	usualVariable   = []string{"Oxidation", "Phospho", "Acetyl", "Deamidated"}
	// heavyLabels are those of the channels of SILAC and of dimethyl labelling.
	heavyLabels = []string{
		"Lys8 Arg10", "Lys6 Arg10", "Lys4 Arg6", "Lys6 Arg6", "Lys8", "Lys6", "Lys4", "Arg10", "Arg6",
		"Dimethyl:2H(4)", "Dimethyl:2H(6)13C(2)",
	}
)

// builtIn serves the guesses, which must not change with what the user defines.
var builtIn = sync.OnceValue(chem.NewCatalog)

func builtInMod(name string) *chem.Mod {
	m, err := builtIn().Find(name)
	if err != nil {
		panic(err) // every name is one of this package's tables, which its tests use
	}
	return m
}

// usualSets are the sets of fixed modifications that searches have, the likeliest first.
var usualSets = sync.OnceValue(func() (sets []fixedSet) {
	for _, label := range usualLabels {
		for _, alkyl := range usualAlkylation {
			sets = append(sets, newFixedSet(alkyl+" "+label))
		}
	}
	for _, label := range heavyLabels {
		sets = append(sets, newFixedSet(usualAlkylation[0]+" "+label), newFixedSet(label))
	}
	return sets
})

// newFixedSet puts built-in modifications, whose names are parted by spaces, on all their usual sites.
func newFixedSet(names string) fixedSet {
	set := fixedSet{name: strings.Join(strings.Fields(names), " and ")}
	for name := range strings.FieldsSeq(names) {
		m := builtInMod(name)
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

var mzTabAccession = lazyregexp.New(`(?i)(UNIMOD|CHEMMOD):[^,\]\s]+`)

// declaredFixed returns the fixed modifications of an mzTab file. One that is not understood is left for the masses to show.
func declaredFixed(catalog *chem.Catalog, metadata map[string]string) (rules []chem.Rule) {
	for i := 1; ; i++ {
		key := fmt.Sprintf("fixed_mod[%d]", i)
		if metadata[key] == "" {
			return rules
		}
		if m, err := catalog.Find(inProForma(mzTabAccession().FindString(metadata[key]))); err == nil {
			sites, _ := chem.ParseSites(metadata[key+"-site"])
			rules = appendRules(rules, m, sites)
		}
	}
}
