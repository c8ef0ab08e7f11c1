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

// Counts is the number of peptides with each Outcome in one cell.
type Counts [outcomes]int32

// Outcome is what a window finds for a peptide.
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

// Add adds other, multiplied by factor.
func (c *Counts) Add(other Counts, factor int32) {
	for i := range c {
		c[i] += factor * other[i]
	}
}

// Changes returns how the counts of some targets change from cell to cell: the
// third-order differences, which are zero except where a candidate comes into a
// window. So the work depends on the candidates, not on the cells. The changes
// of several sets of targets add up; Accumulate turns the sum into counts.
func (g Grid) Changes(ix *Index, targets []Target, scorer Scorer) ([]Counts, error) {
	changes := make([]Counts, g.Size())
	if err := g.addChanges(changes, ix, targets, scorer, targetOutcome); err != nil {
		return nil, err
	}
	for decoys := range decoysOf(targets) {
		if err := g.addChanges(changes, ix, decoys, scorer, decoyOutcome); err != nil {
			return nil, err
		}
	}
	return changes, nil
}

func targetOutcome(t *Target, top topFeatures) Counts {
	switch {
	case !t.Anchor && top.count == 1:
		return Counts{Unique: 1}
	case !t.Anchor:
		return Counts{}
	case top.count == 0:
		return Counts{NoCandidate: 1}
	case top.count == 1 && top.hasRight:
		return Counts{Unique: 1, UniqueRight: 1}
	case top.count == 1:
		return Counts{Unique: 1, UniqueWrong: 1}
	case top.hasRight:
		return Counts{MultiRight: 1}
	default:
		return Counts{MultiWrong: 1}
	}
}

func decoyOutcome(_ *Target, top topFeatures) Counts {
	if top.count == 1 {
		return Counts{DecoyUnique: 1}
	}
	return Counts{}
}

func (g Grid) addChanges(changes []Counts, ix *Index, targets []Target, scorer Scorer, outcome func(*Target, topFeatures) Counts) error {
	pairs, err := ix.pairs(targets, g.At(g.Size()-1), scorer)
	if err != nil {
		return err
	}
	var c changeCounter
	for i := range targets {
		t := &targets[i]
		if len(pairs[i]) == 0 { // Most decoys meet no feature.
			changes[0].Add(outcome(t, topFeatures{}), 1)
			continue
		}
		c.entries = c.entries[:0]
		for _, p := range pairs[i] {
			if !math.IsNaN(p.score) {
				alone := topFeatures{score: p.score, count: 1, hasRight: ix.Feature[p.at] == t.Right}
				c.entries = append(c.entries, entry{g.firstCell(t, ix.at(p.at)), alone})
			}
		}
		c.addTo(changes, g.shape(), func(top topFeatures) Counts { return outcome(t, top) })
	}
	return nil
}

// firstCell returns the narrowest tolerances that put a feature in a target's window.
func (g Grid) firstCell(t *Target, f Feature) point {
	// The errors are those of withinPPM and withinIMDiff, but are computed only once.
	ppm, imDiff := math.Abs(errorPPM(f.MassMH, t.MassMH)), math.Abs(t.mobilityError(f))
	return point{
		sort.Search(len(g.NSD), func(i int) bool { return t.withinNSD(f.RTMin, g.NSD[i]) }),
		sort.Search(len(g.PPM), func(i int) bool { return ppm < g.PPM[i] }),
		sort.Search(len(g.IMDiff), func(i int) bool { return math.IsNaN(imDiff) || imDiff < g.IMDiff[i] }),
	}
}

// Accumulate turns changes into counts, in place.
func (g Grid) Accumulate(changes []Counts) {
	g.shape().sweep(forwards, func(cell, before int) { changes[cell].Add(changes[before], 1) })
}
