package transfer

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/job/grid"
	"github.com/pepfleet/pepfleet/internal/job/study"
	"github.com/pepfleet/pepfleet/internal/storage"
	"github.com/pepfleet/pepfleet/internal/testkit"
	"github.com/pepfleet/pepfleet/internal/testkit/jobtest"
)

func ignore(string) {}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newFleet(t *testing.T) job.Fleet {
	tools := job.Tools{Storage: storage.Roots{testkit.Root(t)}}
	return jobtest.Fleet(t, 2, grid.Kind(tools), study.Kind(tools))
}

func example(t *testing.T, path string) string {
	return filepath.Join(testkit.Root(t), "examples", path)
}

func decode(t *testing.T, options settings.Options) settings.Settings {
	t.Helper()
	s, err := settings.Decode(options.With("no-report", "true"))
	must(t, err)
	return s
}

func TestASavedTransferIsMatchedAgainAsItsFilesWouldBe(t *testing.T) {
	fleet := newFleet(t)
	run := func(s settings.Settings, from *Saved) (dir string) {
		dir = t.TempDir()
		_, err := Single{Settings: s, From: from, Dir: dir}.Run(t.Context(), fleet, nil, ignore)
		must(t, err)
		return dir
	}
	files := settings.Options{
		"ident":    {example(t, "transfer/ident.csv")},
		"quant":    {example(t, "transfer/quant.csv")},
		"features": {example(t, "transfer/features.csv")},
		"nsd":      {"2"},
	}
	saved, err := Open(t.Context(), run(decode(t, files.With("ppm", "3")), nil), func(warning string) { t.Error(warning) })
	must(t, err)
	changed, err := saved.Settings(settings.Options{"grid-ppm": {"4,8"}, "no-report": {"true"}})
	must(t, err)
	again := run(changed, saved)
	direct := run(decode(t, files.With("grid-ppm", "4,8")), nil)
	if testkit.Read(t, again+"/summary.json") != testkit.Read(t, direct+"/summary.json") {
		t.Error("the summaries, which have the checksums of all tables, differ")
	}

	// This process counts the grid for Recompute, where the fleet did for the folder.
	same, err := saved.Settings(nil)
	must(t, err)
	var warnings []string
	for _, s := range []settings.Settings{same, changed} {
		_, err = saved.Recompute(t.Context(), s, nil, func(warning string) { warnings = append(warnings, warning) })
		must(t, err)
	}
	if len(warnings) != 1 || !strings.Contains(warnings[0], "brings them up to date") {
		t.Errorf("only other settings give other transfers, but the warnings are %q", warnings)
	}
}

func TestSavedSettingsThatCannotBeRead(t *testing.T) {
	for key, want := range map[string]string{"later": "old was saved with --later, which", "fdr": "old is damaged"} {
		saved := &Saved{Dir: "old"}
		saved.Options = settings.Options{key: {"x"}}
		if _, err := saved.Settings(nil); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: %v", key, err)
		}
	}
}

func TestAStudyKeepsItsGroupsApartAndGoesOnPastAFailure(t *testing.T) {
	table := filepath.Join(t.TempDir(), "runs.csv")
	rows := "run,group,features\n"
	for _, run := range []string{"a1", "a2", "b1", "c9"} {
		rows += fmt.Sprintf("%s,%s,%s\n", run, run[:1], example(t, "study/"+run+".features.tsv"))
	}
	must(t, os.WriteFile(table, []byte(rows), 0o600))
	s := decode(t, settings.Options{"ident": {example(t, "study/evidence.txt")}, "runs": {table}, "within-groups": {"true"}})
	fleet := newFleet(t)
	run := func(from *Saved) (summary *Summary, dir string) {
		st, err := NewStudy(s, from, t.TempDir(), ignore)
		must(t, err)
		finished := 0
		summary, err = st.Run(t.Context(), fleet, nil, func(Outcome) { finished++ })
		if err != nil || finished != 4 || !slices.Equal(summary.Failed, []string{"c9"}) {
			t.Fatalf("%d runs finished, with %+v: %v", finished, summary, err)
		}
		return summary, st.Dir
	}
	summary, dir := run(nil)
	a1, a2, b1 := summary.Runs[0], summary.Runs[1], summary.Runs[2]
	if !slices.Equal(a1.IdentRuns, []string{"a1", "a2"}) || a1.Result.Ident != a2.Result.Quant {
		t.Errorf("a1 gets %d peptides from %q, and a2 has %d", a1.Result.Ident, a1.IdentRuns, a2.Result.Quant)
	}
	if b1.Result.Transfers != 0 || summary.Transfers != a1.Result.Transfers+a2.Result.Transfers {
		t.Errorf("b1, which is alone in its group, has %d of %d transfers", b1.Result.Transfers, summary.Transfers)
	}
	statuses := testkit.Read(t, dir+"/matrix_status.csv")
	if !strings.Contains(statuses, ",not_in_group,") || strings.Count(statuses, ",run_failed") != summary.Peptides {
		t.Errorf("%.300s", statuses)
	}

	saved, err := Open(t.Context(), dir, ignore)
	must(t, err)
	if _, again := run(saved); testkit.Read(t, again+"/matrix.csv") != testkit.Read(t, dir+"/matrix.csv") {
		t.Error("the saved study gives another matrix")
	}
}

func TestASavedStudyNamesNoFolderOutsideItself(t *testing.T) {
	dir := t.TempDir()
	must(t, os.WriteFile(dir+"/summary.json", []byte(`{"version": 1, "runs": [{"run": "../up"}]}`), 0o600))
	if _, err := Open(t.Context(), dir, ignore); !strings.Contains(fmt.Sprint(err), "cannot be that of a folder") {
		t.Error(err)
	}
}

func TestASummarySaysEachWarningOnceAndOnlyCommonNotes(t *testing.T) {
	outcome := func(name string, warnings, notes string) Outcome {
		return Outcome{Run: Run{Name: name}, Result: &study.Figures{Warnings: strings.Fields(warnings), Notes: strings.Fields(notes)}}
	}
	s := Summary{Runs: []Outcome{outcome("a", "x y", "m n"), outcome("b", "y", "n"), outcome("c", "z x y", "o n")}}
	if got := s.Warnings(); !slices.Equal(got, []string{"a, c: x", "every run: y", "c: z"}) {
		t.Error(got)
	}
	s.Runs = append(s.Runs, Outcome{Error: "failed"})
	if got := s.Notes(); !slices.Equal(got, []string{"n"}) {
		t.Error(got)
	}
}
