package studywide

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/pepfleet/pepfleet/internal/transfer"
)

// Outcome is what became of an ion that was sought in a run.
type Outcome uint8

// The outcomes. Only a Matched ion has a signal, which it keeps if its q-value is low enough.
const (
	NoCandidate Outcome = iota
	// SharedSignal says that another ion has a better claim to the ion's best signal.
	SharedSignal
	// Ambiguous says that no signal is likelier than the ion's other candidates together.
	Ambiguous
	Matched
)

// Match is the result for one ion that the run lacks.
type Match struct {
	Ion, Signal int32
	Outcome     Outcome
	Hit
}

// Hit is what the error rate needs of a match.
type Hit struct {
	// Score is the logarithm of the odds of the match against all else: no signal, another signal, or another ion for this signal.
	Score float32
	// Doubt is the chance that it is one of the latter two, which decoys cannot show.
	Doubt float32
}

// Decide returns a match for each sought ion, in order, and the scores of the decoys that would have been matched.
func (m *Matcher) Decide(w Weights) (matches []Match, decoys []float32) {
	var buffer []candidate
	oddsOf := func(t *target) []odds {
		buffer = m.appendCandidates(buffer[:0], t)
		all := make([]odds, len(buffer))
		for i := range buffer {
			all[i] = odds{signal: buffer[i].signal, value: math.Exp(w.score(&buffer[i].evidence))}
		}
		return all
	}
	all := make([][]odds, len(m.sought))
	claims := make([]float64, len(m.signals))
	for i := range m.sought {
		all[i] = oddsOf(&m.sought[i])
		for _, o := range all[i] {
			claims[o.signal] += claim(o, all[i])
		}
	}
	matches = make([]Match, len(m.sought))
	for i, t := range m.sought {
		matches[i] = choose(all[i], func(o odds) float64 { return claims[o.signal] - claim(o, all[i]) })
		matches[i].Ion = t.ion
		for decoy := range decoysOf(t) {
			match := choose(oddsOf(&decoy), func(o odds) float64 { return claims[o.signal] })
			if match.Outcome == Matched {
				decoys = append(decoys, match.Score)
			}
		}
	}
	keepBestOfEachSignal(matches)
	return matches, decoys
}

// odds are those that a signal is an ion, against the ion being absent.
type odds struct {
	signal int32
	value  float64
}

// claim is the odds of one of an ion's candidates against all its other possibilities. An ion that has a better signal claims little.
func claim(o odds, all []odds) float64 {
	others := 1.0
	for _, other := range all {
		if other != o {
			others += other.value
		}
	}
	return o.value / others
}

// choose discounts each candidate by the claims of other ions to its signal, and takes the best.
func choose(candidates []odds, rivals func(odds) float64) Match {
	if len(candidates) == 0 {
		return Match{Outcome: NoCandidate}
	}
	var best odds
	var bestValue, total float64
	for _, o := range candidates {
		value := o.value / (1 + max(0, rivals(o)))
		total += value
		if value > bestValue {
			best, bestValue = o, value
		}
	}
	others := max(0, total-bestValue)
	contested := max(0, rivals(best))
	match := Match{Signal: best.signal, Outcome: Matched}
	switch {
	case contested >= best.value:
		match.Outcome = SharedSignal
	case others >= bestValue:
		match.Outcome = Ambiguous
	}
	match.Score = float32(math.Log(bestValue / (1 + others)))
	match.Doubt = float32(1 - bestValue/total*best.value/(best.value+contested))
	return match
}

// keepBestOfEachSignal gives a signal to one ion at most.
func keepBestOfEachSignal(matches []Match) {
	holders := map[int32]*Match{}
	for i := range matches {
		match := &matches[i]
		if match.Outcome != Matched {
			continue
		}
		switch holder := holders[match.Signal]; {
		case holder == nil:
			holders[match.Signal] = match
		case match.Score > holder.Score:
			holder.Outcome = SharedSignal
			holders[match.Signal] = match
		default:
			match.Outcome = SharedSignal
		}
	}
}

// QValues has the q-value of each score, over all runs of a study.
type QValues struct {
	// scores descend.
	scores, q []float32
}

// NewQValues lowers a threshold through the hits, which it sorts. The false ones above it are those that chance would give,
// as the decoys show, and those that went to the wrong one of several candidates. One decoy more than was seen is counted,
// so that a study without any does not claim a rate of 0.
func NewQValues(hits []Hit, decoys []float32, decoyWeight float64) QValues {
	slices.SortFunc(hits, func(a, b Hit) int { return cmp.Or(cmp.Compare(b.Score, a.Score), cmp.Compare(a.Doubt, b.Doubt)) })
	slices.Sort(decoys)
	var v QValues
	var doubts float64
	below := len(decoys)
	for i, hit := range hits {
		doubts += float64(hit.Doubt)
		if i+1 < len(hits) && hits[i+1].Score == hit.Score {
			continue
		}
		for below > 0 && decoys[below-1] >= hit.Score {
			below--
		}
		byChance := float64(len(decoys)-below)*decoyWeight + 1.0/transfer.DecoysPerTarget
		v.scores = append(v.scores, hit.Score)
		v.q = append(v.q, float32(min(1, (byChance+doubts)/float64(i+1))))
	}
	for i := len(v.q) - 2; i >= 0; i-- {
		v.q[i] = min(v.q[i], v.q[i+1])
	}
	return v
}

// Of returns the least estimated share of false transfers at any threshold that accepts the score of a hit.
func (v QValues) Of(score float32) float32 {
	return v.q[sort.Search(len(v.scores)-1, func(i int) bool { return v.scores[i] <= score })]
}
