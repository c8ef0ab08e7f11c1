package fragment

import (
	"slices"

	"github.com/pepfleet/pepfleet/internal/transfer"
)

// autoFDR is the share of wrong matches that an automatic threshold may leave.
const autoFDR = 0.05

// Outcome is what a threshold does to the peptides whose right feature is known. The positives are those
// that reach the threshold, and a positive is true if its match is right.
type Outcome struct {
	Threshold      int
	TP, FP, TN, FN int
	// All counts the pairs of any peptide and any candidate that reach it.
	All int
}

// FDR is the share of wrong matches among those kept, and NaN if none is.
func (o Outcome) FDR() float64 { return float64(o.FP) / float64(o.TP+o.FP) }

// Performance has an outcome for each threshold from 0 to the highest that a peptide with a known feature reaches.
type Performance []Outcome

// Auto returns the lowest threshold from 1 that leaves at most 5% wrong, or Off.
func (p Performance) Auto() int {
	for _, o := range p {
		if o.Threshold >= 1 && o.FDR() <= autoFDR {
			return o.Threshold
		}
	}
	return Off
}

// UniquePerformance tries each threshold on the common peaks of the peptides with one candidate.
func UniquePerformance(results []Result) Performance {
	var right, wrong, all []int
	for _, r := range results {
		all = append(all, r.Common...)
		switch {
		case len(r.Candidates) != 1 || r.Right == transfer.NoID:
		case r.Candidates[0] == r.Right:
			right = append(right, r.Common[0])
		default:
			wrong = append(wrong, r.Common[0])
		}
	}
	return tryThresholds(right, wrong, all)
}

// NonUniquePerformance tries each threshold on the Delta of the peptides with several candidates.
func NonUniquePerformance(results []Result) Performance {
	var right, wrong, all []int
	for _, r := range results {
		for range r.Candidates {
			all = append(all, r.Delta)
		}
		switch leader := r.leader(); {
		case len(r.Candidates) < 2 || r.Right == transfer.NoID:
		case leader >= 0 && r.Candidates[leader] == r.Right:
			right = append(right, r.Delta)
		default:
			wrong = append(wrong, r.Delta)
		}
	}
	return tryThresholds(right, wrong, all)
}

func tryThresholds(right, wrong, all []int) (p Performance) {
	for _, values := range [][]int{right, wrong, all} {
		slices.Sort(values)
	}
	for threshold := 0; ; threshold++ {
		fn, _ := slices.BinarySearch(right, threshold)
		tn, _ := slices.BinarySearch(wrong, threshold)
		below, _ := slices.BinarySearch(all, threshold)
		if fn == len(right) && tn == len(wrong) {
			return p
		}
		p = append(p, Outcome{Threshold: threshold, TP: len(right) - fn, FP: len(wrong) - tn, TN: tn, FN: fn, All: len(all) - below})
	}
}
