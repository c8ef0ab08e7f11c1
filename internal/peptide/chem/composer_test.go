package chem_test

import (
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

func TestComposerAgreesWithTheSumOfFormulas(t *testing.T) {
	names := []string{"Phospho", "TMT6plex", "Met-loss", "Label:13C(6)15N(2)", "Cation:Na", "Heme", "+12.5"}
	customs := []string{"a=C3H6NO5P", "b=C40H70NO", "c=166.998", "d=C5H7NOFeZnCl", "e=C9H-1"}
	testkit.Check(t, "150", func(t *rapid.T) {
		chemistry := chem.Chemistry{Labels: rapid.SampledFrom([][]string{nil, {"15N"}, {"13C", "15N"}}).Draw(t, "labels")}
		for _, custom := range rapid.SliceOfN(rapid.SampledFrom(customs), 0, 3).Draw(t, "custom") {
			if err := chemistry.AddResidue(custom); err != nil {
				t.Fatal(err)
			}
		}
		residues := chemistry.Residues()
		composer := chem.NewComposer(residues)
		for range 4 {
			letters := rapid.SampledFrom([]string{"ACGMORUW", "GX", "G" + chemistry.LowerCase()}).Draw(t, "letters")
			repeats := rapid.SampledFrom([]int{1, 1, 1, 1, 1, 30, 30, 700}).Draw(t, "repeats")
			seq := []byte(strings.Repeat(testkit.Letters(t, letters, 1, 9), repeats))
			var mods []chem.Placed
			for _, name := range rapid.SliceOfN(rapid.SampledFrom(names), 0, 3).Draw(t, "mods") {
				mods = append(mods, chem.Placed{Slot: 1, Mod: must(catalog.Find(name))})
			}
			if got, want := composer.Append([]byte(">"), seq, mods), ">"+residues.Formula(seq, mods); string(got) != want {
				t.Fatalf("got %s, want %s", got, want)
			}
		}
	})
}
