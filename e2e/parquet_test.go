//go:build unix

package e2e

import (
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

// arrowProgram is in Go's build cache, once the first test has asked for it.
var arrowProgram struct {
	sync.Once
	path []byte
	err  error
}

// arrow prints Parquet files as Apache Arrow reads them; see tools/arrow.
func (u *user) arrow(files ...string) string {
	u.Helper()
	arrowProgram.Do(func() {
		build := exec.Command("go", "tool", "-n", "arrow")
		build.Dir, build.Stderr = filepath.Join(testkit.Root(u), "e2e", "tools", "arrow"), u.Output()
		arrowProgram.path, arrowProgram.err = build.Output()
	})
	if arrowProgram.err != nil {
		u.Fatalf("cannot build the Arrow reader: %v", arrowProgram.err)
	}
	return u.run(strings.TrimSpace(string(arrowProgram.path)), files...)
}

// sameAsTable compares what arrow printed with a TSV file, numbers by their values.
func (u *user) sameAsTable(what, printed, table string) {
	u.Helper()
	got, want := strings.Split(printed, "\n"), strings.Split(table, "\n")
	if len(got) != len(want) {
		u.Fatalf("%s: %d lines, not %d", what, len(got), len(want))
	}
	fields := strings.Split(got[0], "\t")
	for line := range want[:len(want)-1] {
		cells := strings.Split(want[line], "\t")
		for i, cell := range cells {
			number, err := strconv.ParseFloat(cell, 64)
			switch _, kind, _ := strings.Cut(fields[i], ":"); {
			case line == 0:
				cells[i] += ":" + kind
			case cell == "":
				cells[i] = `\N`
			case err == nil && kind == "float64":
				cells[i] = strconv.FormatFloat(number, 'f', -1, 64)
			}
		}
		if row := strings.Join(cells, "\t"); got[line] != row {
			u.Fatalf("%s, line %d:\n got %s\nwant %s", what, line+1, got[line], row)
		}
	}
}

func TestArrowReadsTheRowsOfTheTable(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	u := newUser(t)
	u.simulate("in.fasta", slices.Repeat([]int{60}, 300)...) // over 256 labels
	u.simulate("long.fasta", 70_000)                         // many row groups
	u.write("odd.fasta", ">sp|P1|A 4,4'-é \"y\"\nMAXKBKGGR*CMK\n>bare\nXXK\n>\nMK\n")
	all := " --columns " + strings.Join(column.DigestTable.Names(), ",")
	u.pepfleet("index build odd.fasta --min-length 4 -o db")
	for _, job := range []string{
		"odd.fasta in.fasta -m 1",
		"odd.fasta --index db",
		"odd.fasta --index db --max-length 3",
		"odd.fasta in.fasta -e trypsin -e glu-c --variable-mod Oxidation@M --fixed-mod +57.02@C" + all,
		"odd.fasta --score faulty --plugin " + u.faulty(),
		"-s XXK --columns description,mass,pmf",
		"odd.fasta --min-length 99",
		"long.fasta -e unspecific --max-length 4 --columns start,mass",
	} {
		u.pepfleet("digest -o out.parquet " + job)
		u.sameAsTable(job, u.arrow("out.parquet"), u.output("digest "+job))
	}

	u.pepfleet("digest odd.fasta --index db --columns n_proteins -o counts.parquet")
	if counts := u.arrow("counts.parquet"); !strings.HasPrefix(counts, "n_proteins:int32\n") {
		t.Errorf("the counts of an index are %.40s", counts)
	}

	const job = "digest odd.fasta in.fasta -e unspecific --max-length 10 -f parquet"
	u.write("stdout.parquet", u.output(job+" --workers 1"))
	want := u.arrow("stdout.parquet")
	if schema := "protein:utf8\tstart:int32\tend:int32\tmissed:int32\tsequence:utf8\tmass:float64\n"; !strings.HasPrefix(want, schema) {
		t.Errorf("the schema is %.100s", want)
	}
	_, url := u.serve("127.0.0.1:0")
	u.worker(url)
	if u.output(job+" --nats "+url) != u.contents("stdout.parquet") {
		t.Error("the bytes depend on the workers")
	}
	for _, compression := range []string{"gz", "zst"} {
		u.pepfleet(job + " --compress " + compression + " --parts " + compression)
		if names := u.partsIn(compression); len(names) < 2 || u.arrow(names...) != want {
			t.Errorf("%s: the rows of %v are not those of the file", compression, names)
		}
	}
}
