package chem

import "slices"

// maxCounted is the most forms of one peptide that are counted. A float64 holds every count up to it, and so does JSON.
const maxCounted = 1 << 53

// Condition says which forms of a peptide count. It reads a form from left to right, and keeps what matters of it in a
// state, which begins as the zero value. The fewer states it tells apart, the faster the count is.
type Condition[State comparable] interface {
	// Concerns reports whether it matters what a slot holds.
	Concerns(slot int32) bool
	// After returns the state after a slot that concerns it. The modification is nil if the slot is empty.
	After(s State, p Placed) State
	// Holds reports whether the forms that end in a state count.
	Holds(s State) bool
}

// Counter counts forms without making them. It goes through the slots, and keeps together all partial forms that agree in
// their number of variable modifications, their state and, if that is asked for, their mass. It is for one goroutine.
type Counter[State comparable] struct {
	groups, earlier []formGroup[State]
	// places finds a group by its traits. It is filled only once there are too many groups to search.
	places map[traits[State]]int
	// byUsed has how many forms there are with each number of variable modifications.
	byUsed []int64
}

// traits are what the forms of a group have in common.
type traits[State comparable] struct {
	used  int
	delta Mass
	state State
}

type formGroup[State comparable] struct {
	traits[State]
	forms int64
}

// Count calls each with how many forms there are of a Delta, and must come just after Begin. Without
// byDelta it does not tell the forms apart by their mass. It reports false if there are over 2^53 forms.
func (p *Placer) Count(byDelta bool, each func(delta Mass, forms int64)) bool {
	return p.counter.Count(p, byDelta, nil, each)
}

// total is Count for the number of all forms.
func (p *Placer) total() (total int64, ok bool) {
	ok = p.Count(false, func(_ Mass, forms int64) { total += forms })
	return total, ok
}

// DeltaBounds returns, just after Begin, two masses between which the Delta of every form lies.
func (p *Placer) DeltaBounds() (least, most Mass) {
	for _, s := range p.open {
		least = min(least, slices.Min(s.changes))
		most = max(most, slices.Max(s.changes))
	}
	picks := Mass(max(0, min(p.MaxVariable, len(p.open))))
	return p.fixedDelta + picks*least, p.fixedDelta + picks*most
}

// Count is Placer.Count for the forms that meet a condition, which may be nil.
func (c *Counter[State]) Count(p *Placer, byDelta bool, condition Condition[State], each func(delta Mass, forms int64)) bool {
	if p.ByCounts {
		countByCounts(p, condition, each)
		return true
	}
	c.groups = append(c.groups[:0], formGroup[State]{traits[State]{delta: p.fixedDelta}, 1})
	if condition != nil && !c.applyCondition(p, byDelta, condition) {
		return false
	}
	if !byDelta {
		return c.countRest(p, condition, each)
	}
	for _, s := range p.open {
		if !concerns(condition, s) && !c.addSlot(s, p.MaxVariable, true, nil) {
			return false
		}
	}
	for _, g := range c.groups {
		each(g.delta, g.forms)
	}
	return true
}

func concerns[State comparable](condition Condition[State], s slot) bool {
	return condition != nil && condition.Concerns(s.at)
}

// countByCounts goes through the sets of counts, which Begin has worked out. Each is one form.
func countByCounts[State comparable](p *Placer, condition Condition[State], each func(delta Mass, forms int64)) {
	for more := true; more; more = p.Next() {
		var state State
		for _, placed := range p.Form {
			if condition != nil && condition.Concerns(placed.Slot) {
				state = condition.After(state, placed)
			}
		}
		if condition == nil || condition.Holds(state) {
			each(p.Delta, 1)
		}
	}
}

// applyCondition adds the slots that concern a condition, and keeps the groups that meet it.
func (c *Counter[State]) applyCondition(p *Placer, byDelta bool, condition Condition[State]) bool {
	for _, s := range p.slots {
		if condition.Concerns(s.at) && !c.addSlot(s, p.MaxVariable, byDelta, condition) {
			return false
		}
	}
	c.beginAgain()
	for _, g := range c.earlier {
		if condition.Holds(g.state) {
			c.add(traits[State]{used: g.used, delta: g.delta}, g.forms)
		}
	}
	return true
}

// addSlot extends every group by all that a slot can hold. It reports false if that makes too many forms.
func (c *Counter[State]) addSlot(s slot, maxVariable int, byDelta bool, condition Condition[State]) bool {
	after := func(state State, m *Mod) State {
		if condition == nil {
			return state
		}
		return condition.After(state, Placed{s.at, m})
	}
	c.beginAgain()
	total := int64(0)
	for i := range c.earlier {
		g := &c.earlier[i]
		c.add(traits[State]{g.used, g.delta, after(g.state, s.fixed)}, g.forms)
		total += g.forms
		for j := 0; j < len(s.choices) && g.used < maxVariable && total <= maxCounted; j++ {
			extended := traits[State]{g.used + 1, g.delta, after(g.state, s.choices[j])}
			if byDelta {
				extended.delta += s.changes[j]
			}
			c.add(extended, g.forms)
			total += g.forms
		}
		if total > maxCounted {
			return false
		}
	}
	return true
}

// beginAgain moves the groups to earlier.
func (c *Counter[State]) beginAgain() {
	c.groups, c.earlier = c.earlier[:0], c.groups
	if len(c.places) > 0 {
		clear(c.places)
	}
}

// add adds forms to the group with their traits, or makes that group.
func (c *Counter[State]) add(t traits[State], forms int64) {
	const mostSearched = 32
	for i := range min(len(c.groups), mostSearched) {
		// Comparing the traits as a whole would be a call.
		g := &c.groups[i]
		if g.used == t.used && g.delta == t.delta && g.state == t.state {
			g.forms += forms
			return
		}
	}
	if len(c.groups) >= mostSearched {
		if i, found := c.places[t]; found {
			c.groups[i].forms += forms
			return
		}
		if c.places == nil {
			c.places = map[traits[State]]int{}
		}
		c.places[t] = len(c.groups)
	}
	c.groups = append(c.groups, formGroup[State]{t, forms})
}

// countRest is addSlot for all slots that concern no condition, where mass does not matter.
// Groups then differ only in their number of variable modifications, so a list of numbers does, and is ten times as fast.
func (c *Counter[State]) countRest(p *Placer, condition Condition[State], each func(delta Mass, forms int64)) bool {
	most := max(0, min(p.MaxVariable, len(p.open)))
	c.byUsed = slices.Grow(c.byUsed[:0], most+1)[:most+1]
	byUsed := c.byUsed
	clear(byUsed)
	total := int64(0)
	for _, g := range c.groups {
		byUsed[g.used] += g.forms
		total += g.forms
	}
	for _, s := range p.open {
		if concerns(condition, s) {
			continue
		}
		choices := int64(len(s.choices))
		// Every form but those with the most modifications gives one more for each choice.
		if float64(total)+float64(total-byUsed[most])*float64(choices) > 2*maxCounted {
			return false
		}
		total += (total - byUsed[most]) * choices
		for used := most; used > 0; used-- {
			byUsed[used] += byUsed[used-1] * choices
		}
	}
	if total > maxCounted {
		return false
	}
	each(p.fixedDelta, total)
	return true
}
