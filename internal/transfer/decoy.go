package transfer

import (
	"cmp"
	"iter"
	"math"
	"slices"
	"sort"
)

// DecoysPerTarget is how many decoys stand for each target.
const DecoysPerTarget = 6

// decoysOf yields the targets again at each wrong mass, in a slice that it reuses.
//
// Peptide masses crowd on few formulas, so a peptide meets an unrelated feature of
// its own mass more often than an arbitrary number does. These shifts lead to
// formulas that are about as common. Going both ways cancels any slope in density.
func decoysOf(targets []Target) iter.Seq[[]Target] {
	const ch2, c2h4, ch2o = 14.015650, 28.031300, 30.010565
	return func(yield func([]Target) bool) {
		decoys := slices.Clone(targets)
		for _, shift := range [DecoysPerTarget]float64{ch2, -ch2, c2h4, -c2h4, ch2o, -ch2o} {
			for i := range decoys {
				decoys[i].MassMH = targets[i].MassMH + shift
			}
			if !yield(decoys) {
				return
			}
		}
	}
}

// ownFeatures marks those of the Own targets, in the order of the index.
func (ix *Index) ownFeatures(targets []Target) []bool {
	byFeature, taken := make([]bool, len(ix.Feature)), make([]bool, len(ix.Feature))
	for _, t := range targets {
		if t.Own && t.Right != NoFeature {
			byFeature[t.Right] = true
		}
	}
	for at, feature := range ix.Feature {
		taken[at] = byFeature[feature]
	}
	return taken
}

// hit is the best feature of a target or decoy.
type hit struct {
	pair
	tied bool
}

func appendHits(hits []hit, targets []Target, pairs [][]pair) []hit {
	for i, own := range pairs {
		if top := best(own); len(top) > 0 && !targets[i].Own {
			hits = append(hits, hit{top[0], len(top) > 1})
		}
	}
	return hits
}

// sortHits puts the best first, and returns their scores.
func sortHits(hits []hit) []float64 {
	slices.SortFunc(hits, func(a, b hit) int { return cmp.Compare(b.score, a.score) })
	return column(hits, func(h hit) float64 { return h.score })
}

// qValues has the q-value at each score that occurs, descending, and at the lowest possible.
type qValues []level

type level struct{ score, q float64 }

// newQValues lowers a threshold through the sorted hits. At each score the false
// transfers are estimated as one more than the decoys would make, per set of them.
//
// A decoy counts even if its own target has a better match. Competition would take
// it away, and give an estimate with no margin for the errors that decoys cannot see.
func newQValues(targets, decoys []hit, taken []bool) qValues {
	type use struct{ targets, decoys int32 }
	uses := make([]use, len(taken))
	for at := range taken {
		if taken[at] {
			uses[at].targets = 2 // so nobody gets it
		}
	}
	var transfers, byChance int32
	levels := make(qValues, 0, len(targets)+len(decoys)+1)
	for score := math.Inf(1); !math.IsInf(score, -1); {
		score = max(firstScore(targets), firstScore(decoys))
		for ; len(decoys) > 0 && decoys[0].score == score; decoys = decoys[1:] {
			u := &uses[decoys[0].at]
			if u.decoys++; u.targets == 0 {
				byChance++
			}
		}
		for ; len(targets) > 0 && targets[0].score == score; targets = targets[1:] {
			if targets[0].tied {
				continue
			}
			// A shared feature is transferred to nobody, so neither would a decoy get it.
			u := &uses[targets[0].at]
			switch u.targets++; u.targets {
			case 1:
				transfers, byChance = transfers+1, byChance-u.decoys
			case 2:
				transfers--
			}
		}
		levels = append(levels, level{score, min(1, (float64(byChance)/DecoysPerTarget+1)/float64(transfers))})
	}
	for i := len(levels) - 2; i >= 0; i-- {
		levels[i].q = min(levels[i].q, levels[i+1].q)
	}
	return levels
}

func firstScore(hits []hit) float64 {
	if len(hits) == 0 {
		return math.Inf(-1)
	}
	return hits[0].score
}

// of returns the least estimated rate of any threshold that accepts the score.
func (levels qValues) of(score float64) float64 {
	return levels[sort.Search(len(levels)-1, func(i int) bool { return levels[i].score <= score })].q
}
