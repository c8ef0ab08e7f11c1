package transfer

import "slices"

// leaders are the features with the best score among some.
type leaders struct {
	score    float64
	count    int32
	hasRight bool
}

func (l *leaders) add(other leaders) {
	switch {
	case other.count == 0:
	case l.count == 0 || other.score > l.score:
		*l = other
	case other.score == l.score:
		l.count, l.hasRight = l.count+other.count, l.hasRight || other.hasRight
	}
}

// entry is a feature and the first cell that holds it.
type entry struct {
	first point
	leaders
}

// crossings works out one target on a grid of only the values at which something changes.
type crossings struct {
	entries  []entry
	axes     [3][]int
	leaders  []leaders
	outcomes []Counts
}

func (c *crossings) addTo(changes []Counts, whole shape, outcome func(leaders) Counts) {
	if c.dropHidden(); len(c.entries) == 1 { // as for most
		none, e := outcome(leaders{}), c.entries[0]
		changes[0].Add(none, 1)
		changes[whole.cell(e.first)].Add(none, -1)
		changes[whole.cell(e.first)].Add(outcome(e.leaders), 1)
		return
	}
	var small shape
	for axis := range c.axes {
		c.axes[axis] = append(c.axes[axis][:0], 0)
		for _, e := range c.entries {
			c.axes[axis] = append(c.axes[axis], e.first[axis])
		}
		slices.Sort(c.axes[axis])
		c.axes[axis] = slices.Compact(c.axes[axis])
		small[axis] = len(c.axes[axis])
	}
	c.leaders = append(c.leaders[:0], make([]leaders, small.size())...)
	for _, e := range c.entries {
		for axis := range e.first {
			e.first[axis], _ = slices.BinarySearch(c.axes[axis], e.first[axis])
		}
		c.leaders[small.cell(e.first)].add(e.leaders)
	}
	small.sweep(false, func(cell, before int) { c.leaders[cell].add(c.leaders[before]) })

	c.outcomes = c.outcomes[:0]
	for _, l := range c.leaders {
		c.outcomes = append(c.outcomes, outcome(l))
	}
	small.sweep(true, func(cell, before int) { c.outcomes[cell].Add(c.outcomes[before], -1) })
	for cell, change := range c.outcomes {
		if change != (Counts{}) {
			changes[whole.cell(c.original(small.point(cell)))].Add(change, 1)
		}
	}
}

// dropHidden leaves out each wrong feature that two others, with scores as good, precede on every axis.
// It cannot change an outcome, and in a crowded window most are such.
func (c *crossings) dropHidden() {
	if len(c.entries) < 3 {
		return
	}
	slices.SortFunc(c.entries, func(a, b entry) int { return a.first.sum() - b.first.sum() })
	kept := c.entries[:0]
	for _, e := range c.entries {
		ahead := 0
		for i := 0; i < len(kept) && ahead < 2; i++ {
			if k := &kept[i]; k.score >= e.score && k.first[0] <= e.first[0] && k.first[1] <= e.first[1] && k.first[2] <= e.first[2] {
				ahead++
			}
		}
		if ahead < 2 || e.hasRight {
			kept = append(kept, e)
		}
	}
	c.entries = kept
}

func (c *crossings) original(p point) point {
	return point{c.axes[0][p[0]], c.axes[1][p[1]], c.axes[2][p[2]]}
}

type (
	point [3]int
	shape [3]int
)

func (p point) sum() int         { return p[0] + p[1] + p[2] }
func (s shape) size() int        { return s[0] * s[1] * s[2] }
func (s shape) cell(p point) int { return (p[0]*s[1]+p[1])*s[2] + p[2] }
func (s shape) point(cell int) point {
	return point{cell / s[2] / s[1], cell / s[2] % s[1], cell % s[2]}
}

// sweep visits each cell with the one before it, along each axis in turn.
// Forwards that can make running sums, and backwards differences.
func (s shape) sweep(backwards bool, visit func(cell, before int)) {
	stride := s.size()
	for _, length := range s {
		block := stride
		stride /= length
		for first := 0; first < s.size(); first += block {
			for i := stride; i < block; i++ {
				cell := first + i
				if backwards {
					cell = first + block - 1 - (i - stride)
				}
				visit(cell, cell-stride)
			}
		}
	}
}
