package pepindex

import (
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/peptide/decoy"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/recipe"
)

// digestWith returns the settings of an enzyme that is given another name.
func digestWith(t *testing.T, builtIn, name string, missed int) Settings {
	t.Helper()
	entry, err := enzyme.NewRegistry(nil).Find(builtIn)
	if err != nil {
		t.Fatal(err)
	}
	entry.Name = name
	return Settings{Recipe: recipe.Of(entry.Enzyme, missed)}
}

func TestMismatch(t *testing.T) {
	built := digestWith(t, "trypsin", "ours", 2)
	limited, failing := digestWith(t, "trypsin", "ours", 2), digestWith(t, "trypsin", "ours", 2)
	limited.Limits.MinLength = 7
	failing.Mixes[0][0].Miscleavage = 0.07
	failing.Seed = 3
	failing.ILEqual = true
	for _, tc := range []struct {
		wanted Settings
		want   string
	}{
		{digestWith(t, "trypsin", "renamed", 2), ""},
		{limited, ""},
		{digestWith(t, "lys-c", "theirs", 1), "enzyme ours, not theirs; missed 2, not 1"},
		{digestWith(t, "lys-c", "ours", 2), "enzyme ours, not another of that name"},
		{digestWith(t, "unspecific", "theirs", 0), "specificity full, not none"},
		{failing, "miscleavage 0, not 7 (seed 3); il-equal false, not true"},
	} {
		if _, got, _ := strings.Cut(built.Mismatch("db", tc.wanted), "it was built with "); got != tc.want {
			t.Errorf("got %q, want %q", got, tc.want)
		}
	}
}

func TestDescribeLimits(t *testing.T) {
	var s Settings
	s.Limits = peptide.Limits{MinLength: 7, MaxMass: peptide.MassOf(4000.5)}
	if got := s.DescribeLimits(); got != "min-length 7, max-mass 4000.5" {
		t.Errorf("got %q", got)
	}
}

func TestFixedModificationsMustGiveASequenceOneMass(t *testing.T) {
	for _, tc := range []struct {
		site chem.Site
		want string
	}{
		{chem.Site{Place: chem.OnResidue, Residues: "IL"}, ""},
		{chem.Site{Place: chem.OnResidue, Residues: "L"}, "tells I from L"},
		{chem.Site{Place: chem.CutNTerm}, "depends on where a peptide lies"},
		{chem.Site{Place: chem.OnResidue, Residues: "K", Next: "P"}, "depends on the next residue"},
	} {
		s := Settings{ILEqual: true, Decoys: decoy.Reversed}
		s.Scheme.Rules = []chem.Rule{{Mod: &chem.Mod{Name: "m"}, Site: tc.site}}
		if err := s.Check(); (err == nil) != (tc.want == "") || err != nil && !strings.Contains(err.Error(), tc.want) {
			t.Errorf("%+v: got %v, want %q", tc.site, err, tc.want)
		}
	}
}
