package comparison

import (
	"cmp"
	"slices"
	"sort"

	"github.com/pepfleet/pepfleet/internal/lists"
)

// keptSets is how many of the best sets of each size are kept.
const keptSets = 10

// Set is enzymes that digest separate aliquots, and the residues that at least one of them covers.
type Set struct {
	// Enzymes ascend.
	Enzymes []int
	Covered int64
	// The next two are 0 if there are no targets.
	TargetsCovered, TargetsUniquelyCovered int64
	// The next two are 0 if there are no sites.
	SitesCovered, SitesUniquelyCovered int64
}

// rankKey is what sets are ranked by. The first figure that differs decides.
func (s Set) rankKey() []int64 {
	return []int64{s.SitesCovered, s.SitesUniquelyCovered, s.TargetsUniquelyCovered, s.TargetsCovered, s.Covered}
}

// rankKey is what cells are ranked by. The first figure that differs decides.
func (r *Result) rankKey(c *Cell) []int64 {
	key := []int64{c.All.Covered, c.All.WithTwo, c.All.WithOne, c.All.Unique}
	if r.Targeted {
		ofSites := []int64{c.SitesCovered, c.SitesUniquelyCovered}
		return slices.Concat(ofSites, []int64{c.Targets.WithOne, c.Targets.WithTwo, c.UniquelyCovered, c.Targets.Covered}, key)
	}
	return key
}

func (r *Result) bestFirst(a, b *Cell) int {
	// Without an objective all scores are 0. NaN is less than any number.
	return cmp.Or(cmp.Compare(b.Score, a.Score), slices.Compare(r.rankKey(b), r.rankKey(a)))
}

// Tied reports whether nothing but their order tells two cells apart.
func (r *Result) Tied(a, b *Cell) bool { return r.bestFirst(a, b) == 0 }

// Rank sums up the cells, ranks them, and finds the best sets. Among equals, the one given first wins.
func (r *Result) Rank() {
	for row, cells := range r.Cells {
		for _, c := range cells {
			r.sumUp(c)
		}
		r.rankRow(row)
		r.Sets = append(r.Sets, r.bestSets(row))
	}
}

// RankByScores ranks the cells again, once each has its Score. The best sets stay those that cover most.
func (r *Result) RankByScores() {
	r.Scored = true
	for row := range r.Cells {
		r.rankRow(row)
	}
}

func (r *Result) rankRow(row int) {
	for i, c := range r.Ranking(row) {
		c.Rank = i + 1
	}
}

// Ranking returns the cells of a setting, the best first.
func (r *Result) Ranking(row int) []*Cell {
	return slices.SortedStableFunc(slices.Values(r.Cells[row]), r.bestFirst)
}

// Best returns the best cell of all. It passes over settings without limits, under
// which every enzyme covers everything, unless there are no others or an objective decides.
func (r *Result) Best() *Cell {
	cells := slices.Concat(r.Cells...)
	if !r.Scored && slices.ContainsFunc(r.Settings, Setting.Limited) {
		cells = slices.DeleteFunc(cells, func(c *Cell) bool { return !r.Settings[c.Row].Limited() })
	}
	best := slices.MinFunc(cells, r.bestFirst)
	// An enzyme that no swept option changes is as good at every point. The enzymes behind it then decide among the points.
	for point := range r.Sweep.Points() {
		rival := r.Cells[r.RowAt(best.Row, point)][best.Enzyme]
		if r.Tied(rival, best) && slices.CompareFunc(r.Ranking(rival.Row), r.Ranking(best.Row), r.bestFirst) < 0 {
			best = rival
		}
	}
	return best
}

// bestSets tries every set, since the best three enzymes need not include the best single one.
func (r *Result) bestSets(row int) (best [MostDigests][]Set) {
	maps, uniqueMaps := make([]Bits, len(r.Enzymes)), make([]Bits, len(r.Enzymes))
	for i, c := range r.Cells[row] {
		if r.Targeted {
			maps[i], uniqueMaps[i] = c.Map, c.UniqueMap
		}
	}
	covered, uniquelyCovered := Unions(maps), Unions(uniqueMaps)
	sites, uniqueSites := Unions(lists.Map(maps, r.atSites)), Unions(lists.Map(uniqueMaps, r.atSites))
	i := 0
	for enzymes := range sets(len(r.Enzymes)) {
		set := Set{
			Covered: r.Unions[row][i], TargetsCovered: covered[i], TargetsUniquelyCovered: uniquelyCovered[i],
			SitesCovered: sites[i], SitesUniquelyCovered: uniqueSites[i],
		}
		kept := &best[len(enzymes)-1]
		place := sort.Search(len(*kept), func(k int) bool { return slices.Compare(set.rankKey(), (*kept)[k].rankKey()) > 0 })
		if place < keptSets {
			set.Enzymes = slices.Clone(enzymes)
			*kept = slices.Insert(*kept, place, set)[:min(len(*kept)+1, keptSets)]
		}
		i++
	}
	return best
}

// Names returns the names of a set's enzymes.
func (r *Result) Names(s Set) []string {
	return lists.Map(s.Enzymes, func(enzyme int) string { return r.Enzymes[enzyme] })
}
