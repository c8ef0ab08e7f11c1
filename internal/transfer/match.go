package transfer

import (
	"cmp"
	"math"
	"slices"
)

// Source is where a peptide's quantity comes from, and the choice of how anchors get theirs.
type Source string

// The sources.
const (
	// Transfer takes the one candidate.
	Transfer Source = "transfer"
	// Rescue also gives an anchor that was not transferred its own feature.
	Rescue Source = "rescue"
	// Copy gives every anchor its own feature.
	Copy Source = "copy"
)

// These are the values of Match.Code for a peptide whose one candidate is also another peptide's. They
// come from synapter, which gives the same two values to the matches that fragments refuse.
const (
	Shared               = -1
	SharedAfterFragments = -2

	refusedUnique    = -1
	refusedAmbiguous = -2
)

// Match is the result for one ident peptide.
type Match struct {
	Target
	// InWindow counts the features in the window, and Score is the best that a Scorer gave them.
	InWindow int
	Score    float64
	// Candidates are indexes of features, in order of time.
	Candidates []int32
	// Matched is the only candidate, or the one that was chosen, or NoFeature.
	Matched int32
	// TransferScore and its q-value are those of Matched, or else of the best candidate.
	TransferScore, Q float64
	// Code is the number of candidates. It is 1 once one is chosen, 0 if Q is over the limit,
	// and negative if the match was refused or its feature is shared.
	Code   int
	shared bool
	Source Source
	// Feature is the one that describes the peptide, or NoFeature.
	Feature  int32
	Quantity float64
}

// Matching holds the matches of all targets. Find makes it; Refuse, Resolve and PreferOwn may
// then apply other evidence; and Finish assigns the quantities.
type Matching struct {
	Matches []Match
	Scale   Scale
	// TargetScores and DecoyScores have the best score of each target and decoy that has one, descending.
	TargetScores, DecoyScores []float64

	ix       *Index
	features []Feature
	maxQ     Limit
	// scored has, for each target, the features that were near enough to be scored.
	scored [][]pair
	levels qValues
}

// Find gives each target its candidates and a q-value. If maxQ is off, the candidates are the features in
// the window. Otherwise they are the features with the best score, whether in the window or not.
func Find(ix *Index, features []Feature, targets []Target, tol Tolerance, scorer Scorer, maxQ Limit) (*Matching, error) {
	if err := ix.CheckPairs(targets, tol); err != nil {
		return nil, err
	}
	s := newPairScorer(ix, features, targets, tol, scorer)
	scored, err := s.pairs(targets)
	if err != nil {
		return nil, err
	}
	targetHits := appendHits(nil, targets, scored)
	var decoyHits []hit
	for decoys := range decoysOf(targets) {
		pairs, err := s.pairs(decoys)
		if err != nil {
			return nil, err
		}
		decoyHits = appendHits(decoyHits, decoys, pairs)
	}
	mg := &Matching{
		Matches: make([]Match, len(targets)), Scale: s.Scale, ix: ix, features: features, maxQ: maxQ, scored: scored,
		TargetScores: sortHits(targetHits), DecoyScores: sortHits(decoyHits),
	}
	mg.levels = newQValues(ix, targetHits, decoyHits, ownClaims(targets, len(ix.Feature)))
	var window []pair
	for i := range targets {
		window = append(window[:0], scored[i]...)
		if maxQ.IsOff() {
			window = slices.DeleteFunc(window, func(p pair) bool { return !targets[i].within(ix.at(p.at), tol) })
		}
		mg.Matches[i] = mg.match(&targets[i], window, scorer != nil)
	}
	return mg, nil
}

