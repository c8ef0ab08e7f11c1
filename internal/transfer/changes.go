package transfer

import "slices"

// topFeatures sums up the features that share the best score in a window.
type topFeatures struct {
	score    float64
	count    int32
	hasRight bool
}

func (top *topFeatures) add(other topFeatures) {
	switch {
	case other.count == 0:
	case top.count == 0 || other.score > top.score:
		*top = other
	case other.score == top.score:
		top.count += other.count
		top.hasRight = top.hasRight || other.hasRight
	}
}

// entry is a feature and the first cell of the grid whose window holds it.
type entry struct {
	first point
	topFeatures
}

// changeCounter finds the cells at which the outcome of one target changes. It works on a reduced grid,
// whose axes have only the values at which one of the target's features enters the window.
type changeCounter struct {
	entries []entry
	// axes maps the positions on the reduced grid to those on the whole one.
	axes [3][]int
	// top and outcomes have an element for each cell of the reduced grid.
	top      []topFeatures
	outcomes []Counts
}

// addTo adds the changes that the entries cause to those of the whole grid.
func (c *changeCounter) addTo(changes []Counts, whole shape, outcome func(topFeatures) Counts) {
	if len(c.entries) == 1 { // This is the usual case.
		none := outcome(topFeatures{})
		entered := &changes[whole.cell(c.entries[0].first)]
		changes[0].Add(none, 1)
		entered.Add(none, -1)
		entered.Add(outcome(c.entries[0].topFeatures), 1)
		return
	}
	if c.isFlat() {
		c.addStairs(changes, whole, outcome)
		return
	}
	c.dropDominated()
	reduced := shape{c.reduceAxis(0), c.reduceAxis(1), c.reduceAxis(2)}
	c.top = append(c.top[:0], make([]topFeatures, reduced.size())...)
	for _, e := range c.entries {
		for axis := range e.first {
			e.first[axis], _ = slices.BinarySearch(c.axes[axis], e.first[axis])
		}
		c.top[reduced.cell(e.first)].add(e.topFeatures)
	}
	reduced.sweep(forwards, func(cell, before int) { c.top[cell].add(c.top[before]) })

	c.outcomes = c.outcomes[:0]
	for _, top := range c.top {
		c.outcomes = append(c.outcomes, outcome(top))
	}
	reduced.sweep(backwards, func(cell, before int) { c.outcomes[cell].Add(c.outcomes[before], -1) })
	for cell, change := range c.outcomes {
		if change != (Counts{}) {
			p := reduced.point(cell)
			changes[whole.cell(point{c.axes[0][p[0]], c.axes[1][p[1]], c.axes[2][p[2]]})].Add(change, 1)
		}
	}
}

// isFlat reports whether neither the scores nor the mobility tell the entries apart, as is usual.
func (c *changeCounter) isFlat() bool {
	return !slices.ContainsFunc(c.entries, func(e entry) bool { return e.first[2] != 0 || e.score != c.entries[0].score })
}

// row says where along the axis PPM the first, the second and the right feature come into the window, at one value of NSD.
// An outcome depends on nothing else if the entries are flat. A feature that never comes has the length of the axis.
type row struct{ first, second, right int }

// with returns the row with one more feature.
func (r row) with(e entry) row {
	ppm := e.first[1]
	r.first, r.second = min(r.first, ppm), min(r.second, max(r.first, ppm))
	if e.hasRight {
		r.right = ppm
	}
	return r
}

func (r row) at(ppm int) topFeatures {
	top := topFeatures{count: 1, hasRight: r.right <= ppm}
	if r.second <= ppm {
		top.count = 2
	}
	return top
}

// addStairs is addTo for flat entries. It goes along the axis NSD, and replaces the row wherever an entry changes it.
// So its work grows with the entries, where that on a reduced grid grows with their square.
func (c *changeCounter) addStairs(changes []Counts, whole shape, outcome func(topFeatures) Counts) {
	none := outcome(topFeatures{})
	changes[0].Add(none, 1)
	addRow := func(nsd int, r row, factor int32) {
		before := none
		for _, ppm := range [...]int{r.first, r.second, max(r.second, r.right)} {
			if ppm == whole[1] {
				return
			}
			change := &changes[whole.cell(point{nsd, ppm, 0})]
			change.Add(before, -factor)
			before = outcome(r.at(ppm))
			change.Add(before, factor)
		}
	}
	slices.SortFunc(c.entries, func(a, b entry) int { return a.first[0] - b.first[0] })
	current := row{whole[1], whole[1], whole[1]}
	next := current
	for i, e := range c.entries {
		next = next.with(e)
		isLastOfRow := i+1 == len(c.entries) || c.entries[i+1].first[0] != e.first[0]
		if isLastOfRow && next != current {
			addRow(e.first[0], current, -1)
			addRow(e.first[0], next, 1)
			current = next
		}
	}
}

// reduceAxis sets one axis of the reduced grid, and returns its length.
func (c *changeCounter) reduceAxis(axis int) int {
	c.axes[axis] = append(c.axes[axis][:0], 0)
	for _, e := range c.entries {
		c.axes[axis] = append(c.axes[axis], e.first[axis])
	}
	slices.Sort(c.axes[axis])
	c.axes[axis] = slices.Compact(c.axes[axis])
	return len(c.axes[axis])
}

// dropDominated leaves out each wrong feature that is preceded on every axis by two others whose scores are
// as good. Such a feature cannot change an outcome, and in a crowded window most features are of that kind.
func (c *changeCounter) dropDominated() {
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

type (
	// point is a position on the axes NSD, PPM and IMDiff.
	point [3]int
	// shape is the length of each axis.
	shape [3]int
)

type direction bool

const forwards, backwards direction = false, true

func (p point) sum() int { return p[0] + p[1] + p[2] }

func (s shape) size() int { return s[0] * s[1] * s[2] }

func (s shape) cell(p point) int { return (p[0]*s[1]+p[1])*s[2] + p[2] }

func (s shape) point(cell int) point {
	return point{cell / s[2] / s[1], cell / s[2] % s[1], cell % s[2]}
}

// sweep visits each cell together with the one before it, along each axis in turn.
// Going forwards serves to make running sums, and going backwards to make differences.
func (s shape) sweep(way direction, visit func(cell, before int)) {
	stride := s.size()
	for _, length := range s {
		block := stride
		stride /= length
		for first := 0; first < s.size(); first += block {
			for i := stride; i < block; i++ {
				cell := first + i
				if way == backwards {
					cell = first + block - 1 - (i - stride)
				}
				visit(cell, cell-stride)
			}
		}
	}
}
