package chem

import (
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

// listForms keeps the first form of each set of counts, if naive.
func listForms(t rapid.TB, seq string, scheme Scheme, naive bool) (forms []string) {
	p, seen := NewPlacer(scheme, Chemistry{}.Residues(), Monoisotopic), map[string]bool{}
	if p.Load([]byte(seq), nil) != nil || p.Begin(0, int32(len(seq)), Ends{}) != nil {
		t.Fatal("cannot place on", seq)
	}
	for more := true; more; more = p.Next() {
		if !naive || !seen[string(AppendCounts(nil, p.Form))] {
			seen[string(AppendCounts(nil, p.Form))], forms = true, append(forms, string(AppendColons(nil, len(seq), p.Form)))
		}
	}
	return forms
}

func TestByCountsKeepsTheFirstForms(t *testing.T) {
	var rules []Rule
	for i, text := range []string{"Acetyl@K", "Phospho@ST", "Acetyl@S,n-term", "Oxidation@MK"} {
		more, err := NewCatalog().Rules(text, i > 0)
		if err != nil {
			t.Fatal(err)
		}
		rules = append(rules, more...)
	}
	testkit.Check(t, "300", func(t *rapid.T) {
		seq, most := testkit.Letters(t, "STKMG", 1, 7), rapid.IntRange(0, 6).Draw(t, "most")
		got := listForms(t, seq, Scheme{Rules: rules, MaxVariable: most, ByCounts: true}, false)
		want := listForms(t, seq, Scheme{Rules: rules, MaxVariable: most}, true)
		if !slices.Equal(got, want) {
			t.Fatalf("got %q, want %q", got, want)
		}
	})
	// Of 2^61 forms.
	if n := len(listForms(t, strings.Repeat("T", 60), Scheme{Rules: rules, MaxVariable: 99, ByCounts: true}, false)); n != 2*61 {
		t.Errorf("%d sets of counts", n)
	}
}
