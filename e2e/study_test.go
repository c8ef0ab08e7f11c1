//go:build unix

package e2e

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

const everyday = "transfer --ident evidence.txt --runs runs.tsv --no-report"

func exampleStudy() simulatedStudy { return simulateStudy(4, 250, 1) }

func TestTheExampleStudyIsTheSimulation(t *testing.T) {
	exampleStudy().mustBeIn(t, filepath.Join(testkit.Root(t), "examples", "study"))
}

// cells returns a matrix by run, and then by peptide.
func (u *user) cells(path string) map[string]record {
	rows, columns := u.table(path), map[string]record{}
	for run := range rows[0] {
		columns[run] = byColumn(rows, "peptide", run)
	}
	return columns
}

func TestAStudyFromOneReport(t *testing.T) {
	t.Parallel()
	u, study := newUser(t), simulateStudy(5, 600, 2)
	study.Save(t, u.dir)
	for _, flags := range []string{"", "--max-q 0.01", "--within-groups", "--merged transfer"} {
		u.pepfleet(everyday + " -o out " + flags)
		values, statuses := u.cells("out/matrix.csv"), u.cells("out/matrix_status.csv")
		var right, wrong, possible float64
		for run, amounts := range study.Amounts {
			for name, status := range statuses[run] {
				want, own := fmt.Sprintf("%.0f", amounts[name]), study.Identified[run][name]
				switch got := values[run][name]; {
				case own && (status != "identified" || got != want) && status != "identified_no_feature", !own && status == "identified":
					wrong++
				case (got != "") != (status == "identified" || status == "transferred"):
					t.Errorf("%q: %s in %s is %s, with the value %q", flags, name, run, status, got)
				case status == "transferred" && got == want:
					right++
				case status == "transferred":
					wrong++
				}
				if !own && amounts[name] > 0 && status != "not_in_group" {
					possible++
				}
			}
			for name, own := range study.Identified[run] {
				if own && !strings.HasPrefix(statuses[run][name], "identified") {
					t.Errorf("%q: %s identified %s, which is %q", flags, run, name, statuses[run][name])
				}
			}
		}
		if right < 0.9*possible || wrong > 0.02*right {
			t.Errorf("%q: %g right and %g wrong of %g", flags, right, wrong, possible)
		}
		t.Logf("%q: %g right and %g wrong of %g", flags, right, wrong, possible)
		for name, status := range statuses["b1"] {
			inGroup := study.Identified["b1"][name] || study.Identified["b2"][name]
			if (status == "not_in_group") != (flags == "--within-groups" && !inGroup) {
				t.Errorf("%q: %s is %s in b1", flags, name, status)
			}
		}
	}
}

func TestAStudysQValuesAreThoseOfItsTransfers(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	exampleStudy().Save(t, u.dir)
	u.pepfleet(everyday + " -o out")
	least, transfers := 1.0, 0
	for _, row := range u.table("out/a1/matched.csv") {
		if q, err := strconv.ParseFloat(row["transfer_q"], 64); err == nil && row["status"] != "identified" {
			least, transfers = min(least, q), transfers+1
		}
	}
	// The estimate adds one false transfer, so the run's own peptides would show as a q-value below this.
	if least < 1/float64(transfers)-1e-9 || least > 0.05 {
		t.Errorf("the least q-value of %d is %g", transfers, least)
	}
}

func TestARunOfAStudyIsThatRunAlone(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	exampleStudy().Save(t, u.dir)
	u.pepfleet(everyday + " --within-groups -o study")
	u.pepfleet("transfer --config study/b2/settings.yaml -o alone")
	if !maps.Equal(u.results("alone"), u.results("study/b2")) {
		t.Error("the tables differ")
	}
	u.pepfleet("transfer --config study/settings.yaml -o again")
	u.pepfleet(everyday + " --within-groups --max-q 0.02 -o direct")
	for name := range exampleStudy().Files {
		u.must(os.Remove(u.abs(name)))
	}
	if !maps.Equal(u.results("again"), u.results("study")) {
		t.Error("the study's settings gave other tables")
	}
	u.pepfleet("transfer --from study --max-q 0.02 -o study")
	if !maps.Equal(u.results("direct"), u.results("study")) || !maps.Equal(u.results("direct/a1"), u.results("study/a1")) {
		t.Error("matching the saved study again gave other tables")
	}
}

