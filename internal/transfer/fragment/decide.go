package fragment

import "github.com/pepfleet/pepfleet/internal/transfer"

// Off is the threshold of a filter that is not applied.
const Off = -1

// Filters accept or reject matches by their fragments.
type Filters struct {
	// MinCommon is for peptides with one candidate, and MinDelta for those with several.
	MinCommon, MinDelta int
}

// Verdict is the reason for a decision.
type Verdict string

// The verdicts.
const (
	Unfiltered Verdict = ""
	Confirmed  Verdict = "confirmed"
	Resolved   Verdict = "resolved"
	FewCommon  Verdict = "few_common_peaks"
	Unresolved Verdict = "unresolved"
)

// Decide says what the fragments make of a peptide's candidates. chosen is the index of
// the one that it comes down to, even if that is refused, or -1.
func (f Filters) Decide(r *Result) (verdict Verdict, chosen int) {
	switch n := len(r.Candidates); {
	case n == 1 && f.MinCommon == Off:
		return Unfiltered, 0
	case n == 1 && r.Common[0] >= f.MinCommon:
		return Confirmed, 0
	case n == 1:
		return FewCommon, 0
	case n == 0 || f.MinDelta == Off:
		return Unfiltered, -1
	case r.leader() >= 0 && r.Delta >= f.MinDelta:
		return Resolved, r.leader()
	default:
		return Unresolved, -1
	}
}

// Apply refuses and resolves the matches, of which each has a result.
func (f Filters) Apply(results []Result, matching *transfer.Matching) {
	for i := range results {
		switch verdict, chosen := f.Decide(&results[i]); verdict {
		case FewCommon, Unresolved:
			matching.Refuse(i)
		case Resolved:
			matching.Resolve(i, matching.Matches[i].Candidates[chosen])
		case Unfiltered, Confirmed:
		}
	}
}
