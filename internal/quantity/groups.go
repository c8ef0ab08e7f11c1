package quantity

import (
	"cmp"
	"container/heap"
	"fmt"
	"maps"
	"slices"
)

// Group is proteins that have the same peptides, and so cannot be told apart.
type Group struct {
	// Proteins are sorted. The first leads the group.
	Proteins []string
	// Peptides are those that count for this group. Razor says how many of them another group has too.
	Peptides []int
	Razor    int

	// all has the peptides of its proteins, and unassigned how many of them no group had when it was last counted.
	all        []int
	unassigned int
}

// Groups explains all peptides by few proteins, given the proteins of each peptide. It takes the group with the most
// unassigned peptides, and gives it those, until none is left. A group that gets nothing is dropped.
func Groups(proteinsOf [][]string) (groups []*Group) {
	queue := groupQueue(indistinguishable(proteinsOf))
	heap.Init(&queue)
	assigned := make([]bool, len(proteinsOf))
	for queue.Len() > 0 {
		g := heap.Pop(&queue).(*Group)
		free := slices.DeleteFunc(slices.Clone(g.all), func(peptide int) bool { return assigned[peptide] })
		switch {
		case len(free) == 0:
		case len(free) < g.unassigned:
			// Its place in the queue was out of date.
			g.unassigned = len(free)
			heap.Push(&queue, g)
		default:
			g.Peptides = free
			for _, peptide := range free {
				assigned[peptide] = true
			}
			groups = append(groups, g)
		}
	}
	countRazors(groups, len(proteinsOf))
	slices.SortFunc(groups, func(a, b *Group) int { return cmp.Compare(a.Proteins[0], b.Proteins[0]) })
	return groups
}

func indistinguishable(proteinsOf [][]string) (groups []*Group) {
	peptidesOf := map[string][]int{}
	for peptide, proteins := range proteinsOf {
		for _, protein := range proteins {
			peptidesOf[protein] = append(peptidesOf[protein], peptide)
		}
	}
	byPeptides := map[string]*Group{}
	for _, protein := range slices.Sorted(maps.Keys(peptidesOf)) {
		peptides := slices.Compact(peptidesOf[protein])
		key := fmt.Sprint(peptides)
		if byPeptides[key] == nil {
			byPeptides[key] = &Group{all: peptides, unassigned: len(peptides)}
			groups = append(groups, byPeptides[key])
		}
		byPeptides[key].Proteins = append(byPeptides[key].Proteins, protein)
	}
	return groups
}

func countRazors(groups []*Group, peptides int) {
	holders := make([]int, peptides)
	for _, g := range groups {
		for _, peptide := range g.all {
			holders[peptide]++
		}
	}
	for _, g := range groups {
		for _, peptide := range g.Peptides {
			if holders[peptide] > 1 {
				g.Razor++
			}
		}
	}
}

// groupQueue is a heap. Ties go to the group with more peptides in all, and then to the first name.
type groupQueue []*Group

func (q groupQueue) Len() int      { return len(q) }
func (q groupQueue) Swap(i, j int) { q[i], q[j] = q[j], q[i] }
func (q *groupQueue) Push(g any)   { *q = append(*q, g.(*Group)) }

func (q groupQueue) Less(i, j int) bool {
	a, b := q[i], q[j]
	return cmp.Or(b.unassigned-a.unassigned, len(b.all)-len(a.all), cmp.Compare(a.Proteins[0], b.Proteins[0])) < 0
}

func (q *groupQueue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}
