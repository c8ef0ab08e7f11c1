package studywide

import (
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// A run with too few identifications can still be aligned, by mass alone. The right pairs of an ion and a signal lie along
// one curve in time, and the chance ones everywhere. That is safe only if decoys find no such curve.
const (
	borrowPPM = 20
	// leastBorrowed is the fewest pairs that make a curve, and borrowLead how many times those of any set of decoys they must be.
	leastBorrowed = 30
	borrowLead    = 3
)

// borrowAnchors returns nil unless the ions clearly lie along one curve.
func borrowAnchors(ions []Ion, expected []Expected, signals signalIndex) ([]anchor, Calibration) {
	anchors := alongRidge(pairsByMass(ions, expected, signals, 0), signals.lengthMin())
	if len(anchors) < leastBorrowed {
		return nil, Calibration{}
	}
	shifts := transfer.DecoyShifts()
	for _, shift := range shifts[:2] {
		if len(anchors) < borrowLead*len(alongRidge(pairsByMass(ions, expected, signals, shift), signals.lengthMin())) {
			return nil, Calibration{}
		}
	}
	errors := lists.Map(anchors, func(a anchor) massError {
		return massError{ion: ions[a.Expected.Ion], rtMin: float64(a.Observation.RTMin), ppm: float64(a.Observation.PPM)}
	})
	calibration := calibrate(errors)
	for i, e := range errors {
		anchors[i].Observation.PPM -= float32(calibration.ppm(e.ion, e.rtMin))
	}
	return anchors, calibration
}

// pairsByMass pairs each ion with the most intense feature of its mass, at any time.
func pairsByMass(ions []Ion, expected []Expected, signals signalIndex, shift float64) (pairs []anchor) {
	for i := range expected {
		e := &expected[i]
		ion := ions[e.Ion]
		best := anchor{Observation: Observation{Log2Intensity: float32(math.Inf(-1))}}
		for j, ppm := range signals.within(window{charge: ion.Charge, massMH: ion.MassMH + shift, ppm: borrowPPM, reachMin: math.Inf(1)}) {
			s := &signals.signals[j]
			if o := observe(e.Ion, j, s, ppm); !s.Extracted && o.Log2Intensity > best.Observation.Log2Intensity {
				best = anchor{Expected: e, Observation: o}
			}
		}
		if best.Expected != nil {
			pairs = append(pairs, best)
		}
	}
	return pairs
}

func (a anchor) drift() point {
	return point{a.Expected.RTMin, float64(a.Observation.RTMin) - a.Expected.RTMin}
}

// alongRidge returns the pairs near the curve on which they are densest.
func alongRidge(pairs []anchor, lengthMin float64) []anchor {
	// Runs on one column agree to a few tenths of a per cent of the gradient, so these shares of it leave much room.
	const firstShare, lastShare, perSlice, mostSlices = 0.04, 0.015, 40, 10
	points := sortedPoints(lists.Map(pairs, anchor.drift))
	var densest []point
	count := min(mostSlices, max(1, len(points)/perSlice))
	for i := range count {
		densest = append(densest, densestBand(points[i*len(points)/count:(i+1)*len(points)/count], firstShare*lengthMin)...)
	}
	curve := fitCurve(densest, max(perSlice, len(densest)/4))
	var near []anchor
	for _, share := range []float64{firstShare, lastShare, lastShare} {
		near = slices.DeleteFunc(slices.Clone(pairs), func(a anchor) bool {
			return math.Abs(a.drift().y-curve.At(a.drift().x)) > share*lengthMin
		})
		curve = fitDrift(lists.Map(near, anchor.drift))
	}
	return near
}

// densestBand returns the most points whose y lie within a width of each other.
func densestBand(points []point, width float64) (band []point) {
	byY := sortedPoints(lists.Map(points, func(p point) point { return point{p.y, p.x} }))
	first := 0
	for last := range byY {
		for byY[last].x-byY[first].x > width {
			first++
		}
		if last+1-first > len(band) {
			band = byY[first : last+1]
		}
	}
	return lists.Map(band, func(p point) point { return point{p.y, p.x} })
}
