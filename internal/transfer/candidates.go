package transfer

import (
	"cmp"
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

// NoFeature stands for an index that there is not.
const NoFeature = -1

// Target is where an ident peptide is expected in the quant run.
type Target struct {
	MassMH, RTMin, SDMin, Mobility, Intensity float64
	// Anchor says that the quant run identified it too: as the feature Right, unless that is NoFeature.
	Anchor bool
	Right  int32
}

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
		targets[i] = Target{p.MassMH, p.RTMin - estimates[i].Fit, estimates[i].SD, p.Mobility, p.Intensity, false, NoFeature}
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

// withinIMDiff holds where either mobility is missing.
func (t *Target) withinIMDiff(mobility, imDiff float64) bool {
	measured := mobility > 0 && t.Mobility > 0
	return !measured || math.Abs(mobility-t.Mobility) < imDiff
}

// Index is the features in order of mass, as columns.
type Index struct {
	MassMH, RTMin, Mobility, Intensity []float64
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
		Feature:   make([]int32, len(keys)),
	}
	for i, k := range keys {
		ix.Feature[i] = k.feature
	}
	return ix
}

// Evidence is how a feature differs from a target. MobilityError is missing where it is not used.
type Evidence struct {
	MassErrorPPM, TimeErrorMin, TimeErrorSD, MobilityError float64
	PeptideIntensity, FeatureIntensity                     float64
}

// Judge scores pairs, and rejects one with NaN. Of the features in a window, only
// those with the best score are candidates. A nil Judge scores all alike.
type Judge func([]Evidence) ([]float64, error)

// pair is a feature in a target's window.
type pair struct {
	at    int // in the index
	score float64
}

// pairs returns those of each target.
func (ix *Index) pairs(targets []Target, tol Tolerance, judge Judge) ([][]pair, error) {
	all := make([][]pair, len(targets))
	var evidence []Evidence
	for i := range targets {
		t := &targets[i]
		at := sort.Search(len(ix.MassMH), func(at int) bool { return ix.MassMH[at] >= t.MassMH || t.withinPPM(ix.MassMH[at], tol.PPM) })
		for ; at < len(ix.MassMH) && t.withinPPM(ix.MassMH[at], tol.PPM); at++ {
			if !t.withinNSD(ix.RTMin[at], tol.NSD) || !t.withinIMDiff(ix.Mobility[at], tol.IMDiff) {
				continue
			}
			if all[i] = append(all[i], pair{at: at}); judge != nil {
				evidence = append(evidence, ix.evidence(t, at))
			}
		}
	}
	if len(evidence) == 0 {
		return all, nil
	}
	scores, err := judge(evidence)
	if err != nil {
		return nil, err
	}
	for _, own := range all {
		for i := range own {
			own[i].score, scores = scores[0], scores[1:]
		}
	}
	return all, nil
}

func (ix *Index) evidence(t *Target, at int) Evidence {
	late := ix.RTMin[at] - t.RTMin
	e := Evidence{errorPPM(ix.MassMH[at], t.MassMH), late, late / t.SDMin, math.NaN(), t.Intensity, ix.Intensity[at]}
	if ix.Mobility[at] > 0 && t.Mobility > 0 {
		e.MobilityError = ix.Mobility[at] - t.Mobility
	}
	return e
}

// IgnoreMobility makes every feature's mobility missing.
func (ix *Index) IgnoreMobility() { clear(ix.Mobility) }
