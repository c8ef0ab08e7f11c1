package ions

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pepfleet/pepfleet/internal/transfer"
)

// Compounds is the features of a run, with the charge states and FAIMS voltages of each compound taken together.
type Compounds struct {
	// Features are in the order of the input. A compound has the values of its most intense
	// charge state, id and mobility included, but the summed intensity of all.
	Features []transfer.Feature
	// Members has the charge states, the most intense first, of each compound that has several, by its id.
	Members    map[int64][]transfer.Feature
	Window     Window
	compoundOf map[int64]int64
}

// ID returns the id of the compound that a feature became part of.
func (c *Compounds) ID(feature int64) int64 {
	if compound, ok := c.compoundOf[feature]; ok {
		return compound
	}
	return feature
}

// pair is two features that could be one compound; a comes before b by compareSeries.
type pair struct {
	a, b int
	offset
}

// compareSeries orders features by charge, and then by FAIMS voltage. A compound has one feature in each such series.
// An unknown charge cannot be told from any other, so it equals all of them.
func compareSeries(a, b transfer.Feature) int {
	if a.Charge > 0 && b.Charge > 0 && a.Charge != b.Charge {
		return a.Charge - b.Charge
	}
	return cmp.Compare(a.FAIMS, b.FAIMS)
}

// Group joins features of different charges or FAIMS voltages that agree in neutral mass and
// time, the nearest first. A compound has each charge once at each voltage, so isomers stay
// apart. Features with neither a charge nor a voltage pass as they are.
func Group(features []transfer.Feature) (*Compounds, error) {
	if !slices.ContainsFunc(features, func(f transfer.Feature) bool { return f.Charge > 0 || f.FAIMS != 0 }) {
		return &Compounds{Features: features}, nil
	}
	x := newIndex(features)
	// Charge states elute together, so their apexes differ by less than a peak's width.
	widest := Window{Range{Width: 15}, Range{Width: max(0.005*x.span, 0.1)}}
	nearest, err := x.nearestOfEach(widest)
	if err != nil {
		return nil, err
	}
	window := widest.fitted(nearest)

	// groups[i] lists the members of the compound that feature i is part of, the most intense first.
	groups := make([][]int, len(features))
	for i := range groups {
		groups[i] = []int{i}
	}
	for _, p := range x.pairs(window) {
		shared := func(i int) bool {
			return slices.ContainsFunc(groups[p.b], func(j int) bool { return compareSeries(features[i], features[j]) == 0 })
		}
		if !slices.ContainsFunc(groups[p.a], shared) {
			joined := slices.Concat(groups[p.a], groups[p.b])
			slices.SortFunc(joined, func(i, j int) int { return cmp.Or(cmp.Compare(features[j].Intensity, features[i].Intensity), i-j) })
			for _, i := range joined {
				groups[i] = joined
			}
		}
	}
	return newCompounds(features, groups, window), nil
}

// pairs returns the pairs that lie within a window of each other, the nearest first.
func (x index) pairs(w Window) (pairs []pair) {
	for _, a := range x.byMass {
		f := x.features[a]
		for b, o := range x.within(w, f.MassMH, f.RTMin) {
			if compareSeries(f, x.features[b]) < 0 {
				pairs = append(pairs, pair{a, b, o})
			}
		}
	}
	slices.SortFunc(pairs, func(p, q pair) int {
		return cmp.Or(cmp.Compare(w.distance(p.offset), w.distance(q.offset)), p.a-q.a, p.b-q.b)
	})
	return pairs
}

// nearestOfEach returns the offset of the nearest pair of each feature a. It refuses features that are too crowded to be paired.
func (x index) nearestOfEach(w Window) (offsets []offset, err error) {
	if err := x.checkMasses(w.PPM.Width); err != nil {
		return nil, err
	}
	pairs := 0
	for _, a := range x.byMass {
		f := x.features[a]
		nearest := pair{b: -1}
		for b, o := range x.within(w, f.MassMH, f.RTMin) {
			if compareSeries(f, x.features[b]) >= 0 {
				continue
			}
			pairs++
			if nearest.b < 0 || cmp.Or(cmp.Compare(w.distance(o), w.distance(nearest.offset)), b-nearest.b) < 0 {
				nearest = pair{a, b, o}
			}
		}
		if pairs > transfer.MaxPairs {
			return nil, fmt.Errorf("%w: the pairs of features that could be charge states of one compound pass the limit of %d",
				transfer.ErrTooManyPairs, transfer.MaxPairs)
		}
		if nearest.b >= 0 {
			offsets = append(offsets, nearest.offset)
		}
	}
	return offsets, nil
}

// checkMasses refuses features of which too many pairs lie within some ppm of each other.
func (x index) checkMasses(ppm float64) error {
	var pairs int64
	lightest := 0
	for i, feature := range x.byMass {
		for lightest < i && x.features[x.byMass[lightest]].MassMH < x.features[feature].MassMH*(1-ppm*1e-6) {
			lightest++
		}
		pairs += int64(i - lightest)
	}
	if pairs > transfer.MaxMassPairs {
		return fmt.Errorf("%w: %d pairs of features lie within %g ppm, and the limit is %d",
			transfer.ErrTooManyPairs, pairs, ppm, int64(transfer.MaxMassPairs))
	}
	return nil
}

func newCompounds(features []transfer.Feature, groups [][]int, window Window) *Compounds {
	c := &Compounds{Window: window, Members: map[int64][]transfer.Feature{}, compoundOf: map[int64]int64{}}
	c.Features = make([]transfer.Feature, 0, len(features))
	for i, group := range groups {
		if group[0] != i {
			continue
		}
		compound := features[i]
		if len(group) > 1 {
			c.Members[compound.ID] = []transfer.Feature{compound}
		}
		for _, j := range group[1:] {
			compound.Intensity = addKnown(compound.Intensity, features[j].Intensity)
			c.Members[compound.ID] = append(c.Members[compound.ID], features[j])
			c.compoundOf[features[j].ID] = compound.ID
		}
		c.Features = append(c.Features, compound)
	}
	return c
}
