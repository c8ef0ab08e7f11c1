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

// Shared is the code of a peptide whose one candidate is also another's only one.
const Shared = -1

// Match is the result for one ident peptide.
type Match struct {
	Target
	// InWindow counts the features in the window, and Score is the best of them.
	InWindow int
	Score    float64
	// Candidates are indexes of features, in order of time.
	Candidates []int32
	// Code is the number of candidates, or Shared.
	Code   int
	Source Source
	// Feature is the one that describes the peptide, or NoFeature.
	Feature  int32
	Quantity float64
}

// MatchAll transfers each target that has exactly one candidate, which no other has for its only one.
func MatchAll(ix *Index, features []Feature, targets []Target, tol Tolerance, judge Judge, anchors Source) ([]Match, error) {
	pairs, err := ix.pairs(targets, tol, judge)
	if err != nil {
		return nil, err
	}
	matches, claims := make([]Match, len(targets)), map[int32]int{}
	for i := range targets {
		m := Match{Target: targets[i], InWindow: len(pairs[i]), Score: math.NaN(), Source: Transfer, Feature: NoFeature, Quantity: math.NaN()}
		for _, p := range pairs[i] {
			if cmp.Less(m.Score, p.score) { // as NaN is than any number
				m.Score, m.Candidates = p.score, nil
			}
			if p.score == m.Score {
				m.Candidates = append(m.Candidates, ix.Feature[p.at])
			}
		}
		slices.SortFunc(m.Candidates, func(a, b int32) int {
			return cmp.Or(cmp.Compare(features[a].RTMin, features[b].RTMin), cmp.Compare(a, b))
		})
		if m.Code = len(m.Candidates); m.Code == 1 {
			m.Feature = m.Candidates[0]
			claims[m.Feature]++
		}
		matches[i] = m
	}
	for i := range matches {
		m := &matches[i]
		if claims[m.Feature] > 1 {
			m.Code = Shared
		}
		if m.Right != NoFeature && (anchors == Copy || anchors == Rescue && m.Code != 1) {
			m.Source, m.Feature = anchors, m.Right
		}
		if m.Code == 1 || m.Source != Transfer {
			m.Quantity = features[m.Feature].Intensity
		}
	}
	return matches, nil
}

// Status says where the quantity comes from, or why there is none.
func (m *Match) Status() string {
	switch {
	case m.Source == Rescue:
		return "rescued"
	case m.Source == Copy:
		return "copied"
	case m.Code == 1:
		return "transferred"
	case m.Code == Shared:
		return "shared_feature"
	case m.Code == 0 && m.InWindow > 0:
		return "rejected"
	case m.Code == 0:
		return "no_candidate"
	default:
		return "ambiguous"
	}
}

// Agreement compares a transfer with the quant run's own identification.
type Agreement string

// The agreements, in synapter's words.
const (
	Agree         Agreement = "agree"
	Disagree      Agreement = "disagree"
	OnlyTransfer  Agreement = "no_plgs_id"
	OnlyOwn       Agreement = "no_synapter_transfer"
	Neither       Agreement = "no_id_or_transfer"
	SharedFeature Agreement = "multiple_ident_matches"
)

// Agreement does not depend on the Source.
func (m *Match) Agreement() Agreement {
	switch {
	case m.Code == Shared:
		return SharedFeature
	case m.Code != 1 && m.Anchor:
		return OnlyOwn
	case m.Code != 1:
		return Neither
	case !m.Anchor:
		return OnlyTransfer
	case m.Candidates[0] == m.Right:
		return Agree
	default:
		return Disagree
	}
}

// Performance sums up the matches.
type Performance struct {
	Transfers int
	// Enrichment is how many per cent more the transfers are than the quant run's own peptides.
	Enrichment float64
	// These count distinct features, by whether they were transferred to, identified, or both.
	OnlyTransferred, OnlyIdentified, Both int

	Codes      map[int]int
	Agreements map[Agreement]int
	// Quantified counts the peptides with a quantity, by its source.
	Quantified   map[Source]int
	Unquantified int
	IntensitySum float64
}

// Evaluate sums up matches against the quant run's own peptides.
func Evaluate(matches []Match, features []Feature, quant []*Peptide) Performance {
	p := Performance{Codes: map[int]int{}, Agreements: map[Agreement]int{}, Quantified: map[Source]int{}}
	identified := map[int64]bool{}
	for _, q := range quant {
		identified[q.FeatureID] = true
	}
	for i := range matches {
		m := &matches[i]
		p.Codes[m.Code]++
		p.Agreements[m.Agreement()]++
		if math.IsNaN(m.Quantity) {
			p.Unquantified++
		} else {
			p.Quantified[m.Source]++
			p.IntensitySum += m.Quantity
		}
		if m.Code == 1 && identified[features[m.Candidates[0]].ID] {
			p.Both++
		}
	}
	p.Transfers = p.Codes[1]
	p.OnlyTransferred, p.OnlyIdentified = p.Transfers-p.Both, len(identified)-p.Both
	p.Enrichment = 100 * float64(p.Transfers-len(quant)) / float64(len(quant))
	return p
}
