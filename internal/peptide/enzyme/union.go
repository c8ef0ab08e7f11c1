package enzyme

import (
	"errors"
	"slices"
)

// maxPatterns bounds the work that one enzyme can cause. The built-in ones need at most 10.
const maxPatterns = 1000

var errTooComplex = errors.New("the rules and exceptions combine into over 1,000 patterns; simplify them")

// union matches the bonds that any of its patterns matches.
type union []Pattern

// patterns returns the enzyme's rules with the exceptions worked in: it cuts
// exactly the bonds that match one of them.
func (e Enzyme) patterns() ([]Pattern, error) {
	var all union
	for _, rule := range e.Rules {
		sites := union{}.add(rule.Site.with(rule.Side.Anchor(), anyResidue))
		for _, exception := range rule.Unless {
			sites = sites.without(exception)
			if len(sites) > maxPatterns {
				return nil, errTooComplex
			}
		}
		all = all.add(sites...)
		if len(all) > maxPatterns {
			return nil, errTooComplex
		}
	}
	return all, nil
}

// add keeps the union small: it drops what is covered, and joins two patterns
// that differ in one position. It may reuse u's memory.
func (u union) add(patterns ...Pattern) union {
	for _, p := range patterns {
		if p.impossible() || slices.ContainsFunc(u, func(q Pattern) bool { return q.covers(p) }) {
			continue
		}
		for i := 0; i < len(u); i++ {
			if joined, ok := p.join(u[i]); ok {
				p = joined
				u = slices.Delete(u, i, i+1)
				i = -1 // The wider pattern may join one that was passed over.
			}
		}
		u = append(u, p)
	}
	return u
}

// without returns the bonds of u that q does not match: those that fail q somewhere.
func (u union) without(q Pattern) (rest union) {
	for _, p := range u {
		if p.and(q).impossible() {
			rest = rest.add(p)
			continue
		}
		for _, offset := range q.offsets() {
			rest = rest.add(p.with(offset, ^q.at(offset)))
		}
	}
	return rest
}

// within returns the bonds of u that q matches too.
func (u union) within(q Pattern) (both union) {
	for _, p := range u {
		both = both.add(p.and(q))
	}
	return both
}

func (p Pattern) and(q Pattern) Pattern {
	for i := range p.excluded {
		p.excluded[i] |= q.excluded[i]
	}
	return p
}

func (p Pattern) impossible() bool { return slices.Contains(p.excluded[:], anything) }

func (p Pattern) covers(q Pattern) bool {
	for i, excluded := range &p.excluded {
		if excluded&^q.excluded[i] != 0 {
			return false
		}
	}
	return true
}

// join returns one pattern for the bonds of p and q, if there is an obvious one.
func (p Pattern) join(q Pattern) (Pattern, bool) {
	if p.covers(q) {
		return p, true
	}
	differences := 0
	for i := range p.excluded {
		if p.excluded[i] != q.excluded[i] {
			differences++
			if differences > 1 {
				return p, false
			}
			p.excluded[i] &= q.excluded[i]
		}
	}
	return p, true
}
