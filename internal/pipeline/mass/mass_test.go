package mass

import (
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/format/peptidelist"
	"github.com/pepfleet/pepfleet/internal/format/rows"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

func settings(columns string, ions ...chem.Ion) Settings {
	chosen, _ := column.MassTable.Parse(strings.Split(columns, ","))
	return Settings{
		Catalog: chem.NewCatalog(), MassType: chem.Monoisotopic,
		Format: rows.CSV, Columns: chosen, Ions: ions, Charges: []int{1, 2},
	}
}

// run returns the output for the peptides of a list, and then the error if there is one.
func run(t *testing.T, s Settings, list string) string {
	var out strings.Builder
	err := Run(t.Context(), nil, &out, s, func(visit func(peptidelist.Peptide) error) error {
		return peptidelist.ReadTyped(strings.NewReader(list), "list", visit)
	})
	if err != nil {
		return out.String() + err.Error()
	}
	return out.String()
}

// The masses are sums of G 57.021464, A 71.037114, M 131.040485, water 18.010565, oxygen 15.994915 and a proton 1.007276.
func TestTables(t *testing.T) {
	for _, tc := range []struct {
		settings   Settings
		list, want string
	}{
		{settings("sequence,length,mass,mz1,mz-1"), "GA", "sequence,length,mass,mz1,mz-1\nGA,2,146.06914,147.07642,145.06187\n"},
		{settings("mz-100"), "G", "mz-100\n-0.25696\n"},
		{settings("charge,mz"), "GA/2\nGA", "charge,mz\n2,74.04185\n,\n"},
		{settings("charge"), "GA", "charge\n\"\"\n"},
		{
			settings("modif,pmf,formula,vector"), "GM[Oxidation]",
			"modif,pmf,formula,vector\n" + `::Oxidation:,1x(Oxidation),C7H14N2O4S,"["""","""",""Oxidation"",""""]"` + "\n",
		},
		{
			settings("ion,index,fragment,charge,mz", "b", "y"), "GA",
			"ion,index,fragment,charge,mz\nb,1,G,1,58.02874\nb,1,G,2,29.51801\ny,1,A,1,90.05495\ny,1,A,2,45.53112\n",
		},
		{settings("sequence"), "", "sequence\n"},
		// A peptide needs a mass only if a column shows it.
		{settings("sequence,mz"), "GXA", "sequence,mz\nGXA,\n"},
		// After an error there are whole rows only, and no header without a row.
		{settings("mass"), "G\nG[-80]\nA", "mass\n75.03203\nlist:2: G[-80]: its modifications leave a mass of -4.96797"},
		{settings("sequence,mass"), "G\tA", `list:1: "G\tA": expected one peptide, without tabs or control characters`},
	} {
		if got := run(t, tc.settings, tc.list); got != tc.want {
			t.Errorf("%q gives\n%s\nwant\n%s", tc.list, got, tc.want)
		}
	}
}

func TestALabelInThePeptideReachesItsFragments(t *testing.T) {
	// The two carbons of the b1 ion each gain 1.003355.
	if got := run(t, settings("mz", "b"), "<13C>GA"); !strings.HasPrefix(got, "mz\n60.03545\n") {
		t.Errorf("got %s", got)
	}
}

func TestTheCountIsTheNumberOfRows(t *testing.T) {
	testkit.Check(t, "50", func(r *rapid.T) {
		s := settings("sequence", rapid.SliceOfN(rapid.SampledFrom(chem.Ions()), 0, 3).Draw(r, "ions")...)
		list := testkit.Letters(r, "GAM", 1, 8) + "\n" + testkit.Letters(r, "GAM", 1, 8)
		want := strconv.Itoa(strings.Count(run(t, s, list), "\n")-1) + "\n"
		s.CountOnly = true
		if got := run(t, s, list); got != want {
			r.Fatalf("counted %s, but wrote %s", got, want)
		}
	})
}
