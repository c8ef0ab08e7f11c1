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

// NewIndex sorts the features.
func NewIndex(features []Feature) *Index {
	type key struct {
		mass    float64
		feature int32
	}
	keys := make([]key, len(features))
	for i, f := range features {
		keys[i] = key{f.MassMH, int32(i)}
	}
	slices.SortFunc(keys, func(a, b key) int { return cmp.Compare(a.mass, b.mass) })
	ix := &Index{
		MassMH:    column(keys, func(k key) float64 { return k.mass }),
		RTMin:     column(keys, func(k key) float64 { return features[k.feature].RTMin }),
		Mobility:  column(keys, func(k key) float64 { return features[k.feature].Mobility }),
		Intensity: column(keys, func(k key) float64 { return features[k.feature].Intensity }),
		Charge:    make([]int, len(keys)),
		Feature:   make([]int32, len(keys)),
	}
	for i, k := range keys {
		ix.Feature[i], ix.Charge[i] = k.feature, features[k.feature].Charge
	}
	return ix
}

// at returns a feature without its ID.
func (ix *Index) at(i int) Feature {
	return Feature{MassMH: ix.MassMH[i], RTMin: ix.RTMin[i], Mobility: ix.Mobility[i], Intensity: ix.Intensity[i], Charge: ix.Charge[i]}
}

// IgnoreMobility makes every feature's mobility missing.
func (ix *Index) IgnoreMobility() { clear(ix.Mobility) }
