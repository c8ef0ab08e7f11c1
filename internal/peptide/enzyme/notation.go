package enzyme

import "strings"

// The catalogues need negation, which RPG's grammar lacks, so they use a
// notation near to regular expressions: an item for each position, with | at
// the bond. An item is a letter, [KR] for any of these, [^P] for any residue
// but these, a dot for any residue, or ? for a position that need not exist.

func pattern(text string) Pattern {
	left, right, _ := strings.Cut(text, "|")
	before := items(left)
	var p Pattern
	for i, s := range append(before, items(right)...) {
		p = p.with(i-len(before), s)
	}
	return p
}

func items(text string) (sets []Set) {
	for text != "" {
		item := text[:1]
		text = text[1:]
		if item == "[" {
			item, text, _ = strings.Cut(text, "]")
		}
		switch item[0] {
		case '^':
			sets = append(sets, anyResidue&^setOf(item[1:]))
		case '.':
			sets = append(sets, anyResidue)
		case '?':
			sets = append(sets, anything)
		default:
			sets = append(sets, setOf(item))
		}
	}
	return sets
}

// fromNotation reads rules separated by spaces. A "!" marks an exception to the rule before it.
func fromNotation(name, text string) Enzyme {
	e := Enzyme{Name: name}
	for word := range strings.FieldsSeq(text) {
		if exception, ok := strings.CutPrefix(word, "!"); ok {
			last := &e.Rules[len(e.Rules)-1]
			last.Unless = append(last.Unless, pattern(exception))
			continue
		}
		rule := Rule{Side: After, Site: pattern(word)}
		if rule.Site.at(-1)&other != 0 {
			rule.Side = Before
		}
		e.Rules = append(e.Rules, rule)
	}
	return e
}
