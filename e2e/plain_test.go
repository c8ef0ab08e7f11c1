//go:build unix

package e2e

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

// plainRuns writes two simulated runs of n peptides. Run a identifies those below
// aTo, and run b, which comes a minute later, those from bFrom on.
func (u *user) plainRuns(n, aTo, bFrom int, noiseMin float64) {
	s := &simulator{Rand: rand.New(rand.NewPCG(1, 2))}
	a, b, features := "sequence,mass,rt\n", "sequence,mass,rt\n", "id,mass,rt,intensity\n"
	for i := range n {
		seq, mass, rt := s.sequence(), 800+2000*s.Float64(), 10+float64(s.IntN(8000))/100
		later := rt + 1 + noiseMin*s.NormFloat64()
		features += fmt.Sprintf("f%d,%.4f,%.4f,%d\n", i, mass, later, 1000+i)
		if i < aTo {
			a += fmt.Sprintf("%s,%.4f,%.4f\n", seq, mass, rt)
		}
		if i >= bFrom {
			b += fmt.Sprintf("%s,%.4f,%.4f\n", seq, mass, later)
		}
	}
	simulation{Files: record{"a.csv": a, "b.csv": b, "features.csv": features}}.Save(u, u.dir)
}

func (u *user) mustTransfer(ident string, least int) {
	u.Helper()
	u.pepfleet("transfer --quant b.csv --features features.csv --no-report -o out --ident " + ident)
	if got := strings.Count(u.contents("out/matrix_status.csv"), ",transferred\n"); got < least {
		u.Errorf("--ident %s: %d transfers, want at least %d", ident, got, least)
	}
}

func TestTimesWithoutAnyNoiseAreAllTransferred(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	for _, n := range []int{30, 400} {
		u.plainRuns(n, n, n/2, 0)
		u.mustTransfer("a.csv", n)
	}
}

func TestARepeatedRowDoesNotCompeteWithItself(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.plainRuns(200, 200, 100, 0.05)
	header, rows, _ := strings.Cut(u.contents("a.csv"), "\n")
	u.write("a.csv", header+"\n"+rows+rows)
	u.mustTransfer("a.csv", 195)
	if u.summary("out")["ident"] != "200" {
		t.Error(u.summary("out"))
	}
}

func TestAMastersRowsOfTheQuantRunAreNoAnchors(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.plainRuns(1900, 1000, 910, 0.1)
	u.pepfleet("master build a.csv b.csv -o master.tsv")
	u.mustTransfer("master.tsv", 1850)
	if u.summary("out")["merged"] != "90" {
		t.Error(u.summary("out"))
	}
}

func TestARunThatIsAloneInItsGroupKeepsItsOwn(t *testing.T) {
	t.Parallel()
	u, study := newUser(t), simulateStudy(3, 250, 1)
	study.Save(t, u.dir)
	u.pepfleet("transfer --ident evidence.txt --runs runs.tsv --within-groups --correct-intensity --max-q 0.05 -o first")
	u.pepfleet("transfer --from first --no-report -o out")
	values, statuses := u.cells("out/matrix.csv"), u.cells("out/matrix_status.csv")
	for name, own := range study.Identified["b1"] {
		if own != (values["b1"][name] != "") {
			t.Errorf("%s: %q", name, values["b1"][name])
		}
	}
	for _, row := range u.table("out/run_summary.csv") {
		if want := strings.Count(fmt.Sprint(statuses[row["run"]]), ":transferred"); row["transfers"] != fmt.Sprint(want) {
			t.Errorf("%v, and the matrix has %d transfers", row, want)
		}
	}
}
