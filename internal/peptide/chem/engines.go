package chem

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/lazyregexp"
	"github.com/pepfleet/pepfleet/internal/lists"
)

// This file has the ways in which search engines, and not ProForma, write a peptide and name a modification.

// These match what search engines put around a peptide: underscores or flanking residues, and a charge.
var (
	underscored      = lazyregexp.New(`^_(.+)_(?:\.(\d{1,3}))?$`)
	flanked          = lazyregexp.New(`^[A-Z*_-]\.(.+)\.[A-Z*_-]$`)
	flankedInBracket = lazyregexp.New(`^\[[A-Z*-]+\]\.(.+)\.\[[A-Z*-]+\]$`)
	endsInCharge     = lazyregexp.New(`^([^/]*[A-Za-z)\]])(\d{1,2})$`)
)

// unwrap returns a peptide without what engines put around it, and its charge if that was there.
func unwrap(text string) (peptide, charge string, smallLettersAreModified bool) {
	if parts := underscored().FindStringSubmatch(text); parts != nil {
		return parts[1], parts[2], false
	}
	if parts := flanked().FindStringSubmatch(text); parts != nil {
		return parts[1], "", false
	}
	// This is Proteome Discoverer's spelling, in which the p of pS is a modified proline.
	if parts := flankedInBracket().FindStringSubmatch(text); parts != nil {
		return parts[1], "", true
	}
	if text == "" || !isDigit(text[len(text)-1]) {
		return text, "", false
	}
	if parts := endsInCharge().FindStringSubmatch(text); parts != nil {
		return parts[1], parts[2], false
	}
	return text, "", false
}

// bareDifference matches a mass without brackets, as MS-GF+ writes it. It is longer than the charge in PEPTIDE+2.
var bareDifference = lazyregexp.New(`^[-+](\d*\.\d+|\d{2,})`)

// atBareDifference reports whether a mass without brackets comes next.
func (r *scanner) atBareDifference() bool {
	if !strings.HasPrefix(r.rest, "+") && !strings.HasPrefix(r.rest, "-") {
		return false
	}
	return bareDifference().MatchString(r.rest)
}

const smallLetters = "abcdefghijklmnopqrstuvwxyz"

// oftenModified are the residues that Proteome Discoverer writes small, because they carry a modification.
const oftenModified = "cdehkmnpqrstwy"

// checkSmallLetter refuses the small letter that comes next, among capitals, if it may be a mark. To read AlphaPept's AGcCDK or
// Proteome Discoverer's AGcDK as capitals would give a wrong mass. But ProForma ignores case, so what no engine writes is let through.
func (r *formReader) checkSmallLetter() error {
	if r.catalog == nil || r.smallTail {
		return nil
	}
	after := strings.TrimLeft(r.rest, smallLetters)
	run := strings.TrimSuffix(r.rest, after)
	if len(run) == 1 && (strings.HasPrefix(after, "[") || strings.HasPrefix(after, "(")) {
		return nil
	}
	r.smallTail = len(run) > 1 && strings.Trim(run, oftenModified) != "" && !hasCapitalResidue(after)
	if r.smallTail {
		return nil
	}
	return fmt.Errorf("the lower-case %.10q after residue %d may mark a modification, as in AlphaPept's cC and oxM or "+
		"Proteome Discoverer's m; write residues as capitals and modifications in brackets, or give the engine's whole report",
		run, len(r.form.Seq))
}

// engineNames maps the search engines' own names for modifications to those of the catalogue.
var engineNames = map[string]string{
	"ac": "Acetyl", "ox": "Oxidation", "ph": "Phospho", "de": "Deamidated", "me": "Methyl",
	"ca": "Carbamidomethyl", "cam": "Carbamidomethyl", "Deamidation": "Deamidated", "GlyGly": "GG",
	"TMT_Nter": "TMT6plex", "TMT_Lys": "TMT6plex", "TMTpro_Nter": "TMTpro", "TMTpro_Lys": "TMTpro",
	"Ammonia loss": "Ammonia-loss", "Water Loss": "Dehydrated", "Glu to PyroGlu": "Glu->pyro-Glu", "Sulfonation": "Sulfo",
	"Sodium": "Cation:Na", "Potassium": "Cation:K", "Calcium": "Cation:Ca[II]", "Magnesium": "Cation:Mg[II]", "Zinc": "Cation:Zn[II]",
	"Fe[II]": "Cation:Fe[II]", "Fe[III]": "Formula:H-3Fe", "N6,N6,N6-trimethyllysine": "Trimethyl",
}

