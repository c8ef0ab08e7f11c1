package transfer

import (
	"cmp"
	"slices"
)

// Index is the features in order of mass, as columns.
type Index struct {
	MassMH, RTMin, Mobility, Intensity []float64
	Charge                             []int
	// Feature has each one's position in the list that the index was made from.
	Feature []int32
}

// weighed is the mass of an item, and its place in a list.
type weighed struct {
	mass  float64
	place int32
}

// inOrderOfMass sorts keys, which are quicker to move than items.
func inOrderOfMass[T any](items []T, mass func(*T) float64) []weighed {
	keys := make([]weighed, len(items))
	for i := range items {
		keys[i] = weighed{mass(&items[i]), int32(i)}
	}
	slices.SortFunc(keys, func(a, b weighed) int { return cmp.Compare(a.mass, b.mass) })
	return keys
}

// ByMass returns the targets in that order, in which any run of them meets only a small part of an Index.
func ByMass(targets []Target) []Target {
	sorted := make([]Target, len(targets))
	for i, key := range inOrderOfMass(targets, func(t *Target) float64 { return t.MassMH }) {
		sorted[i] = targets[key.place]
	}
	return sorted
}

// NewIndex sorts the features.
func NewIndex(features []Feature) *Index {
	keys := inOrderOfMass(features, func(f *Feature) float64 { return f.MassMH })
	ix := &Index{
		MassMH:    column(keys, func(k weighed) float64 { return k.mass }),
		RTMin:     column(keys, func(k weighed) float64 { return features[k.place].RTMin }),
		Mobility:  column(keys, func(k weighed) float64 { return features[k.place].Mobility }),
		Intensity: column(keys, func(k weighed) float64 { return features[k.place].Intensity }),
		Charge:    make([]int, len(keys)),
		Feature:   make([]int32, len(keys)),
	}
	for i, k := range keys {
		ix.Feature[i], ix.Charge[i] = k.place, features[k.place].Charge
	}
	return ix
}

// at returns a feature without its ID.
func (ix *Index) at(i int) Feature {
	return Feature{MassMH: ix.MassMH[i], RTMin: ix.RTMin[i], Mobility: ix.Mobility[i], Intensity: ix.Intensity[i], Charge: ix.Charge[i]}
}

// IgnoreMobility makes every feature's mobility missing.
func (ix *Index) IgnoreMobility() { clear(ix.Mobility) }
