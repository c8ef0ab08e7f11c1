package transfer

import (
	"math"

	"github.com/pepfleet/pepfleet/internal/transfer/loess"
)

// Tolerance is the window in which a feature is a candidate for a peptide.
type Tolerance struct {
	PPM float64
	// NSD is in standard deviations of the retention-time model.
	NSD float64
	// IMDiff is infinite to ignore mobility.
	IMDiff float64
}

// cover returns the smallest window that holds both.
func (tol Tolerance) cover(other Tolerance) Tolerance {
	return Tolerance{max(tol.PPM, other.PPM), max(tol.NSD, other.NSD), max(tol.IMDiff, other.IMDiff)}
}

// intersect returns the largest window that both hold.
func (tol Tolerance) intersect(other Tolerance) Tolerance {
	return Tolerance{min(tol.PPM, other.PPM), min(tol.NSD, other.NSD), min(tol.IMDiff, other.IMDiff)}
}

// NoFeature takes the place of a feature's index where there is no feature.
const NoFeature = -1

// Target is where an ident peptide is expected in the quant run.
type Target struct {
	MassMH, RTMin, SDMin, Mobility, Intensity float64
	// Anchor says that the quant run identified the peptide too.
	Anchor bool
	// Right is the index of the feature that the quant run identified it as, or NoFeature.
	Right int32
	// Own marks an anchor that will take its own feature, whatever it matches. It is not
	// a transfer, so it is left out when the share of false transfers is estimated.
	Own bool
	// Charge is that at which Mobility was measured, or 0 if it is unknown.
	Charge int
	// Peptide is the identification, which a decoy shares with its target. Only a Scorer looks at it.
	Peptide *Peptide
}

func newTarget(p *Peptide, rtMin, sdMin float64) Target {
	return Target{
		MassMH: p.MassMH, RTMin: rtMin, SDMin: sdMin, Mobility: p.Mobility, Intensity: p.Intensity,
		Right: NoFeature, Charge: p.WholeCharge(), Peptide: p,
	}
}

func (t *Target) mass() float64 { return t.MassMH }

// leastSDMin is the smallest standard deviation of a target's time, far below that of any chromatography.
// Without it, rounding errors would decide the matches where the model fits exactly.
const leastSDMin = 0.001

// Targets says where each ident peptide is expected in the quant run, given its estimate of DeltaRT.
func Targets(ident []*Peptide, estimates []loess.Estimate, anchors []Anchor, features []Feature) []Target {
	right := make(map[int64]int32, len(anchors))
	quantOf := make(map[*Peptide]*Peptide, len(anchors))
	for _, a := range anchors {
		right[a.Quant.FeatureID] = NoFeature
		quantOf[a.Ident] = a.Quant
	}
	for i, f := range features {
		if _, ok := right[f.ID]; ok {
			right[f.ID] = int32(i)
		}
	}
	targets := make([]Target, len(ident))
	for i, p := range ident {
		targets[i] = newTarget(p, p.RTMin-estimates[i].Fit, max(estimates[i].SD, leastSDMin))
		if q := quantOf[p]; q != nil {
			targets[i].Anchor = true
			targets[i].Right = right[q.FeatureID]
		}
	}
	return targets
}

// A window has three conditions. The grid search and the final match share them, so that they agree to
// the last bit. The conversion to float64 keeps the compiler from fusing a product with a sum.

func (t *Target) withinPPM(massMH, ppm float64) bool {
	return math.Abs(errorPPM(massMH, t.MassMH)) < ppm
}

func (t *Target) withinNSD(rtMin, nsd float64) bool {
	width := float64(nsd * t.SDMin)
	return t.RTMin-width < rtMin && rtMin <= t.RTMin+width
}

// withinIMDiff also holds if the mobilities cannot be compared.
func (t *Target) withinIMDiff(f Feature, imDiff float64) bool {
	off := t.mobilityError(f)
	return math.IsNaN(off) || math.Abs(off) < imDiff
}

func (t *Target) within(f Feature, tol Tolerance) bool {
	return t.withinNSD(f.RTMin, tol.NSD) && t.withinPPM(f.MassMH, tol.PPM) && t.withinIMDiff(f, tol.IMDiff)
}

// mobilityError is missing if either mobility was not measured, or if they were measured at different charges.
func (t *Target) mobilityError(f Feature) float64 {
	if pair, ok := NewMobilityPair(t.Mobility, t.Charge, f.Mobility, f.Charge); ok {
		return pair.To - pair.From
	}
	return math.NaN()
}

// Evidence is how a feature differs from a target. MobilityError is missing where it is not used.
type Evidence struct {
	MassErrorPPM, TimeErrorMin, TimeErrorSD, MobilityError float64
	PeptideIntensity, FeatureIntensity                     float64
	// Sides is set only for a Scorer.
	Sides *Sides
}

// Sides are what a piece of Evidence compares.
type Sides struct {
	Target  *Target
	Feature Feature
}

// Scorer returns a score for each pair of a target and a feature, or NaN to reject the pair. Of the features
// in a window, only those with the best score are candidates. A nil Scorer gives all the same score.
type Scorer func([]Evidence) ([]float64, error)

// best returns the pairs that share the highest score, in the memory of buffer. Rejected ones are never among them.
func best(buffer, pairs []pair) []pair {
	top := buffer[:0]
	for _, p := range pairs {
		switch {
		case math.IsNaN(p.score):
		case len(top) == 0 || p.score > top[0].score:
			top = append(top[:0], p)
		case p.score == top[0].score:
			top = append(top, p)
		}
	}
	return top
}

func (t *Target) evidence(f Feature) Evidence {
	return Evidence{
		MassErrorPPM:     errorPPM(f.MassMH, t.MassMH),
		TimeErrorMin:     f.RTMin - t.RTMin,
		TimeErrorSD:      (f.RTMin - t.RTMin) / t.SDMin,
		MobilityError:    t.mobilityError(f),
		PeptideIntensity: t.Intensity,
		FeatureIntensity: f.Intensity,
	}
}