// maxQuantCodes has the codes that fit several modifications, since MaxQuant took the first two letters of a name.
var maxQuantCodes = map[string][]string{
	"ar": {"Arg6", "Arg10"},
	"ly": {"Lys4", "Lys6", "Lys8"},
	"gl": {"GlyGly", "Glutaryl", "Gln->pyro-Glu", "Glu->pyro-Glu"},
	"di": {"Dimethyl", "Dimethyl:2H(4)", "Dimethyl:2H(6)13C(2)", "Dioxidation"},
	"tr": {"Trimethyl", "Trioxidation"},
	"su": {"Succinyl", "Sulfo"},
}

var (
	// onSite matches MetaMorpheus's "Common Variable:Oxidation on M", and the same without its group.
	onSite = lazyregexp.New(`^(?:([^:]+):)?(.+) on \w+$`)
	// signedAtoms matches Spectronaut's +C2+H3+N+O, and signedAtom one of its elements.
	signedAtoms = lazyregexp.New(`^(?:[-+][A-Z][a-z]?\d*)+$`)
	signedAtom  = lazyregexp.New(`([-+])([A-Z][a-z]?)(\d*)`)
	// withProbability matches CHIMERYS's UNIMOD:35(1.0).
	withProbability = lazyregexp.New(`^((?i:UNIMOD):\d+)\([\d.]+\)$`)
)

// find is Catalog.Find, with the further ways in which search engines name a modification.
// It returns nil for a number that stands for none.
func (r *formReader) find(name string, at spot) (*Mod, error) {
	if full, ok := engineNames[name]; ok {
		return r.catalog.Find(full)
	}
	if mass, isNumber := ParseMass(name); isNumber && name[0] != '+' && name[0] != '-' {
		return r.unsigned(name, mass, at)
	}
	m, err := r.catalog.findOn(name, at.residue)
	if err == nil {
		return m, nil
	}
	if names, ok := maxQuantCodes[name]; ok {
		return r.byCode(name, names, at)
	}
	if parts := onSite().FindStringSubmatch(name); parts != nil {
		return r.findInGroup(parts[1], parts[2], at)
	}
	if parts := withProbability().FindStringSubmatch(name); parts != nil {
		return r.catalog.Find(parts[1])
	}
	if signedAtoms().MatchString(name) {
		return r.catalog.Find("Formula:" + signedAtom().ReplaceAllStringFunc(name, atomInProForma))
	}
	return nil, err
}

// findInGroup finds a modification of MetaMorpheus. Its group, such as "Common Fixed", matters only if it is UniProt.
func (r *formReader) findInGroup(group, name string, at spot) (*Mod, error) {
	if full, ok := engineNames[name]; ok {
		return r.catalog.Find(full)
	}
	if group == "UniProt" {
		return findTerm(name, "uniprot", name, at.residue)
	}
	return r.catalog.Find(name)
}

// atomInProForma turns +H3 into H3, and -O into O-1.
func atomInProForma(text string) string {
	parts := signedAtom().FindStringSubmatch(text)
	sign, symbol, count := parts[1], parts[2], parts[3]
	switch {
	case sign == "+":
		return symbol + count
	case count == "":
		return symbol + "-1"
	default:
		return symbol + "-" + count
	}
}

// byCode returns the one modification of a MaxQuant code that fits its place, or of several, the one that a rule names.
func (r *formReader) byCode(code string, names []string, at spot) (*Mod, error) {
	all := lists.Map(names, func(name string) *Mod { return must(r.catalog.Find(name)) })
	fits := func(s Site) bool {
		return s.Residues != "" && s.holds(at.residue) || s.Residues == "" && s.Place.isKindOf(at.place)
	}
	possible := slices.DeleteFunc(slices.Clone(all), func(m *Mod) bool { return !slices.ContainsFunc(m.Sites, fits) })
	if len(possible) == 1 {
		return possible[0], nil
	}
	if len(possible) == 0 {
		possible = all
	}
	named := slices.DeleteFunc(slices.Clone(possible), func(m *Mod) bool { return !r.catalog.isInRules(m) })
	if len(named) == 1 {
		return named[0], nil
	}
	return nil, fmt.Errorf("MaxQuant's code (%s) is ambiguous: it could be %s; write the name, or name it in --fixed-mod or --variable-mod",
		code, strings.Join(lists.Map(possible, (*Mod).withMass), " or "))
}
