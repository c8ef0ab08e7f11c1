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

// Enzyme gives the rules the meaning that they have in RPG: an exception blocks only the rules
// that it extends, and a longer rule can veto a shorter one.
func (d Definition) Enzyme() (Enzyme, error) {
	e, err := d.build()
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
	e := Enzyme{Name: d.Name}
	for _, text := range d.Rules {
		rules, err := parseRules(text)
		if err != nil {
			return Enzyme{}, err
		}
		e.Rules = append(e.Rules, rules...)
	}
	var unused []string
	for _, text := range d.Exceptions {
		exceptions, err := parseRules(text)
		if err != nil {
			return Enzyme{}, err
		}
		used := false
		for _, exception := range exceptions {
			for i, rule := range e.Rules {
				if exception.extends(rule) {
					e.Rules[i].Unless = append(e.Rules[i].Unless, exception.Site)
					used = true
				}
			}
		}
		if !used {
			unused = append(unused, text)
		}
	}
	if unused != nil {
		e.Caveat = "no rule is affected by " + strings.Join(unused, " and ") + ": an exception must repeat a rule and add to it"
	}
	for i, short := range e.Rules {
		for _, long := range e.Rules {
			e.Rules[i].Unless = append(e.Rules[i].Unless, long.vetoes(short)...)
		}
	}
	_, err := e.patterns() // The rules may combine into too many.
	return e, err
}

// extends reports whether an exception holds all the conditions of a rule.
// Comparing positions is enough: where both match a bond, they agree on its letters.
func (r Rule) extends(base Rule) bool {
	unconstrained := func(offset int) bool { return r.Site.at(offset) == anything }
	return r.Side == base.Side && !slices.ContainsFunc(base.Site.offsets(), unconstrained) && !r.Site.and(base.Site).impossible()
}

// context lists the offsets other than the anchor's, descending.
func (r Rule) context() []int {
	offsets := slices.DeleteFunc(r.Site.offsets(), func(offset int) bool { return offset == r.Side.Anchor() })
	slices.Reverse(offsets)
	return offsets
}

// vetoes returns where a longer rule keeps a shorter one from cutting: where it
// begins like the shorter one, holds for one more condition, and then fails.
// With (,A)(D) and (C)()(B)(,A)(D), BAD is not cut.
func (r Rule) vetoes(short Rule) []Pattern {
	mine, theirs := r.context(), short.context()
	if r.Side != short.Side || len(mine) < len(theirs)+2 || !slices.Equal(mine[:len(theirs)], theirs) {
		return nil
	}
	begun := Pattern{}.with(r.Side.Anchor(), r.Site.at(r.Side.Anchor()))
	for _, offset := range mine[:len(theirs)+1] {
		begun = begun.with(offset, r.Site.at(offset))
	}
	if begun.and(short.Site).impossible() {
		return nil
	}
	var failures []Pattern
	for _, offset := range mine[len(theirs)+1:] {
		wanted := r.Site.at(offset)
		if wanted.size() > 1 {
			// "A or B" stands for two rules, and one of them always fails.
			return []Pattern{begun}
		}
		failures = append(failures, begun.with(offset, ^wanted))
	}
	return failures
}
