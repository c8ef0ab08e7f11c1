package transfer

import (
	"math"
	"slices"
	"sort"
)

// Grid is the tolerances to try. Each axis ascends, and has at least one value.
type Grid struct{ NSD, PPM, IMDiff []float64 }

func (g Grid) shape() shape { return shape{len(g.NSD), len(g.PPM), len(g.IMDiff)} }

// Size is the number of cells. They are numbered with IMDiff running fastest, then PPM.
func (g Grid) Size() int { return g.shape().size() }

// At returns the tolerances of a cell.
func (g Grid) At(cell int) Tolerance {
	p := g.shape().point(cell)
	return Tolerance{NSD: g.NSD[p[0]], PPM: g.PPM[p[1]], IMDiff: g.IMDiff[p[2]]}
}

// Counts is how peptides fare in one cell, by Outcome.
type Counts [outcomes]int32

// Outcome is a way to fare.
type Outcome int

// Unique counts every peptide with one candidate. The next five count anchors: by
// whether they have one candidate or several, and whether the right one is there.
// DecoyUnique counts the decoys with one candidate, of DecoysPerTarget for each peptide.
const (
	Unique Outcome = iota
	MultiWrong
	UniqueWrong
	NoCandidate
	UniqueRight
	MultiRight
	DecoyUnique
	outcomes
)

// Add adds other, times a factor.
func (c *Counts) Add(other Counts, factor int32) {
	for i := range c {
		c[i] += factor * other[i]
	}
}

func outcomeOf(candidates int32, hasRight, anchor bool) (c Counts) {
	if candidates == 1 {
		c[Unique] = 1
	}
	switch {
	case !anchor:
	case candidates == 0:
		c[NoCandidate] = 1
	case candidates == 1 && hasRight:
		c[UniqueRight] = 1
	case candidates == 1:
		c[UniqueWrong] = 1
	case hasRight:
		c[MultiRight] = 1
	default:
		c[MultiWrong] = 1
	}
	return c
}

// Changes returns how the counts of some targets change from cell to cell: the
// third-order differences, which are zero except where a candidate comes into a
// window. So the work depends on the candidates, not on the cells. The changes
// of several sets of targets add up; Accumulate turns the sum into counts.
func (g Grid) Changes(ix *Index, targets []Target, judge Judge) ([]Counts, error) {
	changes := make([]Counts, g.Size())
	err := g.addChanges(changes, ix, targets, judge, func(t *Target, l leaders) Counts { return outcomeOf(l.count, l.hasRight, t.Anchor) })
	if err != nil {
		return nil, err
	}
	for decoys := range decoysOf(targets) {
		if err := g.addChanges(changes, ix, decoys, judge, decoyOutcome); err != nil {
			return nil, err
		}
	}
	return changes, nil
}

func decoyOutcome(_ *Target, l leaders) (c Counts) {
	if l.count == 1 {
		c[DecoyUnique] = 1
	}
	return c
}

func (g Grid) addChanges(changes []Counts, ix *Index, targets []Target, judge Judge, outcome func(*Target, leaders) Counts) error {
	whole := g.shape()
	pairs, err := ix.pairs(targets, g.At(whole.size()-1), judge)
	if err != nil {
		return err
	}
	var c crossings
	for i := range targets {
		t := &targets[i]
		if len(pairs[i]) == 0 { // as for most decoys
			changes[0].Add(outcome(t, leaders{}), 1)
			continue
		}
		c.entries = c.entries[:0]
		for _, p := range pairs[i] {
			if math.IsNaN(p.score) {
				continue
			}
			f := ix.at(p.at)
			c.entries = append(c.entries, entry{point{
				sort.Search(len(g.NSD), func(i int) bool { return t.withinNSD(f.RTMin, g.NSD[i]) }),
				sort.Search(len(g.PPM), func(i int) bool { return t.withinPPM(f.MassMH, g.PPM[i]) }),
				sort.Search(len(g.IMDiff), func(i int) bool { return t.withinIMDiff(f, g.IMDiff[i]) }),
			}, leaders{p.score, 1, ix.Feature[p.at] == t.Right}})
		}
		c.addTo(changes, whole, func(l leaders) Counts { return outcome(t, l) })
	}
	return nil
}

// Accumulate turns changes into counts, in place.
func (g Grid) Accumulate(changes []Counts) {
	g.shape().sweep(false, func(cell, before int) { changes[cell].Add(changes[before], 1) })
}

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
		changes[whole.cell(c.original(small.point(cell)))].Add(change, 1)
	}
}

func (c *crossings) original(p point) point {
	return point{c.axes[0][p[0]], c.axes[1][p[1]], c.axes[2][p[2]]}
}

type (
	point [3]int
	shape [3]int
)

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
