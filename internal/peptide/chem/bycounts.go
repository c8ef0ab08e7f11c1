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
