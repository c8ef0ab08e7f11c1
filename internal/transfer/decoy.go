package transfer

import (
	"cmp"
	"iter"
	"math"
	"slices"
	"sort"

	"github.com/pepfleet/pepfleet/internal/lists"
)

// DecoysPerTarget is how many decoys stand for each target.
const DecoysPerTarget = 6

// DecoyShifts returns what is added to the mass of a target to make each of its decoys.
//
// Peptide masses cluster on few formulas, so a peptide meets an unrelated feature of its own mass more
// often than an arbitrary number does. These shifts lead to formulas that are about as common. Shifting
// both ways cancels any slope in the density of features.
func DecoyShifts() [DecoysPerTarget]float64 {
	const ch2, c2h4, ch2o = 14.015650, 28.031300, 30.010565
	return [...]float64{ch2, -ch2, c2h4, -c2h4, ch2o, -ch2o}
}

// decoysOf yields the targets once for each shift of their mass, in a slice that it reuses.
func decoysOf(targets []Target) iter.Seq[[]Target] {
	return func(yield func([]Target) bool) {
		decoys := slices.Clone(targets)
		for _, shift := range DecoyShifts() {
			for i := range decoys {
				decoys[i].MassMH = targets[i].MassMH + shift
			}
			if !yield(decoys) {
				return
			}
		}
	}
}

// hit is the best feature of a target or decoy. It is tied if another has the same score.
type hit struct {
	pair
	tied bool
}

// appendHits appends a hit for each target that has one and could be a transfer.
func appendHits(hits []hit, targets []Target, pairs [][]pair) []hit {
	var top []pair
	for i, own := range pairs {
		top = best(top, own)
		if len(top) > 0 && !targets[i].Own {
			hits = append(hits, hit{top[0], len(top) > 1})
		}
	}
	return hits
}

// sortHits puts the best first, and returns their scores.
func sortHits(hits []hit) []float64 {
	slices.SortFunc(hits, func(a, b hit) int { return cmp.Compare(b.score, a.score) })
	return lists.Map(hits, func(h hit) float64 { return h.score })
}

// qValues has the q-value at each score that occurs, in descending order of score, and at last that of -Inf.
type qValues []level

type level struct{ score, q float64 }

// featureClaims counts the targets and the decoys whose hit is one feature.
type featureClaims struct{ targets, decoys int32 }

// ownClaims returns the claims on each feature before any hit is counted. The feature of an Own target
// starts as if it were shared, so that no other peptide gets it.
func ownClaims(targets []Target, features int) []featureClaims {
	claims := make([]featureClaims, features)
	for _, t := range targets {
		if t.Own && t.Right != NoFeature {
			claims[t.Right].targets = 2
		}
	}
	return claims
}

// newQValues lowers a threshold through the sorted hits. At each score, the number of false transfers is
// estimated as one more than the number that one set of decoys would make.
//
// A decoy counts even if its own target has a better match. Target-decoy competition would remove it, and
// give an estimate with no margin for the errors that decoys cannot see.
func newQValues(ix *Index, targets, decoys []hit, claims []featureClaims) qValues {
	var transfers, byChance int32
	levels := make(qValues, 0, len(targets)+len(decoys)+1)
	for score := math.Inf(1); !math.IsInf(score, -1); {
		score = max(firstScore(targets), firstScore(decoys))
		for ; len(decoys) > 0 && decoys[0].score == score; decoys = decoys[1:] {
			claim := &claims[ix.Feature[decoys[0].at]]
			claim.decoys++
			if claim.targets == 0 {
				byChance++
			}
		}
		for ; len(targets) > 0 && targets[0].score == score; targets = targets[1:] {
			if targets[0].tied {
				continue
			}
			// A shared feature is not transferred to any peptide, so a decoy would not get it either.
			claim := &claims[ix.Feature[targets[0].at]]
			claim.targets++
			switch claim.targets {
			case 1:
				transfers++
				byChance -= claim.decoys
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
