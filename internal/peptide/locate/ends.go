package locate

import (
	"slices"

	"github.com/pepfleet/pepfleet/internal/peptide"
)

// Flanks are the residues around a peptide's ends, in upper case. 0 stands for an end of the protein.
type Flanks struct{ Before, Last, After byte }

// FlanksOf returns the flanks of seq[from:to]. A stop sign ends the protein.
func FlanksOf(seq []byte, from, to int) Flanks {
	residue := func(i int) byte {
		if c := peptide.Flank(seq, int32(i)); c != '-' {
			return c
		}
		return 0
	}
	return Flanks{residue(from - 1), residue(to - 1), residue(to)}
}

// Ends says which ends of a peptide the enzyme or an end of the protein explains.
type Ends struct{ N, C bool }

// Tryptic applies protti's rule to both ends.
func (f Flanks) Tryptic() Ends {
	return Ends{f.Before == 0 || peptide.EndsTryptic(f.Before), f.After == 0 || peptide.EndsTryptic(f.Last)}
}

// AtSites tests the ends of the peptide between the bonds from and to against an enzyme's sites, which ascend.
func (f Flanks) AtSites(sites []int32, from, to int) Ends {
	_, n := slices.BinarySearch(sites, int32(from))
	_, c := slices.BinarySearch(sites, int32(to))
	return Ends{n || f.Before == 0, c || f.After == 0}
}

// FollowsFirstMet reports whether a peptide, whose start counts from 1, begins right after its protein's first methionine.
func (f Flanks) FollowsFirstMet(start int) bool { return start == 2 && f.Before == 'M' }

// Missed counts the sites strictly between the bonds from and to.
func Missed(sites []int32, from, to int) int {
	first, _ := slices.BinarySearch(sites, int32(from+1))
	end, _ := slices.BinarySearch(sites, int32(to))
	return end - first
}
