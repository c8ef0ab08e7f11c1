package enzyme

import (
	"fmt"
	"slices"
	"strings"
)

// Describe says in words where the enzyme cuts, with one clause for each rule.
// Positions have Schechter and Berger's names: ... P2 P1 | P1' P2' ...
func (e Enzyme) Describe() []string {
	switch {
	case e.Plugin != nil:
		return []string{strings.TrimSuffix(fmt.Sprintf("where the plugin %s %s says: %s", e.Plugin.Name, e.Plugin.Version, e.Plugin.Summary), ": ")}
	case e.Unspecific:
		return []string{"anywhere"}
	case len(e.Rules) == 0:
		return []string{"nowhere"}
	}
	clauses := make([]string, len(e.Rules))
	for i, rule := range e.Rules {
		clauses[i] = rule.describe()
	}
	return clauses
}

func (r Rule) describe() string {
	anchor := r.Side.Anchor()
	text := "before "
	if r.Side == After {
		text = "after "
	}
	text += alternatives(r.Site.at(anchor))
	if context := conditions(r.Site, Pattern{}.with(anchor, r.Site.at(anchor))); context != "" {
		text += " if " + context
	}
	for _, exception := range r.Unless {
		why := conditions(exception, r.Site)
		if why == "" {
			return text + ", but an exception cancels this rule"
		}
		text += ", not if " + why
	}
	return text
}

// conditions words what p asks for beyond what is already given.
func conditions(p, given Pattern) string {
	var parts []string
	for _, offset := range p.offsets() {
		s := p.at(offset)
		if given.at(offset)&^s == 0 {
			continue
		}
		if offset == -1 || offset == 0 { // both exist at any bond
			s &^= beyond
		}
		switch name, excluded := positionName(offset), anyResidue&^s; {
		case s == beyond:
			parts = append(parts, "there is no "+name)
		case s&other == 0:
			parts = append(parts, name+" is "+alternatives(s&given.at(offset)))
		case excluded == 0 && (offset == -1 || offset == 0):
		case excluded == 0:
			parts = append(parts, name+" exists")
		case s&beyond == 0 && offset != -1 && offset != 0:
			parts = append(parts, name+" exists and is not "+alternatives(excluded))
		default:
			parts = append(parts, name+" is not "+alternatives(excluded))
		}
	}
	return strings.Join(parts, " and ")
}

func positionName(offset int) string {
	if offset < 0 {
		return fmt.Sprintf("P%d", -offset)
	}
	return fmt.Sprintf("P%d'", offset+1)
}

func alternatives(s Set) string {
	letters := strings.Split(s.letters(), "")
	if len(letters) == 2 {
		return letters[0] + " or " + letters[1]
	}
	return strings.Join(letters, "/")
}

// Example returns a made-up sequence that shows each rule and each exception, or one with every residue.
func (e Enzyme) Example() string {
	const most = 8
	var motifs []string
	for _, rule := range e.Rules {
		motifs = append(motifs, rule.Site.example())
	}
	for _, rule := range e.Rules {
		for _, exception := range rule.Unless {
			motifs = append(motifs, rule.Site.and(exception).example())
		}
	}
	motifs = slices.Compact(motifs)
	if e.Plugin != nil {
		return "MKWVTFISLLLLFSSAYSRGVFRRDTHKPSEIAHRFKDLGEEHFDEVDGNQC"
	}
	return "MSTN" + strings.Join(motifs[:min(most, len(motifs))], "STN") + "STNQ"
}

func (p Pattern) example() string {
	const bySimplicity = "STNQGAVILEDKRFYWMCHPUOJBZX"
	offsets := append(p.offsets(), -1, 0)
	var motif []byte
	for offset := slices.Min(offsets); offset <= slices.Max(offsets); offset++ {
		if i := strings.IndexAny(bySimplicity, p.at(offset).letters()); i >= 0 {
			motif = append(motif, bySimplicity[i])
		}
	}
	return string(motif)
}
