package enzyme

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/lists"
)

// Describe says in words where the enzyme cuts, with one clause for each rule.
// Positions have Schechter and Berger's names: ... P2 P1 | P1' P2' ...
func (e Enzyme) Describe() []string {
	switch {
	case e.Plugin != nil:
		clause := fmt.Sprintf("where the plugin %s %s says: %s", e.Plugin.Name, e.Plugin.Version, e.Plugin.Summary)
		return []string{strings.TrimSuffix(clause, ": ")}
	case e.Unspecific:
		return []string{"anywhere"}
	case len(e.Rules) == 0:
		return []string{"nowhere"}
	}
	return lists.Map(e.Rules, Rule.describe)
}

var sideNames = [...]string{Before: "before", After: "after"}

func (r Rule) describe() string {
	anchor := r.Side.Anchor()
	text := sideNames[r.Side] + " " + alternatives(r.Site.at(anchor))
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

// conditions says in words what p asks for beyond what is already given.
func conditions(p, given Pattern) string {
	var parts []string
	for _, offset := range p.offsets() {
		if text := condition(offset, p.at(offset), given.at(offset)); text != "" {
			parts = append(parts, text)
		}
	}
	return strings.Join(parts, " and ")
}

// condition says in words that a position holds one of allowed, or returns "" if that is already given.
func condition(offset int, allowed, given Set) string {
	name := positionName(offset)
	besideBond := offset == -1 || offset == 0 // These two positions exist at any bond.
	switch excluded := anyResidue &^ allowed; {
	case given&^allowed == 0:
		return ""
	case allowed == beyond && !besideBond:
		return "there is no " + name
	case allowed&other == 0:
		return name + " is " + alternatives(allowed&given)
	case excluded == 0 && besideBond:
		return ""
	case excluded == 0:
		return name + " exists"
	case allowed&beyond == 0 && !besideBond:
		return name + " exists and is not " + alternatives(excluded)
	default:
		return name + " is not " + alternatives(excluded)
	}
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

// Example returns a made-up sequence that shows each rule and each exception. For a plugin, it has every residue.
func (e Enzyme) Example() string {
	if e.Plugin != nil {
		return "MKWVTFISLLLLFSSAYSRGVFRRDTHKPSEIAHRFKDLGEEHFDEVDGNQC"
	}
	const most = 8
	motifs := lists.Map(e.Rules, func(rule Rule) string { return rule.Site.example() })
	for _, rule := range e.Rules {
		for _, exception := range rule.Unless {
			motifs = append(motifs, rule.Site.and(exception).example())
		}
	}
	motifs = slices.Compact(motifs)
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
