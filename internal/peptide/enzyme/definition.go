package enzyme

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Definition is an enzyme as a user writes it, in RPG's grammar.
type Definition struct {
	Name       string
	Rules      []string
	Exceptions []string
}

// Enzyme gives the rules RPG's meaning: an exception blocks only the rules that
// it extends, and a longer rule can veto a shorter one.
func (d Definition) Enzyme() (Enzyme, error) {
	e, err := d.build()
	if err == nil {
		_, err = e.patterns()
	}
	if err != nil {
		return Enzyme{}, fmt.Errorf("enzyme %s: %w", d.Name, err)
	}
	return e, nil
}

func (d Definition) build() (Enzyme, error) {
	switch {
	case len(d.Rules) == 0:
		return Enzyme{}, errors.New("it has no rule")
	case len(d.Rules)+len(d.Exceptions) > maxPatterns:
		return Enzyme{}, errTooComplex
	}
	var rules []motif
	for _, text := range d.Rules {
		motifs, err := parseMotifs(text)
		if err != nil {
			return Enzyme{}, err
		}
		rules = append(rules, motifs...)
	}
	e := Enzyme{Name: d.Name}
	for _, m := range rules {
		e.Rules = append(e.Rules, Rule{Side: m.side, Site: m.pattern})
	}
	var orphans []string
	for _, text := range d.Exceptions {
		exceptions, err := parseMotifs(text)
		if err != nil {
			return Enzyme{}, err
		}
		used := false
		for _, exception := range exceptions {
			for i, rule := range rules {
				if exception.extends(rule) {
					e.Rules[i].Unless = append(e.Rules[i].Unless, exception.pattern)
					used = true
				}
			}
		}
		if !used {
			orphans = append(orphans, text)
		}
	}
	if orphans != nil {
		e.Caveat = "no effect comes of " + strings.Join(orphans, " and ") + ": an exception must repeat a rule and add to it"
	}
	for i, short := range rules {
		for _, long := range rules {
			e.Rules[i].Unless = append(e.Rules[i].Unless, long.vetoes(short)...)
		}
	}
	return e, nil
}

// extends reports whether an exception holds all the conditions of a rule.
// Comparing positions is enough: where both match a bond, they agree on its letters.
func (m motif) extends(rule motif) bool {
	for _, offset := range rule.pattern.offsets() {
		if m.pattern.at(offset) == anything {
			return false
		}
	}
	return m.side == rule.side && !m.pattern.and(rule.pattern).impossible()
}

// context lists the offsets other than the anchor's, descending.
func (m motif) context() []int {
	offsets := slices.DeleteFunc(m.pattern.offsets(), func(offset int) bool { return offset == m.side.Anchor() })
	slices.Reverse(offsets)
	return offsets
}

// vetoes returns where a longer rule keeps a shorter one from cutting: where it
// begins like the shorter one, holds for one more condition, and then fails.
// With (,A)(D) and (C)()(B)(,A)(D), BAD is not cut.
func (m motif) vetoes(short motif) []Pattern {
	mine, theirs := m.context(), short.context()
	if m.side != short.side || len(mine) < len(theirs)+2 || !slices.Equal(mine[:len(theirs)], theirs) {
		return nil
	}
	begun := Pattern{}.with(m.side.Anchor(), m.pattern.at(m.side.Anchor()))
	for _, offset := range mine[:len(theirs)+1] {
		begun = begun.with(offset, m.pattern.at(offset))
	}
	if begun.and(short.pattern).impossible() {
		return nil
	}
	var failures []Pattern
	for _, offset := range mine[len(theirs)+1:] {
		wanted := m.pattern.at(offset)
		if wanted.size() > 1 {
			// "A or B" stands for two rules, and one of them always fails.
			return []Pattern{begun}
		}
		failures = append(failures, begun.with(offset, ^wanted))
	}
	return failures
}
