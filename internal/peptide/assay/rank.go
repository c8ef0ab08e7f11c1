package assay

import (
	"cmp"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/peptide"
)

// Candidate is one peptide of a target.
type Candidate struct {
	peptide.Span
	// Specific says that the enzyme has made both ends, and Shared that another owner has the peptide too.
	Specific, Shared bool
	// Score is a plugin's, where higher is better, or else NaN.
	Score float64
	// Reasons say why it is rejected. The caller may have given some.
	Reasons []string

	Flaws []Rule
	// Rank counts from 1, and is 0 for a rejected peptide.
	Rank    int
	penalty int
}

// Judge has the rules of one assay.
type Judge struct {
	Ignored []Rule
	// Lengths are the limits of the rule Length.
	Lengths peptide.Limits
	// Owner is the word for what a peptide must be unique to, such as "gene".
	Owner string
}

// These lengths are Skyline's defaults.
const usualShortest, usualLongest = 8, 25

// UsualLengths fills in the limits on length that a user has left open, unless they would contradict the other.
func UsualLengths(given peptide.Limits) peptide.Limits {
	l := peptide.Limits{MinLength: given.MinLength, MaxLength: given.MaxLength}
	if l.MaxLength == 0 && l.MinLength <= usualLongest {
		l.MaxLength = usualLongest
	}
	if l.MinLength == 0 && l.MaxLength >= usualShortest {
		l.MinLength = usualShortest
	}
	return l
}

// Applies reports whether a rule is switched on.
func (j Judge) Applies(rule Rule) bool { return !slices.Contains(j.Ignored, rule) }

// Rank gives each candidate of a protein either its reasons or its rank. They must be in the order of their starts.
//
// A higher score comes first, then a lower sum of the weights of flaws, then a length nearer to the ideal, and then an earlier start.
func (j Judge) Rank(protein []byte, candidates []*Candidate) {
	var accepted []*Candidate
	taken := map[string]bool{}
	for _, c := range candidates {
		j.reject(c)
		j.findFlaws(protein, c)
		if c.Reasons == nil {
			accepted = append(accepted, c)
		}
	}
	slices.SortStableFunc(accepted, func(a, b *Candidate) int {
		// cmp.Compare takes NaN for the lowest number.
		return cmp.Or(cmp.Compare(b.Score, a.Score), cmp.Compare(a.penalty, b.penalty), cmp.Compare(a.fromIdeal(), b.fromIdeal()))
	})
	for _, c := range accepted {
		sequence := string(peptide.AppendFolded(nil, protein[c.Start:c.End]))
		if taken[sequence] {
			c.Reasons = []string{"repeated in the protein"}
			continue
		}
		taken[sequence] = true
		c.Rank = len(taken)
	}
}

// fromIdeal is how far the length is from one that is both specific and easy to detect.
func (c *Candidate) fromIdeal() float64 {
	const idealLength = 12
	return math.Abs(float64(c.End - c.Start - idealLength))
}

func (j Judge) reject(c *Candidate) {
	length := int(c.End - c.Start)
	var reasons []string
	for _, test := range []struct {
		rule   Rule
		fails  bool
		reason string
	}{
		{Unique, c.Shared, "not unique: shared with another " + j.Owner},
		{Missed, c.Missed > 0, "missed cleavage"},
		{Ends, !c.Specific, "an end is no site"},
		{Length, length < j.Lengths.MinLength, "too short"},
		{Length, j.Lengths.MaxLength != 0 && length > j.Lengths.MaxLength, "too long"},
	} {
		if test.fails && j.Applies(test.rule) {
			reasons = append(reasons, test.reason)
		}
	}
	c.Reasons = append(reasons, c.Reasons...)
}

func (j Judge) findFlaws(protein []byte, c *Candidate) {
	for _, f := range flaws {
		if j.Applies(f.name) && f.has(protein, int(c.Start), int(c.End)) {
			c.Flaws = append(c.Flaws, f.name)
			c.penalty += f.weight
		}
	}
}