func (mg *Matching) match(t *Target, window []pair, hasScorer bool) Match {
	nan := math.NaN()
	m := Match{
		Target: *t, InWindow: len(window), Source: Transfer, Matched: NoFeature, Feature: NoFeature,
		Score: nan, TransferScore: nan, Q: nan, Quantity: nan,
	}
	top := best(nil, window)
	if len(top) == 0 {
		return m
	}
	m.TransferScore, m.Q = top[0].score, mg.levels.of(top[0].score)
	if hasScorer {
		m.Score = top[0].score
	}
	if hasScorer || !mg.maxQ.IsOff() {
		window = top
	}
	for _, p := range window {
		m.Candidates = append(m.Candidates, mg.ix.Feature[p.at])
	}
	slices.SortFunc(m.Candidates, func(a, b int32) int {
		return cmp.Or(cmp.Compare(mg.features[a].RTMin, mg.features[b].RTMin), cmp.Compare(a, b))
	})
	m.Code = len(m.Candidates)
	if m.Code == 1 {
		m.Matched = m.Candidates[0]
	}
	return m
}

// Refuse rules out the candidates of the i-th match, if it has any.
func (mg *Matching) Refuse(i int) {
	switch m := &mg.Matches[i]; {
	case m.Code == 1:
		m.Code = refusedUnique
	case m.Code > 1:
		m.Code = refusedAmbiguous
	}
}

// Resolve chooses one of the candidates of the i-th match.
func (mg *Matching) Resolve(i int, feature int32) {
	m := &mg.Matches[i]
	for _, p := range mg.scored[i] {
		if mg.ix.Feature[p.at] == feature {
			m.Code, m.Matched = 1, feature
			m.TransferScore, m.Q = p.score, mg.levels.of(p.score)
		}
	}
}

// PreferOwn puts the quant run's own identifications before any transfer: an anchor is transferred only
// to its own feature, and no other peptide takes that feature. Finish must then copy the anchors' features.
func (mg *Matching) PreferOwn(own []*Peptide, sharedCode int) {
	taken := make(map[int64]bool, len(own))
	for _, p := range own {
		taken[p.FeatureID] = true
	}
	for i := range mg.Matches {
		switch m := &mg.Matches[i]; {
		case m.Code != 1 || m.Matched == m.Right:
		case taken[mg.features[m.Matched].ID]:
			m.Code, m.shared = sharedCode, true
		case m.Anchor && m.Right == NoFeature:
			m.Code = 0
		}
	}
}

// Finish transfers each match that has one candidate to itself and is within the limit on the q-value.
// Anchors get their own features as the source says. A match whose feature is shared gets sharedCode.
func (mg *Matching) Finish(anchors Source, sharedCode int) {
	mg.ix, mg.scored, mg.levels = nil, nil, nil // Only the matches are needed from here on, so the rest may be freed.
	claims := make([]int32, len(mg.features))
	for i := range mg.Matches {
		m := &mg.Matches[i]
		m.Feature = m.Matched
		if m.Code > 0 && m.Q > float64(mg.maxQ) {
			m.Code = 0
		} else if m.Code == 1 {
			claims[m.Matched]++
		}
	}
	mg.assignSources(claims, anchors, sharedCode)
	for i := range mg.Matches {
		if m := &mg.Matches[i]; m.Code == 1 || m.Source != Transfer {
			m.Quantity = mg.features[m.Feature].Intensity
		}
	}
}

// assignSources takes shared features away, and gives anchors their own. claims counts the matches of each feature.
//
// Without a limit on the q-value, a feature may serve both a transfer and a rescue, as in synapter. With a
// limit it may not. An anchor that loses its transfer in that way may need a rescue in turn, hence the loop.
func (mg *Matching) assignSources(claims []int32, anchors Source, sharedCode int) {
	reserved := make([]bool, len(mg.features))
	for changed := true; changed; {
		changed = false
		for i := range mg.Matches {
			m := &mg.Matches[i]
			if m.Code == 1 && (claims[m.Matched] > 1 || reserved[m.Matched] && m.Source == Transfer) {
				m.Code, m.shared = sharedCode, true
			}
			if m.Source == Transfer && m.Right != NoFeature && (anchors == Copy || anchors == Rescue && m.Code != 1) {
				m.Source, m.Feature = anchors, m.Right
				reserved[m.Right] = !mg.maxQ.IsOff()
				changed = true
			}
		}
	}
}
