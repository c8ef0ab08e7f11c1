package chem

import (
	"slices"
	"strings"
)

// pick is a form: an earlier one, with a choice in one more slot.
type pick struct {
	earlier      *pick
	slot, chosen int
	// names are those of its variable modifications, sorted.
	names []string
}

// firstByCounts returns, in the odometer's order, the first form with each set
// of counts, but for the one without variable modifications. Such a form begins
// with another that is first, so the many others are never visited.
func (p *Placer) firstByCounts() []*pick {
	picks, seen := []*pick{{}}, map[string]bool{}
	for i, s := range p.slots {
		before := picks
		for j := 0; j < len(s.choices) && s.fixed == nil && len(picks) <= maxPicks+1; j++ {
			for _, earlier := range before {
				if len(earlier.names) >= p.MaxVariable {
					continue
				}
				names := append(slices.Clone(earlier.names), s.choices[j].Name)
				slices.Sort(names)
				if key := strings.Join(names, "\x00"); !seen[key] {
					seen[key], picks = true, append(picks, &pick{earlier, i, j + 1, names})
				}
			}
		}
	}
	return picks[1:]
}

// turnByCounts is turn for ByCounts.
func (p *Placer) turnByCounts() bool {
	if len(p.picks) == 0 {
		return false
	}
	for i := range p.slots {
		p.slots[i].chosen = 0
	}
	for next := p.picks[0]; next.earlier != nil; next = next.earlier {
		p.slots[next.slot].chosen = next.chosen
	}
	p.picks = p.picks[1:]
	return true
}
