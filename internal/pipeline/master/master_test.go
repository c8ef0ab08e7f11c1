package master

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/format/masterfile"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/testkit"
	"github.com/pepfleet/pepfleet/internal/transfer/master"
)

// sequence is the i-th simulated tryptic peptide.
func sequence(i int) string {
	const residues = "ADEFGHNQST"
	return fmt.Sprintf("VVV%c%c%cK", residues[i/100], residues[i/10%10], residues[i%10])
}

// simulatedRun writes the peptides from first up to end. The i-th elutes at i/10 minutes, plus a delay.
func simulatedRun(t *testing.T, name string, first, end int, delay float64) string {
	t.Helper()
	table := "sequence\tmass\trt\tintensity\n"
	for i := first; i < end; i++ {
		table += fmt.Sprintf("%s\t%d\t%g\t1000\n", sequence(i), 800+i, float64(i)/10+delay)
	}
	return testkit.WriteFile(t, name, table)
}

func load(t *testing.T, paths ...string) *Loaded {
	t.Helper()
	loaded, err := Load(t.Context(), Sources{Files: paths, Reading: settings.Defaults()})
	if err != nil {
		t.Fatal(err)
	}
	return loaded
}

func TestAMasterHasEveryPeptideOnTheClockOfTheLargestRun(t *testing.T) {
	// Peptides 200 to 209 are only in the late run, whose clock is 2 minutes behind.
	large := simulatedRun(t, "large.tsv", 0, 500, 1)
	lines := strings.SplitAfter(testkit.Read(t, large), "\n")
	large = testkit.WriteFile(t, "large.tsv", strings.Join(slices.Delete(lines, 201, 211), ""))
	loaded := load(t, simulatedRun(t, "late.tsv", 100, 400, 3), large)
	m, err := Build(t.Context(), loaded, master.Defaults(), masterfile.About{})
	if err != nil {
		t.Fatal(err)
	}
	times := map[string]float64{}
	for _, p := range m.Tables[0].Peptides {
		times[p.Sequence] = p.RTMin
	}
	for i := range 500 {
		if want := float64(i)/10 + 1; math.Abs(times[sequence(i)]-want) > 1e-6 {
			t.Errorf("peptide %d is at %g minutes, not %g", i, times[sequence(i)], want)
		}
	}

	var stored strings.Builder
	if err := m.Write(&stored, '\t'); err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	if _, err := Export(t.Context(), testkit.WriteFile(t, "master.tsv", stored.String()), dir); err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]int{"master1.csv": 501, "master2.csv": 501, "fragment_library.csv": 1} {
		if got := strings.Count(testkit.Read(t, filepath.Join(dir, name)), "\n"); got != want {
			t.Errorf("%s has %d lines, not %d", name, got, want)
		}
	}
}

func TestRunsWithNothingInCommonMakeNoMaster(t *testing.T) {
	larger := simulatedRun(t, "b.tsv", 200, 500, 0)
	_, err := Build(t.Context(), load(t, simulatedRun(t, "a.tsv", 0, 200, 0), larger), master.Defaults(), masterfile.About{})
	if unjoined, ok := errors.AsType[*UnjoinedError](err); !ok || unjoined.Run != larger || len(unjoined.Reasons) == 0 {
		t.Errorf("got %v", err)
	}
}

func TestLoadingWarnsOfACopyAndNamesTheFirstBadFile(t *testing.T) {
	loaded := load(t, simulatedRun(t, "a.tsv", 0, 10, 0), simulatedRun(t, "copy.tsv", 0, 10, 0))
	// Each file also gets a warning for its masses, which are made up.
	if len(loaded.Warnings) != 3 || !strings.Contains(loaded.Warnings[2], "copy.tsv has the same contents as") {
		t.Errorf("got the warnings %q", loaded.Warnings)
	}
	_, err := Load(t.Context(), Sources{Files: []string{"first.tsv", "second.tsv"}, Reading: settings.Defaults()})
	if !errors.Is(err, os.ErrNotExist) || !strings.Contains(err.Error(), "first.tsv") {
		t.Errorf("got %v", err)
	}
}

func TestTheEstimateAddsUpTheErrorsOfItsRuns(t *testing.T) {
	// At an FDR of 1%, each run of 100 peptides brings one wrong one.
	runs := load(t, simulatedRun(t, "a.tsv", 0, 100, 0), simulatedRun(t, "b.tsv", 0, 100, 1), simulatedRun(t, "c.tsv", 60, 160, 0)).Runs
	estimate, err := Search{LimitFDR: 0.015}.Run(t.Context(), runs, 0.01, nil)
	if err != nil {
		t.Fatal(err)
	}
	var table strings.Builder
	if err := estimate.Write(t.Context(), &table, ','); err != nil {
		t.Fatal(err)
	}
	const want = `incorrect,unique,proteotypic,fdr,combination,nbSample,best
2,100,,0.02,1+2,2,FALSE
2,160,,0.0125,1+3,2,TRUE
2,160,,0.0125,2+3,2,FALSE
3,160,,0.01875,1+2+3,3,FALSE
`
	if table.String() != want {
		t.Errorf("got\n%s", &table)
	}
}

func TestAPeptideOfTwoProteinsIsNotProteotypic(t *testing.T) {
	runs := load(t, simulatedRun(t, "a.tsv", 0, 3, 0)).Runs
	trypsin, err := enzyme.NewRegistry(nil).Find("trypsin")
	if err != nil {
		t.Fatal(err)
	}
	reading := settings.Defaults()
	reading.Ident.Enzyme = trypsin.Enzyme
	warn := func(message string) { t.Error(message) }

	reading.DatabaseFiles = []string{testkit.WriteFile(t, "db.fasta", ">one\n"+sequence(0)+sequence(1)+"\n>two\n"+sequence(1)+"\n")}
	isProteotypic, err := FindProteotypic(t.Context(), nil, reading, runs, warn)
	if err != nil || !isProteotypic(sequence(0)) || isProteotypic(sequence(1)) || isProteotypic(sequence(2)) {
		t.Errorf("only the first peptide should be proteotypic; error %v", err)
	}
	reading.DatabaseFiles = []string{testkit.WriteFile(t, "other.fasta", ">other\nMMMMMMMK\n")}
	if _, err := FindProteotypic(t.Context(), nil, reading, runs, warn); !errors.Is(err, ErrNoneUnique) {
		t.Errorf("got %v", err)
	}
}

func TestAFullSearchIsLimited(t *testing.T) {
	// 40 runs have 780 pairs, 9,880 triples and 91,390 quadruples. 448 runs have 100,128 pairs.
	for runs, most := range map[int]int{16: 16, 40: 3, 447: 2, 448: 1} {
		if got := MostRuns(runs); got != most {
			t.Errorf("%d runs: got %d, want %d", runs, got, most)
		}
		if err := (Search{}).Validate(runs); (err == nil) != (most == runs) {
			t.Errorf("%d runs: got %v", runs, err)
		}
	}
	if err := errors.Join(Search{MaxRuns: 3}.Validate(40), Search{Greedy: true}.Validate(448)); err != nil {
		t.Error(err)
	}
}
