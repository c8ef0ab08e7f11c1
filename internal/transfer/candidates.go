package transfer

import (
	"math"
	"slices"
	"sort"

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

// NoFeature stands for an index that there is not.
const NoFeature = -1

// Target is where an ident peptide is expected in the quant run.
type Target struct {
	MassMH, RTMin, SDMin, Mobility, Intensity float64
	// Anchor says that the quant run identified it too: as the feature Right, unless that is NoFeature.
	Anchor bool
	Right  int32
	// Own anchors will take their own feature whatever they match. They are no
	// transfers, so they must not thin out the share of false ones.
	Own bool
	// Charge is that at which Mobility was measured, or 0 if it is unknown.
	Charge int
}

func newTarget(p *Peptide, rtMin, sdMin float64) Target {
	t := Target{MassMH: p.MassMH, RTMin: rtMin, SDMin: sdMin, Mobility: p.Mobility, Intensity: p.Intensity, Right: NoFeature}
	if p.Charge > 0 {
		t.Charge = int(math.Round(p.Charge))
	}
	return t
}

// leastSDMin is finer than any chromatography. Without it, rounding would decide on times that fit exactly.
const leastSDMin = 0.001

// Targets places the ident peptides by their estimates of DeltaRT.
func Targets(ident []*Peptide, estimates []loess.Estimate, anchors []Anchor, features []Feature) []Target {
	right := make(map[int64]int32, len(anchors))
	quantOf := make(map[*Peptide]*Peptide, len(anchors))
	for _, a := range anchors {
		right[a.Quant.FeatureID], quantOf[a.Ident] = NoFeature, a.Quant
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
			targets[i].Anchor, targets[i].Right = true, right[q.FeatureID]
		}
	}
	return targets
}

// The three conditions of a window. The grid and the final match both use them,
// so they agree to the last bit; the conversions keep products from being fused.

func (t *Target) withinPPM(massMH, ppm float64) bool {
	return math.Abs(errorPPM(massMH, t.MassMH)) < ppm
}

func (t *Target) withinNSD(rtMin, nsd float64) bool {
	width := float64(nsd * t.SDMin)
	return t.RTMin-width < rtMin && rtMin <= t.RTMin+width
}

// withinIMDiff holds where the mobilities cannot be compared.
func (t *Target) withinIMDiff(f Feature, imDiff float64) bool {
	off := t.mobilityError(f)
	return math.IsNaN(off) || math.Abs(off) < imDiff
}

func (t *Target) within(f Feature, tol Tolerance) bool {
	return t.withinNSD(f.RTMin, tol.NSD) && t.withinPPM(f.MassMH, tol.PPM) && t.withinIMDiff(f, tol.IMDiff)
}

// mobilityError is missing unless both were measured, and not at different charges.
func (t *Target) mobilityError(f Feature) float64 {
	if f.Mobility > 0 && t.Mobility > 0 && (f.Charge == t.Charge || f.Charge == 0 || t.Charge == 0) {
		return f.Mobility - t.Mobility
	}
	return math.NaN()
}

// Evidence is how a feature differs from a target. MobilityError is missing where it is not used.
type Evidence struct {
	MassErrorPPM, TimeErrorMin, TimeErrorSD, MobilityError float64
	PeptideIntensity, FeatureIntensity                     float64
}

// Scorer scores pairs, and rejects one with NaN. Of the features in a window, only
// those with the best score are candidates. A nil Scorer scores all alike.
type Scorer func([]Evidence) ([]float64, error)

// pair is a feature in a target's window.
type pair struct {
	at    int // in the index
	score float64
}

// pairs returns those of each target. It goes through them by mass, and so through the index from end to end.
func (ix *Index) pairs(targets []Target, tol Tolerance, judge Scorer) ([][]pair, error) {
	const chunkPairs = 1 << 12
	all, order := make([][]pair, len(targets)), inOrderOfMass(targets, func(t *Target) float64 { return t.MassMH })
	var own, chunk []pair
	var evidence []Evidence
	for _, next := range order {
		t := &targets[next.place]
		own = ix.appendPairs(own[:0], t, tol)
		if len(chunk)+len(own) > cap(chunk) {
			chunk = make([]pair, 0, max(len(own), chunkPairs))
		}
		chunk = append(chunk, own...)
		all[next.place] = slices.Clip(chunk[len(chunk)-len(own):])
		for i := 0; i < len(own) && judge != nil; i++ {
			evidence = append(evidence, t.evidence(ix.at(own[i].at)))
		}
	}
	if len(evidence) == 0 {
		return all, nil
	}
	scores, err := judge(evidence)
	if err != nil {
		return nil, err
	}
	for _, next := range order {
		for i := range all[next.place] {
			all[next.place][i].score, scores = scores[0], scores[1:]
		}
	}
	return all, nil
}

func (ix *Index) appendPairs(pairs []pair, t *Target, tol Tolerance) []pair {
	margin := t.MassMH * (tol.PPM*1e-6 + 1e-12) // wider than rounding; within has the last word
	at := sort.Search(len(ix.MassMH), func(at int) bool { return ix.MassMH[at] >= t.MassMH-margin })
	for ; at < len(ix.MassMH) && ix.MassMH[at] <= t.MassMH+margin; at++ {
		if t.withinNSD(ix.RTMin[at], tol.NSD) && t.within(ix.at(at), tol) { // time alone rules out most
			pairs = append(pairs, pair{at: at})
		}
	}
	return pairs
}

// best returns the pairs that share the highest score. Rejected ones are never among them.
func best(pairs []pair) (top []pair) {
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
	late := f.RTMin - t.RTMin
	return Evidence{errorPPM(f.MassMH, t.MassMH), late, late / t.SDMin, t.mobilityError(f), t.Intensity, f.Intensity}
}
