package peptide

import (
	"bytes"
	"math"
)

// Cutter is a source of cut positions, such as a compiled enzyme.
type Cutter interface {
	// AppendSites appends the bonds cut in seq, ascending, from 1 to len(seq)-1.
	// Bond i lies before seq[i].
	AppendSites(dst []int32, seq []byte) []int32
}

// AppendProteinSites is AppendSites for a whole protein, each of whose chains is cut on its own.
func AppendProteinSites(dst []int32, cutter Cutter, seq []byte) []int32 {
	offset := 0
	for chain := range bytes.SplitSeq(seq, []byte{Stop}) {
		first := len(dst)
		dst = cutter.AppendSites(dst, chain)
		for i := first; i < len(dst); i++ {
			dst[i] += int32(offset)
		}
		offset += len(chain) + 1
	}
	return dst
}

// Unlimited lifts a limit on length or on missed cleavages.
const Unlimited = math.MaxInt32

// MaxProteases is how many enzymes can work at once.
const MaxProteases = 64

// Protease is an enzyme in a digest.
type Protease struct {
	Cutter Cutter
	// Missed limits this enzyme's own sites inside a peptide.
	Missed int
	// Miscleavage is the chance, from 0 to 1, that the enzyme fails at a site.
	// Such a site is inside peptides without using up a missed cleavage.
	Miscleavage float64
	// Seed makes the enzyme's failures repeatable.
	Seed uint64
	// SiteProbability scales the probability of each of its sites. With 0 it does not.
	SiteProbability float64
	// Unspecific says that it may cut any bond, though its Cutter names none.
	Unspecific bool
}

// Fails reports whether the protease fails at a site of a protein. The answer
// is a hash (SplitMix64) of its arguments, so it is the same however the work is split.
func (p Protease) Fails(protein uint64, site int32) bool {
	x := p.Seed
	for _, word := range [...]uint64{0, protein, uint64(site)} {
		x = (x ^ word) + 0x9E3779B97F4A7C15
		x = (x ^ x>>30) * 0xBF58476D1CE4E5B9
		x = (x ^ x>>27) * 0x94D049BB133111EB
		x ^= x >> 31
	}
	return float64(x>>11)/(1<<53) < p.Miscleavage
}

// Specificity says which ends of a peptide must be a site or an end of the protein.
type Specificity string

// The specificities. None also lifts the limits on missed cleavages.
const (
	Full  Specificity = "full"
	Semi  Specificity = "semi"
	NTerm Specificity = "n-term"
	CTerm Specificity = "c-term"
	None  Specificity = "none"
)

// DigestSettings are what a Digester works by. Package recipe compiles them from the recipe of a user.
// Their proteases work at once: a bond is a site if any of them cuts it in the intact chain.
type DigestSettings struct {
	Proteases []Protease
	// Missed limits the sites of all proteases together.
	Missed      int
	Specificity Specificity
	// ClipMet lets peptides also begin after a protein's first residue, if that is M.
	ClipMet bool
	Limits  Limits
	// MinProbability drops the peptides whose Probabilities are lower.
	MinProbability float64
	// LikeRPG takes Stop for a residue, and orders peptides by their number of
	// pieces before their start. It goes with Full and one protease.
	LikeRPG bool
}
