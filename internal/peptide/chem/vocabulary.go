package chem

import (
	_ "embed"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// vocabularyTable has the terms of PSI-MOD and XLMOD that can be weighed. Its head says where they come from.
//
//go:embed vocabulary.tsv
var vocabularyTable string

// term is an entry of PSI-MOD or XLMOD.
type term struct {
	accession, name string
	formula         Formula
	sites           []Site
}

// terms finds entries by a prefix of ProForma and an accession or a name, in lower case: "mod:46", "r:o-phospho-l-serine".
var terms = sync.OnceValue(func() map[string][]*term {
	index := map[string][]*term{}
	for line := range strings.Lines(vocabularyTable) {
		if strings.HasPrefix(line, "#") {
			continue
		}
		f := append(strings.Split(strings.TrimRight(line, "\r\n"), "\t"), "")
		accession, resid, site, uniProtName := f[0], f[1], f[3], f[5]
		t := &term{accession: accession, name: f[4], formula: formula(f[2])}
		if site != "" {
			t.sites = must(ParseSites(site))
		}
		add := func(prefix, name string) {
			if name != "" {
				key := termKey(prefix, name)
				index[key] = append(index[key], t)
			}
		}
		vocabulary, number, _ := strings.Cut(strings.ToLower(accession), ":")
		add(vocabulary, number)
		add(vocabulary[:1], t.name)
		add("uniprot", uniProtName)
		if resid != "" {
			add("resid", resid)
			add("r", t.name)
			add("r", uniProtName)
		}
	}
	return index
})

// termKey ignores case, and the zeros before an accession.
func termKey(prefix, name string) string {
	if number, err := strconv.Atoi(name); err == nil {
		name = strconv.Itoa(number)
	}
	return prefix + ":" + strings.ToLower(name)
}

// vocabularyNames has the vocabulary of each prefix.
var vocabularyNames = map[string]string{
	"m": "PSI-MOD", "mod": "PSI-MOD", "r": "RESID", "resid": "RESID", "x": "XLMOD", "xlmod": "XLMOD", "uniprot": "UniProt",
}

// findTerm looks up what follows a prefix in text. residue is the one that carries the modification, or 0.
func findTerm(text, prefix, name string, residue byte) (*Mod, error) {
	vocabulary := vocabularyNames[prefix]
	found := terms()[termKey(prefix, name)]
	if len(found) == 0 {
		return nil, fmt.Errorf("%.80q is not among the terms of %s that are built in; use Unimod, a formula or a mass", text, vocabulary)
	}
	// These two name the residue that results, so what is added depends on the residue that it was.
	if residue != 0 && (vocabulary == "RESID" || vocabulary == "UniProt") {
		found = slices.DeleteFunc(slices.Clone(found), func(t *term) bool { return t.sites != nil && !t.sites[0].holds(residue) })
	}
	differs := func(t *term) bool { return t.formula != found[0].formula }
	if len(found) == 0 || slices.ContainsFunc(found, differs) {
		return nil, fmt.Errorf("%.80q: what this term of %s adds here is not known; use Unimod, a formula or a mass", text, vocabulary)
	}
	t := found[0]
	m := &Mod{Name: text, Tag: text, Title: t.accession, Weight: WeightOf(t.formula), Sites: t.sites}
	if vocabulary == "UniProt" {
		m.Tag = t.accession
	}
	return m, nil
}

// isCrossLinker reports whether m is a reagent of XLMOD with two reactive ends.
func (m *Mod) isCrossLinker() bool { return strings.HasPrefix(m.Title, "XLMOD:02") }

// isPSIMODName reports whether text is the name of a term of PSI-MOD, with or without its prefix.
func isPSIMODName(text string) bool {
	return len(terms()[termKey("m", text)]) > 0 || len(terms()[strings.ToLower(text)]) > 0
}
