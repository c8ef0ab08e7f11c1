package ions

import (
	"cmp"
	"slices"

	"github.com/pepfleet/pepfleet/internal/transfer"
)

// Compounds is the features of a run, with the charge states of each compound taken together.
type Compounds struct {
	// Features are in the order of the input. A compound is its most intense
	// charge state, id and mobility included, with the intensity of all.
	Features []transfer.Feature
	// Members has the charge states, the most intense first, of each compound that has several, by its id.
	Members map[int64][]transfer.Feature
	Window  Window
	leaders map[int64]int64
}

// ID returns the id of the compound that a feature became part of.
func (c *Compounds) ID(feature int64) int64 {
	if leader, ok := c.leaders[feature]; ok {
		return leader
	}
	return feature
}

// pair is two features that could be one compound; a has the lower charge.
type pair struct {
	a, b int
	offset
}

// Group joins features of different charges that agree in neutral mass and
// time, the nearest first. A compound has each charge once, so isomers stay
// apart. Features without a charge pass as they are.
func Group(features []transfer.Feature) *Compounds {
	c := &Compounds{Features: features}
	if !slices.ContainsFunc(features, func(f transfer.Feature) bool { return f.Charge > 0 }) {
		return c
	}
	x := newIndex(features)
	// Charge states elute together, so their apexes differ by less than a peak's width.
	widest := Window{Range{Width: 15}, Range{Width: max(0.005*x.span, 0.1)}}
	c.Window = widest.fitted(nearestOfEach(x.pairs(widest)))

	// groups has the members of each compound at the place of every one of them.
	groups := make([][]int, len(features))
	for i := range groups {
		groups[i] = []int{i}
	}
	for _, p := range x.pairs(c.Window) {
		shared := func(i int) bool {
			return slices.ContainsFunc(groups[p.b], func(j int) bool { return features[i].Charge == features[j].Charge })
		}
		if !slices.ContainsFunc(groups[p.a], shared) {
			joined := slices.Concat(groups[p.a], groups[p.b])
			slices.SortFunc(joined, func(i, j int) int { return cmp.Or(cmp.Compare(features[j].Intensity, features[i].Intensity), i-j) })
			for _, i := range joined {
				groups[i] = joined
			}
		}
	}
	c.collect(features, groups)
	return c
}

// pairs returns those in a window, the nearest first.
func (x index) pairs(w Window) (pairs []pair) {
	for a, f := range x.features {
		for b, o := range x.within(w, f.MassMH, f.RTMin) {
			if f.Charge > 0 && x.features[b].Charge > f.Charge {
				pairs = append(pairs, pair{a, b, o})
			}
		}
	}
	slices.SortFunc(pairs, func(p, q pair) int {
		return cmp.Or(cmp.Compare(w.distance(p.offset), w.distance(q.offset)), p.a-q.a, p.b-q.b)
	})
	return pairs
}

func nearestOfEach(pairs []pair) (offsets []offset) {
	seen := map[int]bool{}
	for _, p := range pairs {
		if !seen[p.a] {
			seen[p.a], offsets = true, append(offsets, p.offset)
		}
	}
	return offsets
}

func (c *Compounds) collect(features []transfer.Feature, groups [][]int) {
	c.Features, c.Members, c.leaders = nil, map[int64][]transfer.Feature{}, map[int64]int64{}
	for i, group := range groups {
		if group[0] != i {
			continue
		}
		compound := features[i]
		if len(group) > 1 {
			c.Members[compound.ID] = []transfer.Feature{compound}
		}
		for _, j := range group[1:] {
			compound.Intensity = plus(compound.Intensity, features[j].Intensity)
			c.Members[compound.ID], c.leaders[features[j].ID] = append(c.Members[compound.ID], features[j]), compound.ID
		}
		c.Features = append(c.Features, compound)
	}
}
