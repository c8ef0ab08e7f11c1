package masterfile

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/testkit"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/fragment"
	"github.com/pepfleet/pepfleet/internal/transfer/master"
)

const fixture = "testdata/version1.tsv"

func simulate(t *testing.T) *File {
	t.Helper()
	runs := []master.Run{{Name: "a"}, {Name: `b "2"`}}
	for r := range runs {
		for i := r; i < 12+r; i++ {
			runs[r].Peptides = append(runs[r].Peptides, &transfer.Peptide{
				Sequence: "AK" + strings.Repeat("G", i), Protein: "=SUM(1)", Description: [...]string{"'-x", "a\tb, \"c\"\nd", ""}[i%3],
				MassMH: 500 + float64(i)/3, RTMin: float64(i) + math.Sin(float64(i*r)),
				Intensity: float64(1+r) * 1e7, Mobility: math.NaN(), Charge: 2,
				Significance: transfer.Significance{P: 1e-30},
			})
		}
	}
	m, err := master.Build(runs, master.Defaults())
	if err != nil {
		t.Fatal(err)
	}
	m.SetLibrary([][]fragment.Ion{{
		{Sequence: "AKG", Label: "+y1", Mass: 76.039, Intensity: 5, PrecursorMH: 500.3, PrecursorIntensity: 50},
		{Sequence: "AKG", Label: "b2", Mass: 200.1, Intensity: 7, PrecursorMH: 500.3, PrecursorIntensity: 50},
	}})
	return &File{m, About{Program: "test", Settings: map[string]string{"fdr": "0.01"}, Inputs: []Input{{"ident", "a", "00"}}}}
}

func describe(f *File) string {
	text := fmt.Sprintln(f.About, f.Runs, f.Library)
	for _, t := range f.Tables {
		text += fmt.Sprintln(t.From, t.Order, t.Joins)
		for _, p := range t.Peptides {
			text += fmt.Sprintf("%#v\n", *p)
		}
	}
	return text
}

func TestAMasterComesBackAsItWas(t *testing.T) {
	want := simulate(t)
	for _, separator := range "\t," {
		var stored bytes.Buffer
		if err := want.Write(&stored, separator); err != nil || strings.Contains(stored.String(), string(separator)+"=") {
			t.Fatal(err, &stored)
		}
		if got, err := Read(&stored, "m"); err != nil {
			t.Error(err)
		} else if describe(got) != describe(want) {
			t.Errorf("got\n%s\nwant\n%s", describe(got), describe(want))
		}
	}
}

func TestVersion1OpensInAnyOrder(t *testing.T) {
	lines := slices.Collect(strings.Lines(testkit.Read(t, fixture)))
	for range 2 {
		f, err := Read(strings.NewReader(strings.Join(lines, "")), "m")
		if err != nil {
			t.Fatal(err)
		}
		first, second := f.Tables[0].Peptides, f.Tables[1].Peptides
		got := fmt.Sprint(f.Runs, len(first), len(second), first[0].RTMin, second[0].FeatureID, len(f.Library), f.About.Settings["fdr"])
		if got != "[a.tsv b.tsv] 13 13 10 3 30.01" {
			t.Error(got)
		}
		slices.Reverse(lines[1:])
	}
}

func TestQuotesMayBeEscapedAsByWriteTableInR(t *testing.T) {
	f, err := Read(strings.NewReader(strings.ReplaceAll(testkit.Read(t, fixture), `""`, `\"`)), "m")
	if err != nil || fmt.Sprint(f.Runs) != "[a.tsv b.tsv]" {
		t.Error(f, err)
	}
}

func TestDamageIsRefused(t *testing.T) {
	whole := testkit.Read(t, fixture)
	for _, c := range [][3]string{
		{"\n1\t1\t", "\n2\t1\t", "m:2: this master is of version 2"},
		{"\n1\t2\t", "\n1\t3\t", "not numbered from 1 to 13"},
		{"\tBH\t", "\tother\t", "lost its column BH"},
		{"y1;b2", "y1", "must have a number for each of the 1 labels"},
		{`""order"":[0,1]`, `""order"":[0,2]`, "refers to a run that it does not list"},
		{"pepfleet.master", "x", "m is not a master"},
	} {
		_, err := Read(strings.NewReader(strings.Replace(whole, c[0], c[1], 1)), "m")
		if err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("got %v, want %s", err, c[2])
		}
	}
	for end := len(whole) - 2; end > 0; end -= 1 + (len(whole)-end)/100 {
		if _, err := Read(strings.NewReader(whole[:end]), "m"); err == nil {
			t.Errorf("the first %d bytes were taken for a whole master", end)
		}
	}
}
