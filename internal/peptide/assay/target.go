package assay

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/lists"
)

// Target is a protein that is to be measured. One that is not in the input has only a name.
type Target struct {
	Name, Gene string
	Seq        []byte
	// Candidates are ordered by start, and then by end.
	Candidates []*Candidate
}

// Sequence returns the residues of one of its candidates.
func (t *Target) Sequence(c *Candidate) []byte { return t.Seq[c.Start:c.End] }

// Acceptable counts the candidates that have a rank.
func (t *Target) Acceptable() int {
	return lists.Count(t.Candidates, func(c *Candidate) bool { return c.Rank > 0 })
}

// Best returns the candidates of ranks 1 to top, in that order.
func (t *Target) Best(top int) []*Candidate {
	best := slices.DeleteFunc(slices.Clone(t.Candidates), func(c *Candidate) bool { return c.Rank == 0 || c.Rank > top })
	slices.SortFunc(best, func(a, b *Candidate) int { return cmp.Compare(a.Rank, b.Rank) })
	return best
}

// WhyNone says why the target has no acceptable peptide, or nothing if it has one.
func (t *Target) WhyNone() string {
	switch {
	case t.Seq == nil:
		return "not in the input"
	case t.Acceptable() > 0:
		return ""
	case len(t.Candidates) == 0:
		return "the digest gives no peptide"
	}
	counts := map[string]int{}
	for _, c := range t.Candidates {
		counts[c.Reasons[0]]++
	}
	describe := func(reason string) string { return fmt.Sprintf("%s (%d)", reason, counts[reason]) }
	return strings.Join(lists.Map(slices.Sorted(maps.Keys(counts)), describe), "; ")
}

// DescribeFlaws joins the names of the candidate's flaws with semicolons.
func (c *Candidate) DescribeFlaws() string {
	return strings.Join(lists.Map(c.Flaws, func(r Rule) string { return string(r) }), ";")
}
