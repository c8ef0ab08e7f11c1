package digestcmd

import (
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
)

func TestModifNeedsEverySlot(t *testing.T) {
	known, err := parseProteinModif(chem.NewCatalog(), "::Oxidation::", "AMK*")
	if err != nil || len(known) != 1 || known[0].Slot != 2 {
		t.Errorf("got %+v, %v", known, err)
	}
	_, err = parseProteinModif(chem.NewCatalog(), "::Oxidation:", "AMK")
	if err == nil || !strings.Contains(err.Error(), "3 residues need 5 slots") {
		t.Errorf("one colon too few: %v", err)
	}
}

func TestSitesAreMarkedWithinEachChain(t *testing.T) {
	for _, tc := range []struct{ enzyme, seq, want string }{
		{"trypsin", "AKPRGK", "AKPR|GK"},
		{"trypsin", "AK*RG", "AK*R|G"},
		{"unspecific", "AK*RGD", "A|K*R|G|D"},
		{"trypsin", "", ""},
	} {
		entry, err := enzyme.NewRegistry(nil).Find(tc.enzyme)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := markSites(t.Context(), nil, entry.Enzyme, []byte(tc.seq)); err != nil || got != tc.want {
			t.Errorf("%s: got %q, want %q: %v", tc.enzyme, got, tc.want, err)
		}
	}
}
