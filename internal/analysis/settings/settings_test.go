package settings

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/testkit"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/fragment"
)

// options reads words such as "fdr=0.05". A key that is repeated gets several values.
func options(words string) Options {
	o := Options{}
	for word := range strings.FieldsSeq(words) {
		key, value, _ := strings.Cut(word, "=")
		o[key] = append(o[key], value)
	}
	return o
}

func decode(t *testing.T, words string) Settings {
	t.Helper()
	s, err := Decode(options(words))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestAKeyForOneRunWinsOverThatForBoth(t *testing.T) {
	s := decode(t, "fdr=0.05 ident-fdr=off missed=1 quant-missed=2 min-intensity=9 fragments-max-peaks=3 max-peaks=7")
	if !s.Ident.FDR.IsOff() || s.Quant.FDR != 0.05 || s.Ident.Missed != 1 || s.Quant.Missed != 2 {
		t.Errorf("ident %v and %d, quant %v and %d", s.Ident.FDR, s.Ident.Missed, s.Quant.FDR, s.Quant.Missed)
	}
	peaks := []fragment.PeakFilter{s.Fragments.IdentPeaks, s.Fragments.QuantPeaks}
	if !slices.Equal(peaks, []fragment.PeakFilter{{MinIntensity: 9, MaxPeaks: 3}, {MinIntensity: 9, MaxPeaks: 7}}) {
		t.Error(peaks)
	}
}

func TestOnlyWhatWasGivenIsSavedAndInItsUsualSpelling(t *testing.T) {
	s := decode(t, "fdr=5e-2 ident-fdr=False fdr-method=QVAL seed=0x10 span=0.2 span=0.1 ident-run=a,b ident-run=c min-length=off")
	want := options("fdr=0.05 ident-fdr=off fdr-method=qvalue seed=16 span=0.2,0.1 ident-run=a,b ident-run=c min-length=0")
	if !reflect.DeepEqual(s.Given, want) {
		t.Error(s.Given)
	}
}

func TestAxes(t *testing.T) {
	for words, want := range map[string]string{
		"":                          "[2 4 6 8 10 12 14 16 18 20]",
		"grid-ppm=0.2:0.8:0.2":      "[0.2 0.4 0.6 0.8]",
		"grid-ppm=3,1:2:1,3":        "[1 2 3]",
		"grid-ppm=9 grid-ppm=1:4:2": "[1 3 9]",
		"ppm=7 grid-ppm=1,2":        "[7]",
	} {
		if got := fmt.Sprint(decode(t, words).Grid.PPM); got != want {
			t.Errorf("%q gives %s, want %s", words, got, want)
		}
	}
	if !decode(t, "").MayWidenSpan || decode(t, "span=0.05").MayWidenSpan {
		t.Error("only a span that was not given may be widened")
	}
}

func TestAFilteredListGetsOnlyTheFiltersThatWereSet(t *testing.T) {
	off := transfer.Off()
	for _, tc := range []struct {
		words    string
		filtered bool
		want     transfer.Filters
	}{
		{"", false, transfer.Filters{Unique: transfer.InTable, MinLength: 7, PPM: 20, ProteinFDR: 0.01}},
		{"", true, transfer.Filters{Unique: transfer.Nowhere, PPM: off, ProteinFDR: off}},
		{"ident-min-length=9 ident-ppm=5 ppm=3", true, transfer.Filters{Unique: transfer.Nowhere, PPM: off, ProteinFDR: off}},
		{"fasta=db min-length=7", true, transfer.Filters{Unique: transfer.InDatabase, MinLength: 7, PPM: off, ProteinFDR: off}},
		{"unique=table quant-ppm=20 protein-fdr=0.1", true, transfer.Filters{Unique: transfer.InTable, PPM: 20, ProteinFDR: 0.1}},
	} {
		tc.want.FDR = 0.01
		tc.want.Method = transfer.BH
		if got := decode(t, tc.words).Quant.FiltersFor(tc.filtered); fmt.Sprint(got) != fmt.Sprint(tc.want) {
			t.Errorf("%q: %v, want %v", tc.words, got, tc.want)
		}
	}
}

func TestSettingsThatCannotWork(t *testing.T) {
	for words, want := range map[string]string{
		"fdr=5":                   `"--fdr" flag: expected a number from 0 to 1`,
		"min-delta=many":          `"auto" or "off"`,
		"grid-ppm=0":              "numbers above 0",
		"grid-ppm=10:2:1":         "FROM at most TO",
		"grid-ppm=1:2:1e-9":       "at most 2000000 cells",
		"subset=0.5 subset-n=10":  "not both",
		"subset-n=0":              "must be above 0",
		"span=0.1,2":              "at most 1",
		"nsd=1,2":                 "--nsd takes one value",
		"grid-ppm=1,inf":          "ppm must be finite",
		"quant-unique=database":   "needs --fasta",
		"fragment-ppm=0":          "must be above 0",
		"imdiff=inf min-common=0": "<nil>",
	} {
		s, err := Decode(options(words))
		if err == nil {
			err = s.Validate()
		}
		if !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q: %v, want %q", words, err, want)
		}
	}
}

