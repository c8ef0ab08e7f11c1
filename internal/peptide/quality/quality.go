// Package quality sums up how well a digestion has worked, from the peptides that were identified in it.
package quality

import "math"

// Run counts the distinct peptides of one run.
type Run struct {
	Name string
	// Peptides were found in the proteins. NotFound were not, and are in no other count.
	Peptides, NotFound int
	// ByMissed counts the peptides with 0, 1, 2, and 3 or more missed cleavages.
	ByMissed [4]int
	// ByEnds counts the peptides of which the enzyme explains no end, one end, and both.
	ByEnds   [3]int
	ByLength []int
}

// Add counts a peptide that was found.
func (r *Run) Add(length, missed, explainedEnds int) {
	r.Peptides++
	r.ByMissed[min(missed, len(r.ByMissed)-1)]++
	r.ByEnds[explainedEnds]++
	if length >= len(r.ByLength) {
		r.ByLength = append(r.ByLength, make([]int, length+1-len(r.ByLength))...)
	}
	r.ByLength[length]++
}

// Share divides by the peptides of the run, and is NaN if it has none.
func (r *Run) Share(peptides int) float64 { return float64(peptides) / float64(r.Peptides) }

// MissedShare is that of the peptides with at least one missed cleavage.
func (r *Run) MissedShare() float64 { return r.Share(r.Peptides - r.ByMissed[0]) }

// SemiShare is that of the peptides of which the enzyme explains exactly one end.
func (r *Run) SemiShare() float64 { return r.Share(r.ByEnds[1]) }

// NonSpecificShare is that of the peptides of which the enzyme explains neither end.
func (r *Run) NonSpecificShare() float64 { return r.Share(r.ByEnds[0]) }

// LengthQuantile returns the least length that a share of the peptides do not exceed, and NaN if there are none.
func (r *Run) LengthQuantile(share float64) float64 {
	shorter := 0
	for length, n := range r.ByLength {
		shorter += n
		if n > 0 && r.Share(shorter) >= share {
			return float64(length)
		}
	}
	return math.NaN()
}

// Protein is one that holds an identified peptide.
type Protein struct {
	Name string
	// Peptides are distinct, and Observable is how many the protein could give.
	Peptides, Observable int
	Residues, Covered    int
}

// Coverage is the share of the residues that lie in an identified peptide.
func (p Protein) Coverage() float64 { return float64(p.Covered) / float64(p.Residues) }

// Result is the quality of some runs.
type Result struct {
	Enzyme string
	Runs   []*Run
	// All counts each distinct peptide of any run once.
	All Run
	// Proteins are those of all runs together, the one with most peptides first.
	Proteins []Protein
	// DecoyRows were left out.
	DecoyRows int
}
