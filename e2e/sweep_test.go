//go:build unix

package e2e

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

// rowsWith returns the rows that have a value in a column, without that column.
func rowsWith(rows []record, column, value string) (found []record) {
	for _, row := range rows {
		if row[column] == value {
			row = maps.Clone(row)
			delete(row, column)
			found = append(found, row)
		}
	}
	return found
}

func (u *user) mustEqualRows(what string, got, want []record) {
	u.Helper()
	if len(want) == 0 || !slices.EqualFunc(got, want, maps.Equal) {
		u.Errorf("%s: got %d rows that are not the %d wanted", what, len(got), len(want))
	}
}

func TestASweptComparisonEqualsOneForEachValue(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	u := newUser(t)
	u.simulate("in.fasta", slices.Repeat([]int{300}, 50)...)
	u.write("acids.txt", "DE")
	job := "compare in.fasta -e costly -e trypsin -m 0,1 --min-length 7 --max-length 30 --plugin " + u.costly()
	_, url := u.serve("127.0.0.1:0")
	u.worker(url + " --plugin " + u.costly())
	u.says(job+" --sweep Costly.after=W,KRF,@acids.txt -o swept --nats "+url, "costly.after=", "costly@1 after=")
	for _, value := range []string{"W", "KRF", "@acids.txt"} {
		u.pepfleet(job + " --plugin-option costly.after=" + value + " -o single")
		for _, name := range []string{"summary.tsv", "proteins.tsv", "combinations.tsv", "lengths.tsv"} {
			u.mustEqualRows(value+" in "+name, rowsWith(u.table("swept/"+name), "costly.after", value), u.table("single/"+name))
		}
	}
	// Trypsin wins with either value, so the plugin's own result decides between them.
	u.says(job+" --sweep costly.after=B,W -o tied", "is trypsin", "costly.after=W")
	if !strings.Contains(u.contents("swept/report.html"), "Options of plugins") {
		t.Error("the report has no plot of the sweep")
	}

	// This objective wants the least coverage, which the rare W gives.
	job += " --sweep costly.after=KR,W --objective costly -o judged"
	u.says(job+" --plugin-option costly.column=coverage", "The objective chooses costly", "no missed cleavage", "costly.after=W")
	row := rowsWith(u.table("judged/summary.tsv"), "costly.after", "W")[0]
	if row["rank"] != "1" || row["objective"] != "-"+row["coverage"] {
		t.Error(row)
	}
	u.refuses(job, "plugin costly@1: it rules out every cell")
	u.refuses(job+" --sweep costly.atfer=K", `has no option "atfer"`)
	u.refuses(job+" --sweep costly.after=K", "costly.after has two axes")
	u.refuses(job+" --sweep other.after=K", `"other" is not among the enzymes`)
	u.refuses(job+" --sweep costly.ppm=1,many", "plugin costly@1", "option ppm")
}

func TestASweptTransferEqualsOneForEachValue(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	u := newUser(t)
	exampleRuns().Save(t, u.dir)
	plugin := " --plugin " + u.costly()
	job := transfer + " --grid-ppm 10,20 --grid-nsd 2,4 --imdiff 2 --span 0.1,0.3 --score costly" + plugin
	_, url := u.serve("127.0.0.1:0")
	u.worker(url + plugin)
	u.says(job+" --sweep costly.ppm=1,15,2 -o swept --nats "+url, "costly.ppm=15", `costly@1 ppm="15"`)
	for _, value := range []string{"1", "2", "15"} {
		u.pepfleet(job + " --no-report --plugin-option costly.ppm=" + value + " -o single")
		u.mustEqualRows(value, rowsWith(u.table("swept/grid.csv"), "costly.ppm", value), u.table("single/grid.csv"))
	}
	u.run("cmp", "swept/matched.csv", "single/matched.csv")
	u.pepfleet("plot swept sweep -o sweep.svg" + plugin)
	u.refuses("plot single sweep -o sweep.svg"+plugin, "no option of a scorer was swept")
	u.pepfleet("transfer --from swept -o again" + plugin)
	u.run("cmp", "swept/grid.csv", "again/grid.csv")

	// This objective wants the fewest transfers.
	u.says("transfer --from swept -o judged --objective costly --plugin-option costly.column=n_unique"+plugin,
		"costly.ppm=1 ", "by objective")
	u.pepfleet("transfer --from judged -o again" + plugin)
	u.run("cmp", "judged/matched.csv", "again/matched.csv")
	u.refuses(transfer+" --sweep costly.ppm=1,2 -o none"+plugin, `"costly" is not the plugin of --score`)
}

func TestEachRunOfAStudyHasItsSweep(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	u := newUser(t)
	u.must(os.CopyFS(u.dir, os.DirFS(filepath.Join(testkit.Root(t), "examples", "study"))))
	plugin := " --plugin " + u.costly()
	u.pepfleet("transfer --ident evidence.txt --runs runs.tsv --no-report --score costly --sweep costly.ppm=1,15 -o study" + plugin)
	u.pepfleet("transfer --from study --no-report -o again" + plugin)
	widest := func(dir string) []record { return rowsWith(u.table(dir+"/a1/grid.csv"), "costly.ppm", "15") }
	u.mustEqualRows("a1", widest("again"), widest("study"))
}
