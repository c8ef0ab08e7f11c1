package column

import (
	"math"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/peptide"
)

var testScores = Scores([]string{"a", "b", "note"}, "note")

func passes(t *testing.T, test string, row *Row) bool {
	t.Helper()
	filter, err := ParseFilter(test, DigestTable, testScores)
	if err != nil {
		t.Fatalf("%s: %v", test, err)
	}
	keeps, err := filter.Compile(DigestTable, testScores)
	if err != nil {
		t.Fatalf("%s: %v", test, err)
	}
	return keeps(row)
}

func TestAFilterKeepsWhatItsOperatorSays(t *testing.T) {
	// Each text has a letter for the scores 1.9999, 2, 2.0001 and a missing one: y if it is kept.
	for test, want := range map[string]string{
		"b<2": "ynnn", "b<=2": "yynn", "b=2": "nynn", "b==2": "nynn", "B >= 2e0": "nyyn", "b>2": "nnyn", "b!=2": "ynyn",
	} {
		for i, score := range []float64{1.9999, 2, 2.0001, math.NaN()} {
			row := &Row{Form: &Form{Scores: []Score{{}, {Number: score}, {}}}}
			if kept := passes(t, test, row); kept != (want[i] == 'y') {
				t.Errorf("%s: %g is kept: %t", test, score, kept)
			}
		}
	}
}

func TestAFilterTestsAnyColumnAsItIsShown(t *testing.T) {
	row, err := NewDigestRow(peptide.NewMasses(peptide.Monoisotopic), NeedHydropathy, "")
	if err != nil {
		t.Fatal(err)
	}
	protein := []byte("MKPEPTIDE")
	row.Masses.Load(protein)
	row.SetProtein([]byte("sp|P1|ONE The first"), protein, "lys-c")
	row.Span = peptide.Span{Start: 2, End: 9}
	row.Form.Scores = []Score{{}, {}, {Text: "a.c"}}
	for test, want := range map[string]bool{
		"mass=799.35996": true, "mass>799.35996": false, "gravy<-1.4": true, "start=3": true, "length!=7": false,
		"sequence~^PE.T": true, "sequence!~[CM]": true, "sequence=PEP": false, "description = The first": true, "aa_after=-": true,
		"protein=sp|P1|ONE": true, "protein=sp": false, "note=a.c": true, "note=abc": false, "note!=": true, "pmf=": true,
	} {
		if got := passes(t, test, &row); got != want {
			t.Errorf("%s: got %t", test, got)
		}
	}
}

func TestAFaultyFilterIsExplained(t *testing.T) {
	for test, want := range map[string]string{
		"a": "expected a column", "<1": "expected a column", "mas>1": "did you mean mass?", "a>x": `"x" is not`, "a<inf": `"inf" is not`,
		"a=": `"" is not`, "a~1": "is for text", "note>1": "holds text", "sequence~(": "missing closing )", "sequence~": "is missing",
	} {
		if _, err := ParseFilter(test, DigestTable, testScores); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", test, err)
		}
	}
}
