package fragment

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
	Shared     Verdict = "shared_feature"
)

// synapter's codes for what the filters reject.
const (
	codeFewCommon = -1
	codeNotUnique = -2
)

// Decision is what becomes of a peptide.
type Decision struct {
	// Code is the number of candidates that are left, so 1 for a transfer, or negative.
	Code int
	// Chosen is the index of the one candidate that it came down to, even if that was rejected, or -1.
	Chosen  int
	Verdict Verdict
}

// Decide applies both filters, and then rejects the peptides that are left with the same feature.
func (f Filters) Decide(results []Result) []Decision {
	decisions, claims := make([]Decision, len(results)), map[int64]int{}
	for i := range results {
		if decisions[i] = f.decide(&results[i]); decisions[i].Code == 1 {
			claims[results[i].Candidates[decisions[i].Chosen]]++
		}
	}
	for i, d := range decisions {
		if d.Code == 1 && claims[results[i].Candidates[d.Chosen]] > 1 {
			decisions[i] = Decision{codeNotUnique, d.Chosen, Shared}
		}
	}
	return decisions
}

func (f Filters) decide(r *Result) Decision {
	switch n := len(r.Candidates); {
	case n == 1 && f.MinCommon == Off:
		return Decision{1, 0, Unfiltered}
	case n == 1 && r.Common[0] >= f.MinCommon:
		return Decision{1, 0, Confirmed}
	case n == 1:
		return Decision{codeFewCommon, 0, FewCommon}
	case n == 0 || f.MinDelta == Off:
		return Decision{n, -1, Unfiltered}
	case r.leader() >= 0 && r.Delta >= f.MinDelta:
		return Decision{1, r.leader(), Resolved}
	default:
		return Decision{codeNotUnique, -1, Unresolved}
	}
}
