package dialect

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/format/table"
)

func recognise(t *testing.T, file string, expected Kind, more ...string) (Dialect, table.Names) {
	t.Helper()
	s, err := table.Open(strings.NewReader(strings.ReplaceAll(file, "|", "\t")), "t")
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	return Recognise(s, expected, more...)
}

func TestAToolIsKnownByItsHeader(t *testing.T) {
	for _, c := range []struct {
		file, name string
		kind       Kind
	}{
		{"Run|Stripped.Sequence|Precursor.Charge", "DIA-NN", Identifications},
		{"A title\n\nrun,stripped_sequence,PRECURSOR CHARGE", "DIA-NN", Identifications},
		{"R.FileName|EG.PrecursorId", "Spectronaut", Identifications},
		{"Spectrum|Peptide|Assigned Modifications", "FragPipe", Identifications},
		{"peptide|label|calcmass", "Sage", Identifications},
		{"Sequence|Modified sequence|Raw file", "MaxQuant evidence", Identifications},
		// allPeptides.txt has the signature of evidence.txt too.
		{"Raw file|Modified sequence|Uncalibrated m/z", "MaxQuant allPeptides", Features},
		{"MTD|mzTab-version|1.0\nPSH|sequence|PSM_ID", "mzTab", Identifications},
		{"peptide.seq,peptide.matchType", PLGS, Identifications},
		{"Function,spectrumID,mwHPlus", PLGS, Features},
		{"mz|rtApex|mass|massCalib", "Dinosaur", Features},
		{"massCalib|rtApex|charge", "Biosaur2", Features},
	} {
		for _, expected := range []Kind{Identifications, Features} {
			if d, _ := recognise(t, c.file, expected); d.Name != c.name || d.Kind != c.kind {
				t.Errorf("%q is taken for %s of %s", c.file, d.Kind, d.Name)
			}
		}
	}
}

func TestAnyOtherTableIsPlainAndOfTheExpectedKind(t *testing.T) {
	// The second has only a part of Sage's signature.
	for _, file := range []string{"sequence,mass,rt", "peptide,calcmass", "a,b"} {
		for _, expected := range []Kind{Identifications, Features} {
			if d, _ := recognise(t, file, expected); d.Name != Plain || d.Kind != expected {
				t.Errorf("%q is taken for %s of %s", file, d.Kind, d.Name)
			}
		}
	}
}

func TestTheUsersNamesFindTheHeader(t *testing.T) {
	const file = "My list\nTag;MonoMW\nx;1"
	if _, header := recognise(t, file, Features); header != nil {
		t.Errorf("without a known name, the header is %q", header)
	}
	if _, header := recognise(t, file, Features, "MonoMW"); !slices.Equal(header, []string{"Tag", "MonoMW"}) {
		t.Errorf("the header is %q", header)
	}
}

func TestNoSignatureIsHiddenByAnEarlierOne(t *testing.T) {
	for _, want := range all {
		for _, signature := range want.Signatures {
			if got, _ := recognise(t, strings.Join(signature, "|"), want.Kind); got.Name != want.Name || got.Kind != want.Kind {
				t.Errorf("%q of %s is taken for %s", signature, want.Name, got.Name)
			}
		}
	}
}

func TestNamesAreThoseOfIdentifications(t *testing.T) {
	if !slices.Contains(Names(Before, After), "Next AA") || slices.Contains(Names(Time), "rtApex") {
		t.Errorf("got %q and %q", Names(Before, After), Names(Time))
	}
}

func TestACountIsNotWhatItCounts(t *testing.T) {
	for header, want := range map[string]int{"Sequence|# Proteins": -1, "Sequence|# Proteins|Proteins": 2, "#proteins|Sequence": 0} {
		if got := Position(strings.Split(header, "|"), "Proteins"); got != want {
			t.Errorf("%s: got %d", header, got)
		}
	}
}

func TestEveryDialectIsWhole(t *testing.T) {
	for _, d := range all {
		for _, pattern := range []string{d.RunEnding, d.ProteinExtras, d.StartPattern} {
			if _, err := regexp.Compile(pattern); err != nil {
				t.Errorf("%s: %v", d.Name, err)
			}
		}
		if (d.Columns[Origin] != nil) != (d.TransferMark != "") {
			t.Errorf("%s needs both a column and a mark for its transfers, or neither", d.Name)
		}
		if d.Columns[Time] != nil && d.Unit == "" {
			t.Errorf("%s has times without a unit", d.Name)
		}
	}
}
