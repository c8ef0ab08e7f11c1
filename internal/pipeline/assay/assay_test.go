package assay

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/format/occurrence"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/job/digest"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/recipe"
	"github.com/pepfleet/pepfleet/internal/testkit/jobtest"
)

var afterK = regexp.MustCompile(`[^K]*K|[^K]+$`)

// naiveAcceptable returns the sorted sequences, with I = L, that one protein has to itself.
func naiveAcceptable(proteins []string, target int, substring bool) (acceptable []string) {
	fold := strings.NewReplacer("I", "L").Replace
	others := slices.Delete(slices.Clone(proteins), target, target+1)
	for _, sequence := range afterK.FindAllString(fold(proteins[target]), -1) {
		has := func(other string) bool {
			return slices.Contains(afterK.FindAllString(fold(other), -1), sequence) || substring && strings.Contains(fold(other), sequence)
		}
		if len(sequence) >= 4 && len(sequence) <= 9 && !slices.ContainsFunc(others, has) {
			acceptable = append(acceptable, sequence)
		}
	}
	slices.Sort(acceptable)
	return slices.Compact(acceptable)
}

func randomProteins(seed uint64) (proteins []string, source proteome.Source) {
	random := rand.New(rand.NewPCG(seed, 0))
	var text bytes.Buffer
	for i := range 12 {
		seq := make([]byte, 80)
		for j := range seq {
			seq[j] = "KILAAG"[random.IntN(6)]
		}
		proteins = append(proteins, string(seq))
		fmt.Fprintf(&text, ">P%d\n%s\n", i, seq)
	}
	return proteins, proteome.Stream("test", &text)
}

func TestAcceptablePeptidesEqualThoseOfANaiveImplementation(t *testing.T) {
	lysC, err := enzyme.NewRegistry(nil).Find("lys-c/p")
	if err != nil {
		t.Fatal(err)
	}
	fleets := []job.Fleet{jobtest.Fleet(t, 1, digest.Kind(job.Tools{})), jobtest.Fleet(t, 3, digest.Kind(job.Tools{}))}
	for seed := range uint64(12) {
		s := Settings{Recipe: recipe.Of(lysC.Enzyme, int(seed%3)), RankBy: -1, UniqueBy: occurrence.Protein, Top: 3, Charges: []int{2}}
		s.Recipe.Limits.MinLength, s.Recipe.Limits.MaxLength = 4, 9
		s.Substring, s.List.Transitions = seed%2 == 0, 4
		proteins, source := randomProteins(seed)
		r, err := Run(t.Context(), fleets[seed/6], s, []proteome.Source{source}, []string{"P0", "P1", "P2", "P3"}, func(string) {})
		if err != nil || len(r.Targets) != 4 {
			t.Fatal(r, err)
		}
		for i, target := range r.Targets {
			var got []string
			for _, c := range target.Candidates {
				if (c.Rank > 0) == (len(c.Reasons) > 0) {
					t.Errorf("seed %d: %+v needs either a rank or a reason", seed, c)
				}
				if c.Rank > 0 {
					got = append(got, strings.ReplaceAll(string(target.Sequence(c)), "I", "L"))
				}
			}
			slices.Sort(got)
			if want := naiveAcceptable(proteins, i, s.Substring); !slices.Equal(got, want) {
				t.Errorf("seed %d, %s: got %q, want %q", seed, target.Name, got, want)
			}
		}
	}
}

func TestHeavyPartnersAreRefusedForResiduesThatAreLabelledAlready(t *testing.T) {
	for mod, isRefused := range map[string]bool{"Lys8@K": true, "Arg6@R": true, "TMT6plex@K": false, "Label:2H(3)@L": false} {
		_, rules, err := recipe.Mods{Fixed: []string{mod}}.Resolve()
		if err != nil {
			t.Fatal(err)
		}
		s := Settings{Heavy: true}
		s.Recipe.Scheme.Rules = rules
		if err := s.checkHeavy(); (err != nil) != isRefused {
			t.Errorf("%s: got %v", mod, err)
		}
	}
}
