package transfer

import (
	"math"
	"sort"
)

// MaxCells bounds the cells of the grids of all time models together. A cell takes 28 bytes.
const MaxCells = 2_000_000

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
func (g Grid) Changes(ix *Index, targets []Target, judge Scorer) ([]Counts, error) {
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

func (g Grid) addChanges(changes []Counts, ix *Index, targets []Target, judge Scorer, outcome func(*Target, leaders) Counts) error {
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
