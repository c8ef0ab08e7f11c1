package transfer

import (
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

// Unique counts every peptide with one candidate. The others count anchors: by
// whether they have one candidate or several, and whether the right one is there.
const (
	Unique Outcome = iota
	MultiWrong
	UniqueWrong
	NoCandidate
	UniqueRight
	MultiRight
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
func (g Grid) Changes(ix *Index, targets []Target) []Counts {
	whole := g.shape()
	changes, widest := make([]Counts, whole.size()), g.At(whole.size()-1)
	var c crossings
	for i := range targets {
		t := &targets[i]
		c.entries, c.right = c.entries[:0], -1
		for f := range ix.candidates(t, widest) {
			if ix.Feature[f] == t.Right {
				c.right = len(c.entries)
			}
			c.entries = append(c.entries, point{
				sort.Search(len(g.NSD), func(i int) bool { return t.withinNSD(ix.RTMin[f], g.NSD[i]) }),
				sort.Search(len(g.PPM), func(i int) bool { return t.withinPPM(ix.MassMH[f], g.PPM[i]) }),
				sort.Search(len(g.IMDiff), func(i int) bool { return t.withinIMDiff(ix.Mobility[f], g.IMDiff[i]) }),
			})
		}
		c.addTo(changes, whole, t.Anchor)
	}
	return changes
}

// Accumulate turns changes into counts, in place.
func (g Grid) Accumulate(changes []Counts) {
	g.shape().sweep(false, func(cell, before int) { changes[cell].Add(changes[before], 1) })
}

// crossings works out one target on a grid of only the values at which something changes.
type crossings struct {
	// entries has the first cell that holds each candidate; right is the right one's index there, or -1.
	entries []point
	right   int

	axes       [3][]int
	candidates []int32
	outcomes   []Counts
}

func (c *crossings) addTo(changes []Counts, whole shape, anchor bool) {
	var small shape
	for axis := range c.axes {
		values := append(c.axes[axis][:0], 0)
		for _, entry := range c.entries {
			values = append(values, entry[axis])
		}
		slices.Sort(values)
		c.axes[axis] = slices.Compact(values)
		small[axis] = len(c.axes[axis])
	}
	c.candidates = append(c.candidates[:0], make([]int32, small.size())...)
	for _, entry := range c.entries {
		for axis := range entry {
			entry[axis], _ = slices.BinarySearch(c.axes[axis], entry[axis])
		}
		c.candidates[small.cell(entry)]++
	}
	small.sweep(false, func(cell, before int) { c.candidates[cell] += c.candidates[before] })

	c.outcomes = c.outcomes[:0]
	for cell, n := range c.candidates {
		hasRight := c.right >= 0 && c.original(small.point(cell)).reaches(c.entries[c.right])
		c.outcomes = append(c.outcomes, outcomeOf(n, hasRight, anchor))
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

func (p point) reaches(q point) bool { return p[0] >= q[0] && p[1] >= q[1] && p[2] >= q[2] }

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
