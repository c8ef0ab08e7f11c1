package comparison

import (
	"slices"
	"sort"
)

// keptSets is how many of the best sets of each size are kept.
const keptSets = 10

// Set is enzymes that digest separate aliquots, and the residues that at least one of them covers.
type Set struct {
	// Enzymes ascend.
	Enzymes []int
	Covered int64
	// These two are 0 without targets.
	TargetsCovered, TargetsUniquelyCovered int64
}

func (s Set) merit() [3]int64 {
	return [...]int64{s.TargetsUniquelyCovered, s.TargetsCovered, s.Covered}
}

// merit is what cells are ranked by: the first figure that differs decides.
func (r *Result) merit(c *Cell) []int64 {
	merit := []int64{c.All.Covered, c.All.WithTwo, c.All.WithOne, c.All.Unique}
	if r.Targeted {
		return append([]int64{c.Targets.WithOne, c.Targets.WithTwo, c.UniquelyCovered, c.Targets.Covered}, merit...)
	}
	return merit
}

func (r *Result) bestFirst(a, b *Cell) int { return slices.Compare(r.merit(b), r.merit(a)) }

// Tied reports whether nothing but their order tells two cells apart.
func (r *Result) Tied(a, b *Cell) bool { return r.bestFirst(a, b) == 0 }

// Rank sums up the cells, ranks them, and finds the best sets. Among equals, the one given first wins.
func (r *Result) Rank() {
	for row, cells := range r.Cells {
		for _, c := range cells {
			r.sumUp(c)
		}
		for i, c := range r.Ranking(row) {
			c.Rank = i + 1
		}
		r.Sets = append(r.Sets, r.bestSets(row))
	}
}

// Ranking returns the cells of a setting, the best first.
func (r *Result) Ranking(row int) []*Cell {
	return slices.SortedStableFunc(slices.Values(r.Cells[row]), r.bestFirst)
}

// Best returns the best cell of all. It passes over settings without limits, under
// which every enzyme covers everything, unless there are no others.
func (r *Result) Best() *Cell {
	cells := slices.Concat(r.Cells...)
	if slices.ContainsFunc(r.Settings, Setting.Limited) {
		cells = slices.DeleteFunc(cells, func(c *Cell) bool { return !r.Settings[c.Row].Limited() })
	}
	return slices.MinFunc(cells, r.bestFirst)
}

// bestSets tries them all: the best three enzymes need not include the best one.
func (r *Result) bestSets(row int) (best [MostDigests][]Set) {
	var maps, uniqueMaps []Bits
	for _, c := range r.Cells[row] {
		if r.Targeted {
			maps, uniqueMaps = append(maps, c.Map), append(uniqueMaps, c.UniqueMap)
		} else {
			maps, uniqueMaps = append(maps, nil), append(uniqueMaps, nil)
		}
	}
	covered, uniquelyCovered, i := Unions(maps), Unions(uniqueMaps), 0
	for enzymes := range sets(len(r.Enzymes)) {
		set, kept := Set{nil, r.Unions[row][i], covered[i], uniquelyCovered[i]}, &best[len(enzymes)-1]
		place := sort.Search(len(*kept), func(k int) bool {
			own, other := set.merit(), (*kept)[k].merit()
			return slices.Compare(own[:], other[:]) > 0
		})
		if i++; place < keptSets {
			set.Enzymes = slices.Clone(enzymes)
			*kept = slices.Insert(*kept, place, set)[:min(len(*kept)+1, keptSets)]
		}
	}
	return best
}

// Names returns those of a set's enzymes.
func (r *Result) Names(s Set) (names []string) {
	for _, enzyme := range s.Enzymes {
		names = append(names, r.Enzymes[enzyme])
	}
	return names
}
