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

// The codes of a peptide whose one candidate is also another's. They are synapter's,
// which gives the same two to the matches that fragments refuse.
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
	// Code is the number of candidates; 1 once one is chosen; 0 if Q is over the limit;
	// and negative if the match was refused or its feature is shared.
	Code   int
	shared bool
	Source Source
	// Feature is the one that describes the peptide, or NoFeature.
	Feature  int32
	Quantity float64
}

// Matching is the matches of all targets. Find makes it, Refuse and Resolve may
// bring other evidence to bear on it, and Finish ends it.
type Matching struct {
	Matches []Match
	Scale   Scale
	// These have the best score of each target and decoy that has one, descending.
	TargetScores, DecoyScores []float64

	ix       *Index
	features []Feature
	maxQ     Limit
	// scored has the features within reach of each target.
	scored [][]pair
	levels qValues
}

// Find gives each target its candidates and a q-value. If maxQ is off they are the
// features in the window. Otherwise they are those with the best score, inside it or not.
func Find(ix *Index, features []Feature, targets []Target, tol Tolerance, judge Scorer, maxQ Limit) (*Matching, error) {
	s := newScorer(ix, features, targets, tol, judge)
	scored, err := s.pairs(targets)
	if err != nil {
		return nil, err
	}
	targetHits, decoyHits := appendHits(nil, targets, scored), []hit(nil)
	for decoys := range decoysOf(targets) {
		pairs, err := s.pairs(decoys)
		if err != nil {
			return nil, err
		}
		decoyHits = appendHits(decoyHits, decoys, pairs)
	}
	all := &Matching{
		Matches: make([]Match, len(targets)), Scale: s.Scale, ix: ix, features: features, maxQ: maxQ, scored: scored,
		TargetScores: sortHits(targetHits), DecoyScores: sortHits(decoyHits),
	}
	all.levels = newQValues(targetHits, decoyHits, ix.ownFeatures(targets))
	var window []pair
	for i := range targets {
		t := &targets[i]
		if window = append(window[:0], scored[i]...); maxQ.IsOff() {
			window = slices.DeleteFunc(window, func(p pair) bool { return !t.within(ix.at(p.at), tol) })
		}
		all.Matches[i] = all.match(t, window, judge != nil)
	}
	return all, nil
}

func (all *Matching) match(t *Target, window []pair, judged bool) Match {
	nan := math.NaN()
	m := Match{Target: *t, InWindow: len(window), Score: nan, Matched: NoFeature, TransferScore: nan, Q: nan, Source: Transfer, Feature: NoFeature, Quantity: nan}
	top := best(window)
	if len(top) == 0 {
		return m
	}
	m.TransferScore, m.Q = top[0].score, all.levels.of(top[0].score)
	if judged {
		m.Score = top[0].score
	}
	if judged || !all.maxQ.IsOff() {
		window = top
	}
	for _, p := range window {
		m.Candidates = append(m.Candidates, all.ix.Feature[p.at])
	}
	slices.SortFunc(m.Candidates, func(a, b int32) int {
		return cmp.Or(cmp.Compare(all.features[a].RTMin, all.features[b].RTMin), cmp.Compare(a, b))
	})
	if m.Code = len(m.Candidates); m.Code == 1 {
		m.Matched = m.Candidates[0]
	}
	return m
}

// Refuse rules out the candidates of the i-th match, if it has any.
func (all *Matching) Refuse(i int) {
	switch m := &all.Matches[i]; {
	case m.Code == 1:
		m.Code = refusedUnique
	case m.Code > 1:
		m.Code = refusedAmbiguous
	}
}

// Resolve chooses one of the candidates of the i-th match.
func (all *Matching) Resolve(i int, feature int32) {
	m := &all.Matches[i]
	for _, p := range all.scored[i] {
		if all.ix.Feature[p.at] == feature {
			m.Code, m.Matched, m.TransferScore, m.Q = 1, feature, p.score, all.levels.of(p.score)
		}
	}
}

// PreferOwn puts a run's own identifications before any transfer: an anchor is
// not transferred, unless to its own feature, and no other peptide takes that feature.
// Anchors that have one then need Finish to copy it.
func (all *Matching) PreferOwn(own []*Peptide, sharedCode int) {
	taken := make(map[int64]bool, len(own))
	for _, p := range own {
		taken[p.FeatureID] = true
	}
	for i := range all.Matches {
		switch m := &all.Matches[i]; {
		case m.Code != 1 || m.Matched == m.Right:
		case taken[all.features[m.Matched].ID]:
			m.Code, m.shared = sharedCode, true
		case m.Anchor && m.Right == NoFeature:
			m.Code = 0
		}
	}
}

// Finish transfers each match that has one candidate to itself and is within the
// limit of q, and gives anchors their own features as asked.
func (all *Matching) Finish(anchors Source, sharedCode int) {
	all.ix, all.scored, all.levels = nil, nil, nil // only the matches are kept for the output
	claims := make([]int32, len(all.features))
	for i := range all.Matches {
		m := &all.Matches[i]
		if m.Code > 0 && m.Q > float64(all.maxQ) {
			m.Code = 0
		}
		if m.Feature = m.Matched; m.Code == 1 {
			claims[m.Matched]++
		}
	}
	// By the window, as in synapter, a feature may serve both a transfer and a rescue.
	// By q-value it may not, and an anchor that loses its transfer so may need a rescue in turn.
	own := make([]bool, len(all.features))
	for again := true; again; {
		again = false
		for i := range all.Matches {
			m := &all.Matches[i]
			if m.Code == 1 && (claims[m.Matched] > 1 || own[m.Matched] && m.Source == Transfer) {
				m.Code, m.shared = sharedCode, true
			}
			if m.Source == Transfer && m.Right != NoFeature && (anchors == Copy || anchors == Rescue && m.Code != 1) {
				m.Source, m.Feature = anchors, m.Right
				own[m.Right], again = !all.maxQ.IsOff(), true
			}
		}
	}
	for i := range all.Matches {
		if m := &all.Matches[i]; m.Code == 1 || m.Source != Transfer {
			m.Quantity = all.features[m.Feature].Intensity
		}
	}
}
