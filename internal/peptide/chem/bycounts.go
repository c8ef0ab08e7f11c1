package chem

import (
	"slices"
	"strings"
)

// countedForm is a form that ByCounts keeps. It is an earlier form with a choice in one more slot.
type countedForm struct {
	earlier *countedForm
	pick    pick
	// names are those of its variable modifications, and after a "-", of the fixed ones that they replace. They are sorted.
	names []string
	// used counts its variable modifications.
	used int
}

// namesWith returns the names of the form with one more choice, which replaces a fixed modification unless that is nil.
func (f *countedForm) namesWith(choice, fixed *Mod) []string {
	names := append(slices.Clone(f.names), choice.Name)
	if fixed != nil {
		names = append(names, "-"+fixed.Name)
	}
	slices.Sort(names)
	return names
}

// countMemo remembers what firstByCounts has returned, by the options of the open slots. Few such sequences occur in a proteome.
type countMemo struct {
	forms map[string][]*countedForm
	// size is about the number of forms that would take the same memory.
	size int
	key  []byte
}

// beginByCounts sets the pending forms of a peptide.
func (p *Placer) beginByCounts() error {
	p.dropRepeatedSlots()
	memo := &p.countMemo
	memo.key = memo.key[:0]
	for _, s := range p.open {
		memo.key = append(memo.key, s.names...)
	}
	var seen bool
	if p.pending, seen = memo.forms[string(memo.key)]; !seen {
		p.pending = p.firstByCounts()
		memo.size += len(p.pending) + len(memo.key)/16
		if memo.forms == nil || memo.size > maxCountSets {
			memo.forms, memo.size = map[string][]*countedForm{}, len(p.pending)
		}
		memo.forms[string(memo.key)] = p.pending
	}
	if len(p.pending) > maxCountSets {
		return errTooManyCountSets
	}
	return nil
}

// dropRepeatedSlots closes each slot that has as many like it to its left as a form has variable modifications.
// One of those is always free, so the first form with any set of counts never uses it.
func (p *Placer) dropRepeatedSlots() {
	if p.MaxVariable >= len(p.open) {
		return
	}
	kept := p.open[:0]
	for _, s := range p.open {
		alike := 0
		for _, earlier := range kept {
			if earlier.names == s.names {
				alike++
			}
		}
		if alike < p.MaxVariable {
			kept = append(kept, s)
		}
	}
	p.open = kept
}

// firstByCounts returns, in the order of Next, the first form with each set of counts, except for the form
// without variable modifications. Each such form extends another that is the first with its own counts, so
// the many other forms are never visited.
func (p *Placer) firstByCounts() []*countedForm {
	forms := []*countedForm{{}}
	seen := map[string]bool{}
	for i, s := range p.open {
		before := forms
		for j := 0; j < len(s.choices) && len(forms) <= maxCountSets+1; j++ {
			for _, earlier := range before {
				if earlier.used >= p.MaxVariable {
					continue
				}
				names := earlier.namesWith(s.choices[j], s.fixed)
				if key := strings.Join(names, "\x00"); !seen[key] {
					seen[key] = true
					forms = append(forms, &countedForm{earlier: earlier, pick: pick{i, j}, names: names, used: earlier.used + 1})
				}
			}
		}
	}
	return forms[1:]
}

// advanceByCounts is advance for ByCounts.
func (p *Placer) advanceByCounts() bool {
	if len(p.pending) == 0 {
		return false
	}
	p.picks = p.picks[:0]
	for next := p.pending[0]; next.earlier != nil; next = next.earlier {
		p.picks = append(p.picks, next.pick)
	}
	p.pending = p.pending[1:]
	return true
}
