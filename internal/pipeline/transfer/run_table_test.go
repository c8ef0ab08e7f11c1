package transfer

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/analysis/settings"
)

func TestPathsAreLookedForBesideTheTableAndThenInTheWorkingFolder(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.MkdirAll("tables/data", 0o777))
	for _, name := range []string{"tables/both.csv", "both.csv", "here.csv", "tables/data/win.csv"} {
		must(t, os.WriteFile(name, nil, 0o600))
	}
	rows := "run\tfeatures\tquant\tident\tgroups\na\tboth.csv\tNA\nb\there.csv\tdata\\win.csv\tabsent.csv\n"
	must(t, os.WriteFile("tables/runs.tsv", []byte(rows), 0o600))
	var warnings []string
	got, err := readRunTable("tables/runs.tsv", []string{"all.txt"}, func(warning string) { warnings = append(warnings, warning) })
	must(t, err)
	here, _ := os.Getwd()
	at := func(path string) string { return filepath.Join(here, path) }
	want := []Run{
		{Name: "a", Features: at("tables/both.csv"), Ident: at("all.txt")},
		{Name: "b", Features: at("here.csv"), Quant: at("tables/data/win.csv"), Ident: at("tables/absent.csv")},
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%+v", got)
	}
	if len(warnings) != 1 || !strings.Contains(warnings[0], "groups is not used; did you mean group?") {
		t.Error(warnings)
	}
}

func TestLikelySlipsInATableOfRunsGetAWarning(t *testing.T) {
	path := filepath.Join(t.TempDir(), "runs.csv")
	must(t, os.WriteFile(path, []byte("run,features,group\n# a note, in words\n#1,f,x\n\"#2\",f,High\nb,f,high\nc,f,high\n"), 0o600))
	var warnings []string
	runs, err := readRunTable(path, []string{"all.txt"}, func(warning string) { warnings = append(warnings, warning) })
	must(t, err)
	want := []string{"runs.csv:3: the line is skipped as a comment", `"High" and "high" differ only in case`}
	if len(runs) != 3 || runs[0].Name != "#2" || !slices.EqualFunc(warnings, want, strings.Contains) {
		t.Errorf("%+v; warnings %q", runs, warnings)
	}
}

func TestTablesOfRunsThatCannotWork(t *testing.T) {
	t.Chdir(t.TempDir())
	s := decode(t, settings.Options{"ident": {"i"}, "runs": {"runs.csv"}, "within-groups": {"true"}})
	for _, tc := range []struct{ rows, want string }{
		{"../up,f,g", `runs.csv:2: the run's name "../up" cannot be that of a folder`},
		{"Matrix.csv,f,g", `runs.csv:2: the name "Matrix.csv" is needed`},
		{",f,g", "runs.csv:2: the run has no name"},
		{"a,f,g\nA,f,g", "runs.csv:3: the run A is on line 2 too"},
		{"a,,g", "runs.csv:2: the run a has no file of features"},
		{"a,f,g\nb,f,", "the run b has no group"},
		{"", "runs.csv names no run"},
	} {
		must(t, os.WriteFile("runs.csv", []byte("run,features,group\n"+tc.rows), 0o600))
		if _, err := NewStudy(s, nil, "out", ignore); !strings.Contains(fmt.Sprint(err), tc.want) {
			t.Errorf("%q: %v", tc.rows, err)
		}
	}
}

func TestARunIsSavedWithTheSettingsOfASingleTransfer(t *testing.T) {
	shared := decode(t, settings.Options{"runs": {"r"}, "within-groups": {"true"}, "ident": {"all"}, "fragments": {"x"}})
	got := Run{Name: "a", Ident: "i", Features: "f", IdentRuns: []string{"a", "b"}}.settings(shared).Given
	want := settings.Options{"ident": {"i"}, "ident-run": {"a", "b"}, "quant-run": {"a"}, "features": {"f"}, "no-report": {"true"}}
	if !reflect.DeepEqual(got, want) || !shared.Given.Has("runs") {
		t.Errorf("the run has %v, and the study %v", got, shared.Given)
	}
}

func TestRunsWithOneFileOfFeaturesGetAWarningUnlessItHoldsSeveral(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.WriteFile("one", []byte("id,mass,rt,intensity\n1,1000,5,9\n"), 0o600))
	must(t, os.WriteFile("several", []byte("run,id,mass,rt,intensity\nc,1,1000,5,9\nd,1,1000,5,9\n"), 0o600))
	runs := []Run{{Name: "a", Features: "one"}, {Name: "b", Features: "one"}}
	runs = append(runs, Run{Name: "c", Features: "several"}, Run{Name: "d", Features: "several"})
	var warnings []string
	warnOfSharedFeatures(runs, nil, func(warning string) { warnings = append(warnings, warning) })
	if len(warnings) != 1 || !strings.Contains(warnings[0], "have the same features, one,") {
		t.Error(warnings)
	}
}

func FuzzRunTable(f *testing.F) {
	f.Add("run,group,features,quant\na,x,data\\a.csv,NA\n")
	path := filepath.Join(f.TempDir(), "table")
	f.Fuzz(func(t *testing.T, table string) {
		must(t, os.WriteFile(path, []byte(table), 0o600))
		if _, err := readRunTable(path, []string{"ident.csv"}, ignore); err != nil && !strings.Contains(err.Error(), path) {
			t.Fatalf("the error does not name the file: %v", err)
		}
	})
}
