package fragment

import (
	"iter"
	"math"
	"slices"
	"sort"
)

// pairs yields the index of each fragment with that of its nearest peak, if that is within ppm. A tie goes to the heavier peak.
func pairs(fragments, peaks []Peak, ppm float64) iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		if len(peaks) == 0 {
			return
		}
		for i, f := range fragments {
			j := sort.Search(len(peaks), func(j int) bool { return peaks[j].Mass > f.Mass })
			if j == len(peaks) || j > 0 && f.Mass-peaks[j-1].Mass < peaks[j].Mass-f.Mass {
				j--
			}
			for j > 0 && peaks[j-1].Mass == peaks[j].Mass { // A peak that is listed twice is one peak.
				j--
			}
			if math.Abs(f.Mass-peaks[j].Mass) <= peaks[j].Mass*ppm/1e6 && !yield(i, j) {
				return
			}
		}
	}
}

// Common counts the distinct peaks of a spectrum that fragments pair with.
func Common(fragments, spectrum *Spectrum, ppm float64) (common int) {
	last := -1
	for _, j := range pairs(fragments.peaks(), spectrum.peaks(), ppm) {
		if j != last {
			common++
			last = j
		}
	}
	return common
}

// Mark reports, for each fragment and for each peak of the spectrum, whether it is part of a pair.
func Mark(fragments, spectrum *Spectrum, ppm float64) (inFragments, inSpectrum []bool) {
	inFragments, inSpectrum = make([]bool, len(fragments.peaks())), make([]bool, len(spectrum.peaks()))
	for i, j := range pairs(fragments.peaks(), spectrum.peaks(), ppm) {
		inFragments[i], inSpectrum[j] = true, true
	}
	return inFragments, inSpectrum
}

// Case is a peptide and the features that it may be.
type Case struct {
	// Fragments is the id of the peptide's own spectrum.
	Fragments  int64
	Candidates []int64
	// Right is the feature as which the quantified run identified it, or transfer.NoID.
	Right int64
}

// Result is the evidence for each candidate of a Case.
type Result struct {
	Case
	Common []int
	// Rank counts from 1 for the most common peaks, with ties averaged. It is NaN for a lone candidate.
	Rank []float64
	// Delta is the lead of the best candidate over the next.
	Delta int
}

// Match returns a result for each case. A spectrum that is absent has nothing in common.
func Match(cases []Case, fragments, spectra Spectra, ppm float64) []Result {
	results := make([]Result, len(cases))
	for i, c := range cases {
		results[i] = Result{Case: c, Common: make([]int, len(c.Candidates))}
		for k, id := range c.Candidates {
			results[i].Common[k] = Common(fragments[c.Fragments], spectra[id], ppm)
		}
		results[i].Rank, results[i].Delta = rank(results[i].Common)
	}
	return results
}

func rank(common []int) (ranks []float64, delta int) {
	n := len(common)
	if n < 2 {
		return slices.Repeat([]float64{math.NaN()}, n), 0
	}
	ascending := slices.Sorted(slices.Values(common))
	for _, c := range common {
		// The candidates from first up to end tie with this one.
		first, end := sort.SearchInts(ascending, c), sort.SearchInts(ascending, c+1)
		ranks = append(ranks, float64(n-end)+float64(end-first+1)/2)
	}
	return ranks, ascending[n-1] - ascending[n-2]
}

// leader is the index of the candidate that beats all the others, or -1.
func (r *Result) leader() int { return slices.Index(r.Rank, 1) }
