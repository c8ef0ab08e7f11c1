package requantify

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/quantity/saturation"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

func TestTheCorrectionsEqualSynapters(t *testing.T) {
	input := testkit.Shared(t, "reference/synapter/simulated/requantify_input.tsv")
	of := func(method saturation.Method, allIsotopes, top3, allRuns bool) Settings {
		s := saturation.Settings{Method: method, Threshold: 1e5, AllIsotopes: allIsotopes, AllRuns: allRuns}
		return Settings{Settings: s, Top3: top3}
	}
	variants := map[string]Settings{
		"sum_all_isotopes":        of(saturation.Sum, true, false, false),
		"top3_after_sum":          of(saturation.Sum, false, true, false),
		"top3_after_sum_all_runs": of(saturation.Sum, false, true, true),
	}
	for _, method := range saturation.Methods() {
		variants[string(method)] = of(method, false, false, false)
	}
	got := map[string][]float64{}
	for name, s := range variants {
		peptides, err := Read(t.Context(), input, nil, func(warning string) { t.Error(warning) })
		if err != nil {
			t.Fatal(err)
		}
		if _, err := peptides.Correct(s); err != nil {
			t.Fatal(err)
		}
		for _, p := range peptides.peptides {
			got[name+" "+p.name] = p.intensities
		}
	}
	for _, row := range testkit.Table(t, testkit.Shared(t, "reference/synapter/simulated/requantify_output.tsv")) {
		key := row["method"] + " " + row["peptide"]
		for run := range 4 {
			want, err := strconv.ParseFloat(row["run"+strconv.Itoa(run+1)], 64)
			if value := got[key][run]; math.IsNaN(value) != (err != nil) || math.Abs(value-want) > 1e-6*want {
				t.Errorf("%s, run %d: got %v, want %v", key, run+1, value, want)
			}
		}
	}
}

func correct(text string, method saturation.Method) (string, error) {
	peptides, err := table.Parse(strings.NewReader(text), "in.tsv", func(source *table.Source) (*Table, error) {
		return readTable(source, func(string) {})
	})
	if err != nil {
		return "", err
	}
	if _, err := peptides.Correct(Settings{Settings: saturation.Settings{Method: method, Threshold: 100}}); err != nil {
		return "", err
	}
	var out strings.Builder
	err = peptides.Write(&out)
	return out.String(), err
}

const header = "peptide\ta\tb\tisotopicDistr.a\tisotopicDistr.b\n"

func TestTables(t *testing.T) {
	for _, c := range []struct{ in, want string }{
		{header + "PEPTIDEK\t150\tNA\t2_0:100;2_1:50\tNA\n", header + "PEPTIDEK\t50\t\t2_0:100;2_1:50\t\n"},
		{header + "PEPTIDEK\t150\t1\t2_0:100;2:50\t\n", `in.tsv:2: PEPTIDEK: "2:50" is not a charge, an isotope and an intensity`},
		{header + "PEPTIDEK\t150\t1\t2_0:100\t\n", "in.tsv:2: PEPTIDEK: a run has an intensity, but no isotopes"},
		{"peptide\ta\nPEPTIDEK\t1\n", "in.tsv has no column isotopicDistr.RUN"},
	} {
		got, err := correct(c.in, saturation.Sum)
		if err != nil {
			got = err.Error()
		}
		if !strings.HasPrefix(got, c.want) {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}

func FuzzTable(f *testing.F) {
	f.Add(header + "PEPTIDEK\t150\t70\t2_0:100;2_1:50\t2_0:50;3_1:20\n")
	f.Fuzz(func(t *testing.T, text string) {
		for _, method := range saturation.Methods() {
			if _, err := correct(text, method); err != nil && !strings.Contains(err.Error(), "in.tsv") {
				t.Errorf("the error names no file: %v", err)
			}
		}
	})
}
