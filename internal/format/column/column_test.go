package column

import (
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

func TestEveryDefinitionIsComplete(t *testing.T) {
	for i, c := range registry {
		isText := c.Type <= Letter
		isFloat := c.Type == Real
		switch {
		case !regexp.MustCompile(`^[a-z][a-z0-9_]*$`).MatchString(c.Name) || slices.Contains(Names(registry[:i]), c.Name):
			t.Errorf("%q is no name that a user can choose, or another column has it", c.Name)
		case c.Help == "" || c.In == 0:
			t.Errorf("%s needs a Help and a table to be In", c.Name)
		case (c.Text != nil) != isText || (c.Float != nil) != isFloat || (c.Number != nil) != (!isText && !isFloat):
			t.Errorf("%s must have the one function that its Type names", c.Name)
		case c.Type == Decimal && (c.Places < 1 || c.Places > 5):
			t.Errorf("%s has %d places", c.Name, c.Places)
		}
	}
}

func TestReleasedColumnsKeepTheirOrder(t *testing.T) {
	for table, released := range map[Table]string{
		DigestTable: "protein accession description enzyme start end length missed sequence aa_before aa_after mass pi gravy " +
			"peptidoform formula modif pmf pep_type mz1 mz2 mz3",
		MassTable:  "charge formula fragment index ion length located mass modif mz mz1 mz2 mz3 padded peptidoform pmf sequence vector",
		IndexTable: "sequence mass proteins n_proteins is_unique is_decoy spellings length query ppm",
	} {
		want := strings.Fields(released)
		got := slices.DeleteFunc(table.Names(), func(name string) bool { return !slices.Contains(want, name) })
		if !slices.Equal(got, want) {
			t.Errorf("got %s\nwant %s", got, want)
		}
	}
}

func TestParse(t *testing.T) {
	for _, tc := range []struct {
		table               Table
		list, want, wantErr string
	}{
		{table: DigestTable, list: " Mass ,mz+2,mz999,rt", want: "mass mz+2 mz999 rt"},
		{table: MassTable, list: "mz-2,mz", want: "mz-2 mz"},
		{table: DigestTable, list: "mz-2", wantErr: `unknown column "mz-2"`},
		{table: MassTable, list: "mz0", wantErr: "unknown column"},
		{table: MassTable, list: "mz02", wantErr: "unknown column"},
		{table: MassTable, list: "mz1000", wantErr: "unknown column"},
		{table: IndexTable, list: "mz2", wantErr: "unknown column"},
		{table: DigestTable, list: "vector", wantErr: ", rt)"},
		{table: IndexTable, list: "Masss", wantErr: `"Masss"; did you mean mass?`},
		{table: IndexTable, list: "mass,MASS", wantErr: `column "mass" is named twice`},
	} {
		columns, err := tc.table.Parse(strings.Split(tc.list, ","), Scores([]string{"rt"})...)
		got := strings.Join(Names(columns), " ")
		if got != tc.want || err != nil && !strings.Contains(err.Error(), tc.wantErr) {
			t.Errorf("%s: got %q, %v", tc.list, got, err)
		}
	}
}

func TestValuesOfADigest(t *testing.T) {
	protein := []byte("MKPEPTIDE")
	row := &Row{
		Header: []byte("sp|P1|ONE The first"), Enzyme: "lys-c", Chain: protein, Span: peptide.Span{Start: 2, End: 9, Missed: 1},
		Form:   &Form{Scores: []Score{{Number: 2.5}, {Number: 3}}},
		Masses: peptide.NewMasses(peptide.Monoisotopic), Hydropathy: peptide.NewHydropathy(),
	}
	row.Masses.Load(protein)
	row.Hydropathy.Load(protein)
	scores := Scores([]string{"rt", NProteins})
	for name, want := range map[string]string{
		"protein": "sp|P1|ONE", "accession": "P1", "description": "The first", "enzyme": "lys-c", "sequence": "PEPTIDE",
		"aa_before": "K", "aa_after": "-", "peptidoform": "PEPTIDE", "formula": "C34H53N7O15", "pmf": "",
	} {
		if c, _ := DigestTable.Find(name); string(c.Text(row)) != want {
			t.Errorf("%s is %q, not %q", name, c.Text(row), want)
		}
	}
	// C34H53N7O15 weighs 799.359964, a proton 1.007276, and the hydropathies add up to -9.9.
	for name, want := range map[string]int64{
		"start": 3, "end": 9, "length": 7, "missed": 1, "mass": 799_35996, "mz2": 400_68726, "gravy": -1_41430, "n_proteins": 3,
	} {
		c, _ := DigestTable.Find(name, scores...)
		if got, ok := c.Number(row); got != want || !ok {
			t.Errorf("%s is %d, not %d", name, got, want)
		}
	}
	row.Form.Scores[1].Number = math.NaN()
	if _, ok := scores[1].Number(row); ok || scores[0].Float(row) != 2.5 {
		t.Error("the scores are not those of the form")
	}
}

func TestHalvesAreRoundedUpOnBothSidesOfZero(t *testing.T) {
	testkit.Check(t, "300", func(t *rapid.T) {
		nearAHalf := rapid.Int64Range(-50, 50).Draw(t, "halves")*5000 + rapid.Int64Range(-1, 1).Draw(t, "beside")
		want := math.Floor(float64(nearAHalf)/1e4 + 0.5)
		if got := roundSigned(chem.Mass(nearAHalf)); float64(got) != want {
			t.Fatalf("%d nanodaltons round to %d, not %g", nearAHalf, got, want)
		}
	})
}
