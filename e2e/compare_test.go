//go:build unix

package e2e

import (
	"encoding/json"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

// comparison runs compare, and returns the files that it wrote.
func (u *user) comparison(flags string) map[string]string {
	u.Helper()
	dir := u.TempDir()
	u.pepfleet("compare " + flags + " -o " + dir)
	paths, _ := filepath.Glob(filepath.Join(dir, "*"))
	files := map[string]string{}
	for _, path := range paths {
		files[filepath.Base(path)] = testkit.Read(u, path)
	}
	if files["summary.tsv"] == "" || files["report.html"] == "" {
		u.Fatalf("compare wrote only %q", paths)
	}
	return files
}

func TestCompareDoesNotDependOnTheFleet(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.simulate("in.fasta", slices.Repeat([]int{400}, 1500)...) // more than one message, and than one task
	u.write("targets.txt", "S3\nS1400\n")
	plugin := " --plugin " + u.faulty()
	_, url := u.serve("127.0.0.1:0")
	u.background("worker --slots 3 --nats "+url+plugin, "worker ready")
	const flags = "in.fasta --targets targets.txt -m 0,1 --min-length 4 --max-length 9,30 --il-equal -e asp-n,faulty,faulty+glu-c"
	want := u.comparison(flags + plugin + " --workers 1")
	if !maps.Equal(want, u.comparison(flags+plugin+" --nats "+url)) {
		t.Error("the folders differ")
	}
	// Without a fault to play, the plugin cuts as trypsin does.
	builtIn := u.comparison(strings.ReplaceAll(flags, "faulty", "trypsin") + " --workers 4")
	for _, name := range []string{"summary.tsv", "proteins.tsv", "targets.tsv", "combinations.tsv", "lengths.tsv"} {
		if strings.ReplaceAll(want[name], "faulty", "trypsin") != builtIn[name] {
			t.Errorf("%s differs between the plugin and trypsin", name)
		}
	}
}

func TestCompareCountsAsTheIndexDoes(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.simulate("in.fasta", slices.Repeat([]int{300}, 200)...)
	u.write("odd.fasta", ">a\nMAAKGGR*\n>a\nMAAKGGR\n>a\nMAAKAXKAUK*AIIK\n>b\nALLKAJJKAXK\n")
	for i, flags := range []string{
		"-e trypsin", "-e chymotrypsin -m 2 --min-length 4 --max-length 12 --il-equal",
		"-e trypsin+asp-n -m 1 --clip-met --max-mass 900", "-e cnbr --specificity semi --min-mass 300 --max-length 8",
	} {
		u.pepfleet(fmt.Sprintf("index build in.fasta odd.fasta %s -o index%d", flags, i))
		var info struct{ Peptides, Unique int }
		if err := json.Unmarshal([]byte(u.output(fmt.Sprint("index info index", i))), &info); err != nil {
			t.Fatal(err)
		}
		u.pepfleet("compare in.fasta odd.fasta -o out " + flags)
		row := testkit.Table(t, filepath.Join(u.dir, "out", "summary.tsv"))[0]
		if row["peptides"] != fmt.Sprint(info.Peptides) || row["unique"] != fmt.Sprint(info.Unique) {
			t.Errorf("%s: the index has %+v, and compare %v", flags, info, row)
		}
	}
}

// A name with a comma or a plus sign would be taken apart.
func TestCompareTakesTheWholeCatalogue(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.simulate("in.fasta", 300, 200)
	var names, compared []string
	for _, line := range strings.Split(strings.TrimSpace(u.output("enzymes list")), "\n")[1:] {
		names = append(names, strings.Split(line, "\t")[0])
	}
	u.run("pepfleet", "compare", "in.fasta", "-e", strings.Join(names, ","), "--max-length", "20", "-o", "out")
	for _, row := range testkit.Table(t, filepath.Join(u.dir, "out", "summary.tsv")) {
		compared = append(compared, row["enzyme"])
	}
	if !slices.Equal(names, compared) {
		t.Errorf("compared %q", compared)
	}
}

func TestCompareReportShowsNamesAsText(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	const name = `</td><script>console.log(1)</script><b>&amp]]></svg>`
	u.simulate("in.fasta", 300, 200)
	u.write("<i>target.fasta", ">"+name+"\nMSEKLAGTDFNPVIRYEHLGQGSFATVWK\n")
	u.pepfleet("compare in.fasta <i>target.fasta --targets <i>target.fasta -m 0,1 --min-length 7 --max-length 30 -o out")
	text := checkPage(t, filepath.Join(u.dir, "out", "report.html"))
	for _, want := range []string{name, "<i>target.fasta", "unique peptides for 1 of 1 target",
		"Coverage maps", "Peptide lengths", "The best one, two and three enzymes"} {
		if !strings.Contains(text, want) {
			t.Errorf("the page does not show %q:\n%s", want, text)
		}
	}
}
