package chem_test

import (
	"testing"

	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

func TestADefinedModificationHasATagThatOthersCanRead(t *testing.T) {
	for text, want := range map[string]string{
		"Mine=C2H2O@K":    "Formula:C2H2O",
		"Mine=12.5":       "+12.5",
		"Mine=-1.25/-1.5": "-1.25",
		// These are refused.
		"Mine=": "", "Mine=1/": "", "Mine=1/2/3": "", "Mine=1@k": "", "1st=1": "", "Mine=13C": "", "Mine=[13C": "",
	} {
		catalog := chem.NewCatalog()
		got := ""
		if catalog.Define(text) == nil {
			m, err := catalog.Find("mine")
			if err != nil {
				t.Fatal(err)
			}
			got = m.Tag
		}
		if got != want {
			t.Errorf("%s: got %q, want %q", text, got, want)
		}
	}
}

func TestIsUnusual(t *testing.T) {
	for _, tc := range []struct {
		name string
		slot int32
		want bool
	}{
		{"Acetyl", 4, false}, // on K
		{"Acetyl", 2, false}, // on the N-terminus that is left after M
		{"Acetyl", 3, true},
		{"Oxidation", 2, true},
		{"Formyl", 3, false}, // whose sites name no residue
		{"Oxidation", chem.LastSlot, false},
	} {
		m, err := chem.NewCatalog().Find(tc.name)
		if err != nil {
			t.Fatal(err)
		}
		if got := (chem.Known{Slot: tc.slot, Mod: m}).IsUnusual([]byte("MAGKL")); got != tc.want {
			t.Errorf("%s in slot %d: got %v", tc.name, tc.slot, got)
		}
	}
}
