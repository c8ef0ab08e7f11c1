package locate

import (
	"cmp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

type match struct{ Protein, Start int }

func sorted(m Matches) (all []match) {
	for m.Len() > 0 {
		protein, starts, rest := m.NextProtein(nil)
		for _, start := range starts {
			all = append(all, match{protein, int(start)})
		}
		m = rest
	}
	slices.SortFunc(all, func(a, b match) int { return cmp.Or(a.Protein-b.Protein, a.Start-b.Start) })
	return all
}

func TestFindAgreesWithAScan(t *testing.T) {
	testkit.Check(t, "300", func(t *rapid.T) {
		ilEqual := rapid.Bool().Draw(t, "I = L")
		fold := strings.NewReplacer()
		if ilEqual {
			fold = strings.NewReplacer("I", "L")
		}
		var builder Builder
		proteins := make([]string, rapid.IntRange(0, 6).Draw(t, "proteins"))
		for i := range proteins {
			// Repeats make texts long enough for longer words.
			proteins[i] = strings.Repeat(testkit.Letters(t, "AILZ*", 0, 40), rapid.SampledFrom([]int{1, 1, 30, 600}).Draw(t, "repeats"))
			if err := builder.Add([]byte(proteins[i])); err != nil {
				t.Fatal(err)
			}
		}
		proteome := builder.Build(ilEqual)
		for range 8 {
			peptide := testkit.Letters(t, "AILZ", 1, 7)
			// A piece of a protein lies in its repeats, and may be longer than what the index sorts by.
			if len(proteins) > 0 && rapid.Bool().Draw(t, "a piece") {
				piece := proteins[0][:min(len(proteins[0]), rapid.SampledFrom([]int{6, 30, LongPeptide, 200}).Draw(t, "length"))]
				piece, _, _ = strings.Cut(piece, "*")
				peptide = cmp.Or(piece, peptide)
			}
			var want []match
			for i, protein := range proteins {
				seq, sought, before := fold.Replace(protein), fold.Replace(peptide), len(want)
				for at := range seq {
					if strings.HasPrefix(seq[at:], sought) {
						want = append(want, match{i, at})
					}
				}
				got := proteome.Find([]byte(peptide)).AppendStarts(nil, i)
				slices.Sort(got)
				if !slices.EqualFunc(got, want[before:], func(start int32, m match) bool { return int(start) == m.Start }) {
					t.Fatalf("%s in protein %d: got %v, want %v", peptide, i, got, want[before:])
				}
			}
			got := proteome.Find([]byte(peptide))
			if !slices.Equal(sorted(got), want) {
				t.Fatalf("%s: got %d matches, want %d", peptide, got.Len(), len(want))
			}
		}
	})
}

func TestSpellingsAreStripped(t *testing.T) {
	for _, spelt := range []string{
		"AMCK", "_(Acetyl (Protein N-term))AM(Oxidation (M))CK_", "(UniMod:1)AMC(UniMod:4)K2", "[+229.16]-AM[+15.99]CK/2",
		"n[43]AM[147]CKc[17]", "_AMC[Carbamidomethyl (C)]K_.3", "K.AM*CK.R", "-.AM+15.995CK.-", ".(Acetyl)AMCK.", "AmcK",
		"(AM)[Oxidation]CK", "<15N>AMCK", "[Phospho]?AMCK",
	} {
		if got := string(AppendStripped(nil, []byte(spelt))); got != "AMCK" {
			t.Errorf("%s became %s", spelt, got)
		}
	}
	for _, odd := range []string{"AG.SK", "K(A", "amck"} {
		if got := string(AppendStripped(nil, []byte(odd))); got != odd {
			t.Errorf("%s became %s", odd, got)
		}
	}
}