// plgsStudy has three runs. The second identifies no peptide of the first protein, and the third is of other samples.
func (u *user) plgsStudy() {
	runs := exampleRuns()
	kept := slices.DeleteFunc(strings.SplitAfter(runs.Files["quant.csv"], "\n"),
		func(line string) bool { return strings.HasPrefix(line, "SIM001,") })
	other := simulateRuns(60, 9).Files
	maps.Copy(runs.Files, record{
		"quant2.csv": strings.Join(kept, ""), "quant3.csv": other["quant.csv"], "features3.csv": other["features.csv"],
		"runs.csv": "run,quant,features,group\none,quant.csv,features.csv,x\nother,quant3.csv,features3.csv,x\n" +
			"absent,quant.csv,nowhere.csv,z\n2 #b,quant2.csv,features.csv,y\n",
	})
	runs.Save(u, u.dir)
}

func TestRunsThatFailAreNamedAndTheOthersFinish(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.plgsStudy()
	const line = "transfer --ident ident.csv --runs runs.csv -o "
	code := u.refuses(line+"out", "run other failed: ", "0 anchors found, 80 needed",
		"run absent failed: ", "nowhere.csv", "2 of 4 runs failed: other, absent")
	if code != 1 {
		t.Errorf("exit code %d", code)
	}
	u.pepfleet("transfer --ident ident.csv --quant quant.csv --features features.csv --no-report -o single")
	matched, values, statuses := u.table("single/matched.csv"), u.cells("out/matrix.csv"), u.cells("out/matrix_status.csv")
	if !maps.Equal(values["one"], byColumn(matched, "peptide.seq", "Counts")) ||
		!maps.Equal(statuses["one"], byColumn(matched, "peptide.seq", "status")) ||
		!maps.Equal(values["one"], u.cells("single/matrix.csv")["quant"]) {
		t.Error("the matrix is not the run's own result")
	}
	first := matched[0]["peptide.seq"]
	if values["other"][first] != "" || statuses["other"][first] != "run_failed" || values["2 #b"][first] == "" {
		t.Errorf("%s: %q, %q, %q", first, values["other"][first], statuses["other"][first], values["2 #b"][first])
	}
	if text := checkPage(t, u.abs("out/report.html")); !strings.Contains(text, "0 anchors found") || !strings.Contains(text, "2 #b") {
		t.Error(text)
	}

	if code := u.refuses(line + "grouped --within-groups --no-report"); code != 1 {
		t.Errorf("exit code %d", code)
	}
	grouped, own := u.cells("grouped/matrix_status.csv"), byColumn(u.table("single/quant.csv"), "peptide.seq", "protein.Accession")
	for name, status := range grouped["2 #b"] {
		if own[name] == "" || (status == "not_in_group") != (own[name] == "SIM001") {
			t.Errorf("%s of %q is %s", name, own[name], status)
		}
	}
}

func TestAStudyOnAFleetWithAndWithoutSharedStorage(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.plgsStudy()
	u.write("runs.csv", "run,quant,features\none,quant.csv,features.csv\ntwo,quant2.csv,features.csv\n")
	const line = "transfer --ident ident.csv --runs runs.csv --fasta proteins.fasta --no-report -o "
	u.pepfleet(line + "here")
	for dir, storage := range (record{"sent": "", "shared": " --storage " + u.dir}) {
		_, url := u.serve("127.0.0.1:0")
		u.background("worker --slots 2 --nats "+url+storage, "worker ready")
		u.pepfleet(line + dir + " --nats " + url)
		// A run's summary has the checksums of its other files.
		for _, name := range []string{"matrix.csv", "summary.json", "one/summary.json", "two/summary.json"} {
			if u.contents(dir+"/"+name) != u.contents("here/"+name) {
				t.Errorf("%s/%s differs", dir, name)
			}
		}
	}
}

func TestTablesOfRunsThatCannotWork(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	exampleRuns().Save(t, u.dir)
	for rows, want := range (record{
		"../up,quant.csv,features.csv":                       `runs.csv:2: the run's name "../up" cannot be that of a folder`,
		"matrix.csv,quant.csv,features.csv":                  "runs.csv:2: the name \"matrix.csv\" is needed",
		"a,quant.csv,features.csv\nA,quant.csv,features.csv": "runs.csv:3: the run A is on line 2 too",
		"a,quant.csv,":    "runs.csv:2: the run a has no file of features",
		"a,,features.csv": "the run a has no quant file",
		"":                "runs.csv names no run",
	}) {
		u.write("runs.csv", "run,quant,features\n"+rows)
		if code := u.refuses("transfer --ident ident.csv --runs runs.csv -o out", want); code != 1 {
			t.Errorf("exit code %d", code)
		}
		if _, err := os.Stat(u.abs("out")); err == nil {
			t.Errorf("%q: the output folder was made", rows)
		}
	}
}
