package ions

import (
	"math"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// Link finds the feature that each of a run's own peptides was seen as: the nearest one, in a window that is
// fitted to the run. It returns the index of each peptide's feature, or -1, and changes neither list.
func Link(peptides []*transfer.Peptide, features []transfer.Feature) (places []int, w Window) {
	x := newIndex(features)
	// A spectrum may be taken anywhere on a peak, and its tail is long.
	widest := Window{Range{Width: 30}, Range{Width: max(0.02*x.span, 0.5)}}
	// In this order the index is read from end to end, which suits the processor's cache.
	byMass := lists.OrderBy(peptides, func(p *transfer.Peptide) float64 { return p.MassMH })
	var offsets []offset
	for _, k := range byMass {
		if i, o := x.nearest(widest, peptides[k]); i >= 0 {
			offsets = append(offsets, o)
		}
	}
	w = widest.fitted(offsets)
	places = make([]int, len(peptides))
	for _, k := range byMass {
		places[k], _ = x.nearest(w, peptides[k])
	}
	return places, w
}

// nearest returns the index and the offset of the feature nearest to a peptide, or -1 if the window has none.
func (x index) nearest(w Window, p *transfer.Peptide) (place int, at offset) {
	place, least := -1, math.Inf(1)
	for i, o := range x.within(w, p.MassMH, p.RTMin) {
		if d := math.Hypot(w.distance(o), mobilityDistance(p, x.features[i])); d < least {
			place, at, least = i, o, d
		}
	}
	return place, at
}

// mobilityDistance decides between isomers that elute together. It is 0 where mobilities cannot be compared.
func mobilityDistance(p *transfer.Peptide, f transfer.Feature) float64 {
	const width = 0.1 // as a share of the mobility
	otherCharge := p.Charge > 0 && f.Charge > 0 && p.Charge != float64(f.Charge)
	if p.Mobility > 0 && f.Mobility > 0 && !otherCharge {
		return math.Abs(f.Mobility/p.Mobility-1) / width
	}
	return 0
}
