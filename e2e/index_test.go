//go:build unix

package e2e

import (
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/pepfleet/pepfleet/internal/storage/s3test"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

// indexFiles fails if the folder has anything but files.
func (u *user) indexFiles(dir string) map[string]string {
	u.Helper()
	files := map[string]string{}
	entries, err := os.ReadDir(filepath.Join(u.dir, dir))
	for i := 0; i < len(entries) && err == nil; i++ {
		var data []byte
		data, err = os.ReadFile(filepath.Join(u.dir, dir, entries[i].Name()))
		files[entries[i].Name()] = string(data)
	}
	if err != nil {
		u.Fatal(err)
	}
	return files
}

func (u *user) awaitFile(pattern string) {
	u.Helper()
	u.eventually(pattern+" appears", func() bool {
		found, _ := filepath.Glob(filepath.Join(u.dir, pattern))
		return len(found) > 0
	})
}

func TestAnIndexDoesNotDependOnTheFleetOrItsFaults(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	u := newUser(t)
	u.simulate("in.fasta", slices.Repeat([]int{300}, 1200)...)
	const build = "index build in.fasta -e unspecific --min-length 8 --max-length 12 -o "
	u.pepfleet(build + "here")
	want := u.indexFiles("here")
	for name := range want { // what pandas and arrow would not skip must be Parquet
		if !strings.HasPrefix(name, "_") && !strings.HasSuffix(name, ".parquet") {
			t.Errorf("the index has %s", name)
		}
	}

	_, url := u.serve("127.0.0.1:0")
	worker := "worker --slots 1 --storage . --nats " + url
	doomed, _ := u.background(worker, "worker ready")
	first, _ := u.start(build + "there --nats " + url)
	u.awaitFile("there/.pepfleet/runs-000000")
	u.signal(doomed, syscall.SIGKILL)
	u.background(worker, "worker ready")
	u.awaitFile("there/part-*.parquet")
	_ = first.Process.Kill() // it may just have finished
	_ = first.Wait()
	u.background(build+"there --nats "+url, "resumed:")
	if got := u.indexFiles("there"); len(want) < 4 || !maps.Equal(got, want) {
		t.Errorf("the files differ: %v and %v", slices.Sorted(maps.Keys(got)), slices.Sorted(maps.Keys(want)))
	}
}

func TestAnIndexHasThePeptidesAndMassesOfTheDigest(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.simulate("in.fasta", slices.Repeat([]int{200}, 100)...)
	lines := func(line string) []string {
		return slices.Compact(slices.Sorted(strings.Lines(u.output(line + " --columns sequence,mass"))))
	}
	for i, flags := range []string{
		"-m 2 --clip-met -e faulty --plugin " + u.faulty(),
		"-m 1,0 -e trypsin+glu-c --specificity semi --miscleavage 20 --seed 7 --mass average --label 13C",
		"-m 1 -e trypsin -e asp-n --fixed-mod Carbamidomethyl@C --fixed-mod Acetyl@n-term --min-mass 700 --max-mass 2000",
	} {
		dir := string(rune('a' + i))
		u.pepfleet("index build in.fasta -o " + dir + " " + flags)
		got, want := lines("index export "+dir), lines("digest in.fasta "+flags)
		if len(want) < 1000 || !slices.Equal(got, want) {
			t.Errorf("%s: the index has %d peptides, and the digest %d", flags, len(got), len(want))
		}
	}
}

func TestArrowReadsAnIndex(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	u := newUser(t)
	u.simulate("in.fasta", slices.Repeat([]int{300}, 200)...) // several row groups
	u.write("odd.fasta", ">é;1\nAAILKAXGGKAALIK\n")
	u.pepfleet("index build in.fasta odd.fasta -m 2 --il-equal --decoys shuffle -o db")
	parts, _ := filepath.Glob(filepath.Join(u.dir, "db", "*.parquet"))
	got := strings.Split(u.arrow(parts...), "\n")
	want := strings.Split(u.output("index export db --columns sequence,mass,proteins,n_proteins,is_unique,is_decoy,spellings"), "\n")
	const schema = "sequence:utf8\tmass:float64\tproteins:utf8\tn_proteins:int32\tis_unique:bool\tis_decoy:bool\tspellings:utf8"
	if got[0] != schema || len(got) != len(want) {
		t.Fatalf("%d lines, not %d, of %s", len(got), len(want), got[0])
	}
	for i := 1; i < len(want)-1; i++ {
		theirs, ours := strings.Split(got[i], "\t"), strings.Split(want[i], "\t")
		exact, _ := strconv.ParseFloat(theirs[1], 64)
		rounded, _ := strconv.ParseFloat(ours[1], 64)
		if math.Abs(exact-rounded) > 0.51e-5 || (theirs[1] == `\N`) != (ours[1] == "") ||
			!slices.Equal(slices.Delete(theirs, 1, 2), slices.Delete(ours, 1, 2)) {
			t.Fatalf("got %s, want %s", got[i], want[i])
		}
	}
}

func TestAnIndexOnS3(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	u := newUser(t)
	u.env = s3test.Start(t).Env
	u.simulate("in.fasta", slices.Repeat([]int{300}, 200)...)
	_, url := u.serve("127.0.0.1:0")
	u.background("worker --storage "+s3test.Bucket+" --nats "+url, "worker ready")
	u.pepfleet("index build in.fasta -m 2 -o here")
	u.pepfleet("index build in.fasta -m 2 -o " + s3test.Bucket + "/db --nats " + url)
	for _, line := range []string{"index export DIR", "index info DIR",
		"index find DIR --mass 1000 --ppm 900", "digest in.fasta -m 2 --unique --index DIR"} {
		there := strings.Replace(line, "DIR", s3test.Bucket+"/db", 1)
		if strings.HasPrefix(line, "digest") {
			there += " --nats " + url
		}
		if want := u.output(strings.Replace(line, "DIR", "here", 1)); strings.Count(want, "\n") < 5 || u.output(there) != want {
			t.Errorf("%s gives something else", there)
		}
	}
}

func TestAnIndexMendsADamagedFile(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.simulate("in.fasta", 3000)
	u.pepfleet("index build in.fasta -o db")
	want := u.indexFiles("db")
	parts, _ := filepath.Glob(filepath.Join(u.dir, "db", "*.parquet"))
	damaged := []byte(want[filepath.Base(parts[0])])
	damaged[200] ^= 1
	u.write("db/"+filepath.Base(parts[0]), string(damaged))
	u.fails(u.command("pepfleet", "index", "export", "db", "-o", "out.tsv"), "build the index again")
	u.mustLeaveOnly("db", "in.fasta")
	u.pepfleet("index build in.fasta -o db")
	if !maps.Equal(u.indexFiles("db"), want) {
		t.Error("the files differ")
	}
}
