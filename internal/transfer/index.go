package transfer

import (
	"cmp"
	"slices"

	"github.com/pepfleet/pepfleet/internal/lists"
)

// Index is the features in order of mass, as columns.
type Index struct {
	MassMH, RTMin, Mobility, Intensity []float64
	Charge                             []int
	// Feature has each one's position in the list that the index was made from.
	Feature []int32
}

// massKey is the mass of an item, and its place in a list.
type massKey struct {
	mass  float64
	place int32
}

// inOrderOfMass returns a key for each item, sorted by mass. Keys are quicker to move than the items.
func inOrderOfMass[T any](items []T, mass func(*T) float64) []massKey {
	keys := make([]massKey, len(items))
	for i := range items {
		keys[i] = massKey{mass(&items[i]), int32(i)}
	}
	slices.SortFunc(keys, func(a, b massKey) int { return cmp.Compare(a.mass, b.mass) })
	return keys
}

// ByMass returns the targets in order of mass, so that any stretch of them meets only a small part of an Index.
func ByMass(targets []Target) []Target {
	return lists.Map(inOrderOfMass(targets, (*Target).mass), func(k massKey) Target { return targets[k.place] })
}

// NewIndex sorts the features.
func NewIndex(features []Feature) *Index {
	keys := inOrderOfMass(features, func(f *Feature) float64 { return f.MassMH })
	return &Index{
		MassMH:    lists.Map(keys, func(k massKey) float64 { return k.mass }),
		RTMin:     lists.Map(keys, func(k massKey) float64 { return features[k.place].RTMin }),
		Mobility:  lists.Map(keys, func(k massKey) float64 { return features[k.place].Mobility }),
		Intensity: lists.Map(keys, func(k massKey) float64 { return features[k.place].Intensity }),
		Charge:    lists.Map(keys, func(k massKey) int { return features[k.place].Charge }),
		Feature:   lists.Map(keys, func(k massKey) int32 { return k.place }),
	}
}

// at returns a feature without its ID.
func (ix *Index) at(i int) Feature {
	return Feature{MassMH: ix.MassMH[i], RTMin: ix.RTMin[i], Mobility: ix.Mobility[i], Intensity: ix.Intensity[i], Charge: ix.Charge[i]}
}

// IgnoreMobility makes every feature's mobility missing.
func (ix *Index) IgnoreMobility() { clear(ix.Mobility) }