func TestWhatOverrulesWhat(t *testing.T) {
	for _, tc := range []struct{ higher, lower, kept string }{
		{"seed=2", "seed=3 best=total", "best=total"},
		{"grid-ppm=1,2", "ppm=3 nsd=4", "nsd=4"},
		{"ppm=3", "grid-ppm=1,2 ident-ppm=5", "grid-ppm=1,2 ident-ppm=5"},
		{"subset=0.5", "subset-n=9", ""},
		{"subset-n=9", "subset=0.5", ""},
		{"fdr=0.1", "ident-fdr=0.2 quant-fdr=0.3 quant-missed=1", "quant-missed=1"},
		{"ident-fdr=0.1", "fdr=0.2", "fdr=0.2"},
		{"min-intensity=1", "spectra-min-intensity=2", "spectra-min-intensity=2"},
		{"runs=r", "ident=i quant=q quant-run=a features=f spectra=s", "ident=i"},
		{"features=f", "ident=i runs=r within-groups=true", "ident=i"},
	} {
		if got := options(tc.higher).Over(options(tc.lower)); !reflect.DeepEqual(got, options(tc.higher+" "+tc.kept)) {
			t.Errorf("%q over %q gives %v", tc.higher, tc.lower, got)
		}
	}
}

func TestAFolderNamesNoProgramToRun(t *testing.T) {
	saved := options("plugin=./a plugin-dir=d plugin-option=a.b=@file no-report=true score=a")
	if got := options("plugin=./mine").OverSaved(saved); !reflect.DeepEqual(got, options("plugin=./mine score=a")) {
		t.Error(got)
	}
}

func TestAKeyThatActsOnReadingCannotChangeASavedAnalysis(t *testing.T) {
	for words, want := range map[string]string{"missed=1 fdr=0.5": "", "missed=2": "missed", "quant-enzyme=x": "quant-enzyme"} {
		if key, found := options(words).ChangedReadingKey(options("missed=1")); key != want || found != (want != "") {
			t.Errorf("%q: %q, want %q", words, key, want)
		}
	}
}

func TestWhatIsSavedGivesTheSameSettingsAgain(t *testing.T) {
	texts := []string{"1", "0.50", "2e0", "010", "OFF", "auto", "1:3:0.5", "table", "Qval", "copy", "s", "mass=A,b,rt=C"}
	testkit.Check(t, "200", func(t *rapid.T) {
		given := Options{}
		for _, key := range rapid.SliceOfN(rapid.SampledFrom(Keys()), 0, 40).Draw(t, "keys") {
			text := rapid.SampledFrom(texts).Draw(t, key)
			if _, err := Decode(Options{key: {text}}); err == nil {
				given[key] = append(given[key], text)
			}
		}
		first, firstErr := Decode(given)
		second, secondErr := Decode(first.Given)
		// The values are compared as text, since a limit that is off may be NaN.
		if firstErr != nil || secondErr != nil || fmt.Sprintf("%#v", first) != fmt.Sprintf("%#v", second) {
			t.Fatalf("%v is saved as %v, which is read otherwise: %v, %v", given, first.Given, firstErr, secondErr)
		}
	})
}

func TestTheConfigurationKeepsValuesAsText(t *testing.T) {
	var config strings.Builder
	err := options("seed=7 ident-run=a ident-run=b fasta=db.fasta").WriteConfig(&config, "transfer", "\nA remark.")
	want := `# For pepfleet transfer --config. A flag that is not here has its default.
# A remark.
transfer:
  fasta: db.fasta
  ident-run: [a, b]
  seed: "7"
`
	if err != nil || config.String() != want {
		t.Errorf("%v\n%s", err, config.String())
	}
}
