//go:build unix

package e2e

import (
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// tree has the content of every file below a folder, hidden or not.
func (u *user) tree(dir string) record {
	u.Helper()
	files := record{}
	u.must(fs.WalkDir(os.DirFS(u.abs(dir)), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files[name] = u.contents(dir + "/" + name)
		}
		return err
	}))
	return files
}

// talk returns what a command that must succeed says.
func (u *user) talk(line string) string {
	u.Helper()
	return u.run("sh", "-c", "pepfleet "+line+" 2>&1")
}

func TestAKilledStudyResumesWhileTheOldOneStands(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	exampleStudy().Save(t, u.dir)
	const rerun = everyday + " --max-q 0.05 --workers 1 -o "
	u.pepfleet(rerun + "want")
	u.pepfleet(everyday + " -o out")
	u.write("out/a1/notes.txt", "mine")
	old := u.tree("out")

	// The last run's features are a pipe that gives nothing, so the study is sure to be unfinished when it is killed.
	u.must(os.Rename(u.abs("b2.features.tsv"), u.abs("aside")))
	u.must(syscall.Mkfifo(u.abs("b2.features.tsv"), 0o600))
	const staged = "out/.pepfleet-unfinished/steps/"
	killed, _ := u.stall(rerun+"out", staged+"a2/summary.json")
	u.signal(killed, syscall.SIGKILL)
	_ = killed.Wait()
	now := u.tree("out")
	maps.DeleteFunc(now, func(name, _ string) bool { return strings.HasPrefix(name, ".pepfleet") })
	if !maps.Equal(now, old) {
		t.Error("the old study has changed")
	}
	finished, err := os.Stat(u.abs(staged + "a1/matched.csv"))
	u.must(err)

	u.must(os.Rename(u.abs("aside"), u.abs("b2.features.tsv")))
	if said := u.talk(rerun + "out"); !strings.Contains(said, "3 runs that an earlier command had finished") {
		t.Error(said)
	}
	if moved, err := os.Stat(u.abs("out/a1/matched.csv")); err != nil || !os.SameFile(moved, finished) {
		t.Errorf("a finished run was not just renamed: %v", err)
	}
	want := u.tree("want")
	want["a1/notes.txt"] = "mine"
	if !maps.Equal(u.tree("out"), want) {
		t.Error("the resumed study is not the undisturbed one")
	}
}

func TestOnlyTheRunsWhoseInputsOrSettingsChangedAreAnalysedAgain(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.plgsStudy()
	u.write("features2.csv", u.contents("features.csv"))
	const header, one, two = "run,quant,features,group\n", "one,quant2.csv,features.csv,x\n", "two,quant.csv,features2.csv,"
	u.write("runs.csv", header+one)
	dropLastRow := func(name string) {
		text := strings.TrimRight(u.contents(name), "\r\n")
		u.write(name, text[:strings.LastIndex(text, "\n")+1])
	}
	u.write("db.fasta", u.contents("proteins.fasta"))
	line := "transfer --ident ident.csv --runs runs.csv --fasta db.fasta --unique database --within-groups --no-report --ppm 8 --nsd 2"
	u.pepfleet(line + " -o out")
	for _, c := range []struct {
		what, kept string
		change     func()
	}{
		{"a run is added", "one", func() { u.write("runs.csv", header+one+two+"y\n") }},
		{"files are touched", "one two", func() { u.run("touch", "ident.csv", "features.csv", "db.fasta") }},
		{"features change", "one", func() { u.write("features2.csv", u.contents("features2.csv")+"\n") }},
		{"a result is damaged", "two", func() { dropLastRow("out/one/matched.csv") }},
		{"a group gains peptides", "two", func() { u.write("runs.csv", header+one+two+"x\n") }},
		{"the database changes", "", func() { u.write("db.fasta", u.contents("db.fasta")+">more\nAAAK\n") }},
		{"the identifications change", "", func() { dropLastRow("ident.csv") }},
		{"a setting changes", "", func() { line += " --max-q 0.1" }},
	} {
		before := map[string]os.FileInfo{}
		for _, run := range []string{"one", "two"} {
			before[run], _ = os.Stat(u.abs("out/" + run + "/summary.json"))
		}
		c.change()
		u.pepfleet(line + " -o out")
		for run, old := range before {
			now, err := os.Stat(u.abs("out/" + run + "/summary.json"))
			u.must(err)
			if kept := old != nil && now.ModTime().Equal(old.ModTime()); kept != strings.Contains(c.kept, run) {
				t.Errorf("%s: run %s was kept: %t", c.what, run, kept)
			}
		}
	}
	u.pepfleet(line + " -o want")
	if !maps.Equal(u.tree("out"), u.tree("want")) {
		t.Error("the study is not that of a new folder")
	}
}

func TestARerunThatFailsLeavesTheOldStudyAndRevivesNoRun(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	exampleStudy().Save(t, u.dir)
	u.pepfleet(everyday + " -o out")
	old := u.tree("out")
	u.refuses(everyday+" --features-columns mass=absent -o out", "4 of 4 runs failed", "the earlier study in out is left as it was")
	if !maps.Equal(u.tree("out"), old) {
		t.Error("the old study has changed")
	}

	u.write("b1.features.tsv", "damaged\n")
	u.refuses(everyday+" -o out", "run b1 failed", "1 of 4 runs failed: b1")
	if u.contents("out/b1/summary.json") != old["b1/summary.json"] {
		t.Error("the failed run's old folder has changed")
	}
	for _, dir := range []string{"out", "again"} {
		u.refuses("transfer --from out -o "+dir, "run b1 failed: it had failed in the saved study: ", "1 of 4 runs failed: b1")
		for peptide, status := range u.cells(dir + "/matrix_status.csv")["b1"] {
			if status != "run_failed" {
				t.Fatalf("%s is %s in %s", peptide, status, dir)
			}
		}
	}
}

func TestMissingInputsAreNamedFirstAndFailedRunsAreCountedAsFailed(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.plgsStudy()
	u.write("runs.csv", "run,quant,features,ident\nother,quant3.csv,features3.csv,\none,quant.csv,features.csv,\n"+
		"lost,no-quant.csv,no-features.csv,\nalone,quant2.csv,features2.csv,no-ident.csv\n")
	const line = "transfer --ident ident.csv --runs runs.csv --no-report -o out"
	_, url := u.serve("127.0.0.1:0")

	// The fleet has no worker yet, so no work can have been done.
	_, await := u.start(line + " --nats " + url)
	if rest, _ := await("run alone failed: "); !strings.Contains(rest, "no-ident.csv") || !strings.Contains(rest, "features2.csv") {
		t.Error(rest)
	}
	_, pages := u.monitored("worker --storage " + u.dir + " --nats " + url)
	u.awaitPage(pages+"/metrics", `^pepfleet_task_duration_seconds_count\{kind="study",outcome="done"\} 1$`)
	u.awaitPage(pages+"/metrics", `^pepfleet_task_duration_seconds_count\{kind="study",outcome="failed"\} 1$`)
	u.awaitFile("out/summary.json")
	failures := byColumn(u.table("out/run_summary.csv"), "run", "error")
	lost := failures["lost"]
	if !strings.Contains(lost, "no-quant.csv") || !strings.Contains(lost, "no-features.csv") || failures["one"] != "" {
		t.Error(failures)
	}

	u.refuses("transfer --ident absent.csv --runs runs.csv -o none", "absent.csv", "no-quant.csv", "no-features.csv", "no-ident.csv")
	if left, _ := filepath.Glob(u.abs("none*")); left != nil {
		t.Errorf("%q was made", left)
	}
}
