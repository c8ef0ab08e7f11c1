//go:build unix

package e2e

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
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
		if got, want := lines("index export "+dir), lines("digest in.fasta "+flags); len(want) < 1000 || !slices.Equal(got, want) {
			t.Errorf("%s: the index has %d peptides, and the digest %d", flags, len(got), len(want))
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
	if u.pepfleet("index build in.fasta -o db"); !maps.Equal(u.indexFiles("db"), want) {
		t.Error("the files differ")
	}
}
