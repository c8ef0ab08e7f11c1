package locate

import (
	"bytes"
	"cmp"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/parallel"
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
		// All but the first few searches use the index.
		for range 8 + fewSearches {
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

// The sizes give words of 3 and of 4 residues, and the first step of the index several blocks.
func TestForksFindPeptidesOfLargeProteomesAtOnce(t *testing.T) {
	for _, proteins := range []int{200, 3000} {
		random := rand.New(rand.NewPCG(1, 0))
		var builder Builder
		for range proteins {
			seq := make([]byte, random.IntN(1000))
			for i := range seq {
				seq[i] = "AAAAAAAAAALLLDEGKSZ*"[random.IntN(20)]
			}
			if err := builder.Add(seq); err != nil {
				t.Fatal(err)
			}
		}
		whole := builder.Build(false)
		parallel.Each(60, func(i int) {
			seq := whole.Sequence(i)
			peptide, _, _ := bytes.Cut(seq[max(0, len(seq)-2-i%12):], []byte("*"))
			if len(peptide) < 2 {
				return
			}
			var want []match
			for protein := range proteins {
				for _, start := range appendScanned(nil, whole.Sequence(protein), peptide) {
					want = append(want, match{protein, int(start)})
				}
			}
			if got := sorted(whole.Fork().Find(peptide)); !slices.Equal(got, want) {
				t.Errorf("%s in %d proteins: got %d matches, want %d", peptide, proteins, len(got), len(want))
			}
		})
	}
}

func TestABatchFindsWhatFindDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	for _, ilEqual := range []bool{false, true} {
		var builder Builder
		text := make([]byte, 100_000)
		for i := range text {
			text[i] = "AAAAAILDEGKS"[random.IntN(12)]
		}
		for seq := range slices.Chunk(text, 300) {
			if err := builder.Add(seq); err != nil {
				t.Fatal(err)
			}
		}
		proteome := builder.Build(ilEqual)
		peptides := [][]byte{nil, []byte("AAAaAAAAA"), text[:9], text[len(text)-9:]}
		for range 500 {
			from := random.IntN(len(text) - 20)
			peptides = append(peptides, text[from:from+1+random.IntN(19)])
		}
		var batch Batch
		found := 0
		for some := range slices.Chunk(peptides, BatchSize) {
			batch.Reset()
			for _, peptide := range some {
				batch.Add(peptide)
			}
			batch.FindIn(proteome)
			for i, peptide := range some {
				got, ok := batch.Matches(i)
				if !ok {
					continue
				}
				found++
				if want := sorted(proteome.Find(peptide)); !slices.Equal(sorted(got), want) {
					t.Fatalf("%s: got %v, want %v", peptide, sorted(got), want)
				}
			}
		}
		if found < len(peptides)/3 {
			t.Errorf("the batches took only %d of %d peptides", found, len(peptides))
		}
	}
}

func TestUsualSpellingsAreStrippedAsTheParserDoes(t *testing.T) {
	parts := []string{
		"A", "MK", "S", "_", "_", "(", ")", "[", "]", "(Oxidation (M))", "[+15.99]", "(ox)", "[K]", "n", "c", "p", "-", "+", ".", "2",
		"15.995", "?", ">", "<", "{", "}", "/", " ", "^", "*",
	}
	random := rand.New(rand.NewPCG(1, 0))
	usual := 0
	for range 300_000 {
		var spelt []byte
		for range 1 + random.IntN(8) {
			spelt = append(spelt, parts[random.IntN(len(parts))]...)
		}
		got, ok := AppendUntagged(nil, spelt)
		if !ok {
			continue
		}
		usual++
		if want := appendParsed(nil, spelt); !bytes.Equal(got, want) {
			t.Fatalf("%s became %s, want %s", spelt, got, want)
		}
	}
	if usual < 1000 {
		t.Errorf("only %d spellings were usual", usual)
	}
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
