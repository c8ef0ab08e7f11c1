package fragment

import "github.com/pepfleet/pepfleet/internal/transfer"

// Off is the threshold of a filter that is not applied.
const Off = -1

// Filters accept or reject matches by their fragments.
type Filters struct {
	// MinCommon is the fewest common peaks that confirm a lone candidate.
	// MinDelta is the smallest lead, in common peaks, that chooses one of several.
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

// Decide gives the verdict of the fragments on a peptide's candidates. chosen is the index of the only
// candidate, even if that is refused, or of the one that was chosen among several, or else -1.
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

// Apply refuses or resolves each match according to the result of the same index.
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
