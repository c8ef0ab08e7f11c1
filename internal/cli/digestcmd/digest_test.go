package digestcmd

import (
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
)

func TestAFilterKeepsWhatItsOperatorSays(t *testing.T) {
	// Each text has a letter for the scores 1.9999, 2 and 2.0001: y if it is kept.
	for test, want := range map[string]string{
		"b<2": "ynn", "b<=2": "yyn", "b=2": "nyn", "b==2": "nyn", "B >= 2e0": "nyy", "b>2": "nny",
	} {
		filter, err := parseFilter(test, []string{"a", "b"})
		if err != nil || filter.Column != 1 {
			t.Fatalf("%s: %+v, %v", test, filter, err)
		}
		for i, score := range []float64{1.9999, 2, 2.0001} {
			if kept := filter.Min <= score && score <= filter.Max; kept != (want[i] == 'y') {
				t.Errorf("%s: %g is kept: %t", test, score, kept)
			}
		}
	}
}

func TestAFaultyFilterIsExplained(t *testing.T) {
	for test, want := range map[string]string{
		"a": "expected a column", "a!=1": "expected a column", "c>x": `those are ["a"]`, "a>x": "x is not", "a<inf": "inf is not",
	} {
		if _, err := parseFilter(test, []string{"a"}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", test, err)
		}
	}
}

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
