package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

func TestMasterAgainstSynapter(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	u := newUser(t)
	files, _ := filepath.Glob(testkit.Shared(t, "data/plgs/full/HDMSe_*"))
	database := testkit.Shared(t, "data/plgs/full/EcoliK12_enolase_UPSsimga_NB.fasta.gz")
	for _, limit := range []string{"0.025", "0.02"} {
		u.run("pepfleet", append([]string{"master", "estimate", "--fasta", database, "--master-fdr", limit, "-o", "fdr.tsv"}, files...)...)
		got := testkit.Table(t, filepath.Join(u.dir, "fdr.tsv"))
		want := testkit.Table(t, testkit.Shared(t, "reference/synapter/full/master_fdr.tsv"))
		if len(got) != len(want) {
			t.Fatalf("got %d combinations, want %d", len(got), len(want))
		}
		for i, row := range got {
			want[i]["best"] = want[i]["best_at_"+limit]
			for name, value := range row {
				if value != want[i][name] {
					t.Errorf("%s is %s in %v", name, value, want[i])
				}
			}
		}
	}

	u.run("pepfleet", append([]string{"master", "build", "-o", "master"}, files...)...)
	stored := map[string]map[string]string{}
	for _, row := range testkit.Table(t, filepath.Join(u.dir, "master")) {
		stored[row["precursor.leID"]] = row
	}
	for name, suffix := range map[string]string{"master1.tsv.gz": "", "master2.tsv.gz": ".master2"} {
		want := testkit.Table(t, testkit.Shared(t, "reference/synapter/full/"+name))
		for _, w := range want {
			var rt, wantRT float64
			got := stored[w["precursor.leID"]]
			_, err := fmt.Sscan(got["precursor.retT"+suffix]+" "+w["precursor.retT"], &rt, &wantRT)
			if err != nil || len(stored) != len(want) || got["peptide.seq"] != w["peptide.seq"] ||
				got["from_file"+suffix] != w["from_file"] || max(rt-wantRT, wantRT-rt) > 1e-7 {
				t.Fatalf("%s: got %v, want %v", name, got, w)
			}
		}
	}
}

func TestManyRunsAreNotSearchedUnannounced(t *testing.T) {
	t.Parallel()
	u, args := newUser(t), []string{"master", "estimate"}
	for i := range 40 {
		name := fmt.Sprintf("run%d.tsv", i)
		err := os.WriteFile(filepath.Join(u.dir, name),
			fmt.Appendf(nil, "sequence\tmass\trt\n%sK\t900\t10\n", strings.Repeat("A", i)), 0o600)
		if err != nil {
			t.Fatal(err)
		}
		args = append(args, name)
	}
	u.fails(u.command("pepfleet", args...),
		"40 runs have 1.099511628e+12 combinations, and the limit is 100000; use --max-runs 3, or --greedy")
	const pairs = 40 * 39 / 2
	for flag, want := range map[string]int{"--max-runs=3": pairs + pairs*38/3, "--greedy": pairs + 38*39/2} {
		if got := strings.Count(u.run("pepfleet", append(args, flag)...), "\n") - 1; got != want {
			t.Errorf("%s: got %d combinations, want %d", flag, got, want)
		}
	}
}

// The run that set the master's times needs the second master, though its peptides take their features' times.
func TestAMasterOfAReportServesEachOfItsRuns(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	u := newUser(t)
	if err := os.CopyFS(u.dir, os.DirFS(filepath.Join(testkit.Root(t), "examples", "study"))); err != nil {
		t.Fatal(err)
	}
	u.pepfleet("master build evidence.txt -o master.tsv")
	seconds := 0
	for _, run := range []string{"a1", "b1", "a2", "b2"} {
		u.pepfleet(fmt.Sprintf(
			"transfer --ident master.tsv --quant evidence.txt --quant-run %s --features %[1]s.features.tsv --no-report -o out", run))
		seconds += strings.Count(testkit.Read(t, filepath.Join(u.dir, "out", "log.txt")), "master 2 of 4 runs is used")
	}
	if seconds != 1 {
		t.Errorf("%d runs got the second master, want 1", seconds)
	}
}
