package assay

import (
	"math"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/peptide"
)

func TestFlaws(t *testing.T) {
	// The peptide stands between the dots.
	for marked, want := range map[string]string{
		"AK.AAAK.A": "", "KK.AAAK.A": "ragged", "AK.AAAK.R": "ragged", "AK.AAAK.": "", "AK.AMCK.A": "methionine;cysteine",
		"AK.QAAK.A": "first-q", "AK.EAAK.A": "first-e", "AK.ANGK.A": "deamidation", "AK.ADPK.A": "acid",
		"AK.AANK.S": "glycosylation", "AK.ARPK.A": "proline", "AK.AAAA.": "unlabelled",
	} {
		parts := strings.Split(strings.Repeat("G", signalResidues)+marked, ".")
		c := &Candidate{Span: peptide.Span{Start: int32(len(parts[0])), End: int32(len(parts[0] + parts[1]))}}
		Judge{}.Rank([]byte(strings.Join(parts, "")), []*Candidate{c})
		if got := c.DescribeFlaws(); got != want {
			t.Errorf("%s: got %q, want %q", marked, got, want)
		}
	}
}

func TestAScoreComesBeforeFlaws(t *testing.T) {
	none := math.NaN()
	for _, tc := range []struct {
		name          string
		first, second float64
		ignored       []Rule
		firstRank     int
	}{
		{"the first has M", none, none, nil, 2},
		{"the rule is off", none, none, []Rule{"methionine"}, 1},
		{"a better score", 2, 1, nil, 1},
		{"any score beats none", -5, none, nil, 1},
	} {
		first := &Candidate{Span: peptide.Span{End: 4}, Specific: true, Score: tc.first}
		second := &Candidate{Span: peptide.Span{Start: 4, End: 8}, Specific: true, Score: tc.second}
		Judge{Ignored: tc.ignored}.Rank([]byte("AMAKAGAK"), []*Candidate{first, second})
		if first.Rank != tc.firstRank || second.Rank != 3-tc.firstRank {
			t.Errorf("%s: the ranks are %d and %d", tc.name, first.Rank, second.Rank)
		}
	}
}
