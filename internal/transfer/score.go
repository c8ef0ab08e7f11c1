package transfer

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/lists"
)

const (
	// reachWidths is how far from the centre of the errors features are still scored.
	reachWidths = 10
	// leastAnchors is how many anchors it takes to measure a scale on each half of them.
	leastAnchors = 40
)

// score is the log likelihood of the errors, relative to a perfect match. Each follows
// Student's t with 4 degrees of freedom, since real ones have heavy tails.
func (s *Scale) score(e Evidence) float64 {
	const freedom, unknownWidths = 4, 2
	factor := func(z float64) float64 { return 1 + float64(z*z/freedom) }
	product := factor(s.MassPPM.standardise(e.MassErrorPPM)) * factor(s.TimeSD.standardise(e.TimeErrorSD))
	switch {
	case math.IsNaN(s.Mobility.Width):
	case math.IsNaN(e.MobilityError): // An unknown mobility must not score better than most that agree.
		product *= factor(unknownWidths)
	default:
		product *= factor(s.Mobility.standardise(e.MobilityError))
	}
	return (freedom + 1) / 2.0 * math.Log(1/product)
}

// pairScorer scores the pairs of some targets, and those of their decoys in just the same way.
type pairScorer struct {
	Scale
	ix     *Index
	scorer Scorer
	reach  Tolerance
	// scales has a scale for each target. That of an anchor is measured on the half of the anchors
	// that it is not in, so that its own right answer does not affect its score.
	scales []*Scale
}

func newPairScorer(ix *Index, features []Feature, targets []Target, tol Tolerance, scorer Scorer) *pairScorer {
	s := &pairScorer{ix: ix, scorer: scorer}
	s.scales = slices.Repeat([]*Scale{&s.Scale}, len(targets))
	var halves [2][]sample
	var scales [2]Scale
	var anchors []int
	for i := range targets {
		if t := &targets[i]; t.Right != NoFeature && t.SDMin > 0 {
			half := len(anchors) % 2
			halves[half] = append(halves[half], sample{t.evidence(features[t.Right]), 1})
			anchors = append(anchors, i)
		}
	}
	if len(anchors) >= leastAnchors {
		scales = [2]Scale{scaleOf(halves[0]), scaleOf(halves[1])}
		for n, i := range anchors {
			s.scales[i] = &scales[1-n%2]
		}
		s.Scale = Scale{
			MassPPM:  midway(scales[0].MassPPM, scales[1].MassPPM),
			TimeSD:   midway(scales[0].TimeSD, scales[1].TimeSD),
			Mobility: midway(scales[0].Mobility, scales[1].Mobility),
			Anchors:  len(anchors),
		}
	} else if measured, err := scaleAgainstDecoys(ix, targets, tol.cover(initialWindow)); err == nil {
		s.Scale = measured
	} else { // Any scale gives valid q-values. A poor one only makes them high.
		s.Scale = Scale{MassPPM: Spread{0, tol.PPM / 3}, TimeSD: Spread{0, tol.NSD / 3}, Mobility: Spread{0, tol.IMDiff / 3}}
	}
	if math.IsInf(tol.IMDiff, 1) {
		unused := Spread{math.NaN(), math.NaN()}
		s.Mobility, scales[0].Mobility, scales[1].Mobility = unused, unused, unused
	}
	s.reach = tol.cover(s.window(reachWidths))
	return s
}

// pairs returns the scored pairs of the targets that s was made for, or of one set of their decoys.
func (s *pairScorer) pairs(targets []Target) ([][]pair, error) {
	if s.scorer != nil {
		return s.ix.pairs(targets, s.reach, s.scorer)
	}
	return s.ix.findPairs(targets, inOrderOfMass(targets, (*Target).mass), s.reach, func(target int, own []pair) {
		for i, p := range own {
			own[i].score = s.scales[target].score(targets[target].evidence(s.ix.at(p.at)))
		}
	})
}

// AlignedTargets makes targets of peptides whose times are already on the scale of the features, in any unit.
// The offset and the standard deviation of the times are measured on the matches themselves.
func AlignedTargets(ix *Index, ident []*Peptide) ([]Target, error) {
	unit := 1.0
	if len(ix.RTMin) > 0 && slices.Max(ix.RTMin) > slices.Min(ix.RTMin) {
		unit = (slices.Max(ix.RTMin) - slices.Min(ix.RTMin)) / 100
	}
	targets := lists.Map(ident, func(p *Peptide) Target { return newTarget(p, p.RTMin, unit) })
	scale, err := scaleAgainstDecoys(ix, targets, initialWindow)
	if errors.Is(err, errOnlyChance) {
		return nil, fmt.Errorf("within 50 ppm and 5%% of the run's length, %w; "+
			"check that both lists have aligned times in the same unit, and the same kind of mass", err)
	}
	if err != nil {
		return nil, fmt.Errorf("%w, where an sd is 1%% of the run's length; "+
			"check that the lists are each of one run, or divide them by mass", err)
	}
	for i := range targets {
		targets[i].RTMin += scale.TimeSD.Centre * unit
		targets[i].SDMin = scale.TimeSD.Width * unit
	}
	return targets, nil
}
