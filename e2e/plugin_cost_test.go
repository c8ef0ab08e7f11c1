//go:build unix

package e2e

import (
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

func (u *user) costly() string {
	path, err := exec.LookPath("costly")
	u.must(err)
	return path
}

// build writes a build of the plugin costly that has some variables set, and returns its checksum.
func (u *user) build(name, variables string) string {
	u.write(name, "#!/bin/sh\n"+variables+" exec "+u.costly()+"\n")
	return fmt.Sprintf("%x", sha256.Sum256([]byte(u.contents(name))))
}

// processesThat counts the processes of costly that have written an event to the file "log".
func (u *user) processesThat(event string) int {
	lines := strings.Split(u.contents("log"), "\n")
	lines = slices.DeleteFunc(lines, func(line string) bool { return !strings.HasPrefix(line, event+" ") })
	slices.Sort(lines)
	return len(slices.Compact(lines))
}

// says runs pepfleet, which must succeed and print each of the texts. It returns all that it printed.
func (u *user) says(line string, texts ...string) string {
	u.Helper()
	out, err := u.command("pepfleet", strings.Fields(line)...).CombinedOutput()
	if err != nil || slices.ContainsFunc(texts, func(text string) bool { return !strings.Contains(string(out), text) }) {
		u.Errorf("%s: %v, want %q\n%s", line, err, texts, out)
	}
	return string(out)
}

func TestASlowPluginIsSpreadOverTheSlotsAndChangesNoByte(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	for name, tc := range map[string]struct{ job, delay string }{
		"compressed": {"digest in.fasta --score costly -o OUT/peptides.tsv.gz", "1ms"},
		"parquet":    {"digest in.fasta --score costly -o OUT/peptides.parquet", "1ms"},
		"parts":      {"digest in.fasta --score costly --parts OUT", "1ms"},
		"enzyme":     {"digest in.fasta -e costly -o OUT/peptides.tsv", "20ms"},
		"index":      {"index build in.fasta -e costly -o OUT", "20ms"},
		"compare":    {"compare in.fasta -e costly --min-length 7 -o OUT", "20ms"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			u := newUser(t)
			u.simulate("in.fasta", slices.Repeat([]int{200}, 300)...) // This is a single task.
			u.run("mkdir", "quick", "slow")
			u.pepfleet(strings.Replace(tc.job, "OUT", "quick", 1) + " --plugin " + u.costly())

			_, url := u.serve("127.0.0.1:0")
			u.env = []string{"COSTLY_DELAY=" + tc.delay, "COSTLY_LOG=" + u.abs("log")}
			u.worker(url + " --slots 6 --storage . --plugin-env COSTLY_DELAY --plugin-env COSTLY_LOG --plugin " + u.costly())
			u.pepfleet(strings.Replace(tc.job, "OUT", "slow", 1) + " --nats " + url)
			u.mustEqualFolders("slow", "quick")
			if n := u.processesThat("load"); n < 3 || n > 6 {
				t.Errorf("%d processes worked on 6 slots", n)
			}
		})
	}
}

func TestAModelIsLoadedOnlyWhereItWorksAndAsOftenAsItWants(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	u := newUser(t)
	u.simulate("in.fasta", slices.Repeat([]int{200}, 100)...)
	u.build("model", "COSTLY_PROCESSES=1 COSTLY_DELAY=1ms COSTLY_LOG="+u.abs("log"))
	_, url := u.serve("127.0.0.1:0")
	u.worker(url + " --slots 4 --plugin model")
	u.pepfleet("plugins list --plugin model")
	u.pepfleet("digest in.fasta --score costly --plugin model --nats " + url)
	if u.processesThat("init") != 1 || u.processesThat("load") != 1 {
		t.Error(u.contents("log"))
	}
}

func TestAJobBindsToOneBuild(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	u := newUser(t)
	old, mended, mac := u.build("old", ""), u.build("mended", "COSTLY_OFFSET=100"), u.build("mac", "COSTLY_OFFSET=0")
	_, url := u.serve("127.0.0.1:0")
	u.worker(url + " --storage . --slots 1 --plugin old")
	u.worker(url + " --storage . --slots 2 --plugin mended")
	u.eventually("the status shows both builds", func() bool {
		status := u.output("status --nats " + url)
		return strings.Contains(status, old) && strings.Contains(status, mended)
	})

	job := "digest -s AK --score costly --columns sequence --nats " + url
	for range 3 {
		u.says(job+" --plugin old", "AK\t2\n", "costly@1 sha256:"+old)
		u.says(job+" --plugin mended", "AK\t102\n", "costly@1 sha256:"+mended)
	}
	u.says(job+" --plugin-sha256 "+old, "AK\t2\n")
	u.says(job, "AK\t102\n", "the workers have 2 builds")
	u.says(job+" --plugin mac", "AK\t102\n", "no worker has your build", "the job uses theirs, sha256:"+mended)
	if out := u.says(job+" --plugin mac --plugin-sha256 "+mac+"+"+old, "AK\t2\n"); strings.Contains(out, "warning") {
		t.Error(out)
	}
	u.refuses(job+" --worker-wait 1s --plugin mac --plugin-sha256 "+mac,
		"it needs costly@1 sha256:"+mac, "the nearest has costly@1 sha256:")
	u.refuses(job+" --plugin-sha256 "+mac, "which is not pinned")

	u.pepfleet(job + " --parts parts --plugin old")
	if manifest := u.contents("parts/manifest.json"); !strings.Contains(manifest, old) {
		t.Error(manifest)
	}
	u.says(job+" --parts parts --plugin-sha256 "+old, "resumed")
	u.refuses(job+" --parts parts --plugin mended", "must not be mixed")
}

func TestAWorkerOffersNewFilesAndTwoVersionsToAUserWithoutACopy(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	u := newUser(t)
	u.must(os.Mkdir(u.abs("folder"), 0o700))
	u.build("folder/nine", "COSTLY_VERSION=.9 COSTLY_LOG="+u.abs("log"))
	_, url := u.serve("127.0.0.1:0")
	u.worker(url + " --slots 1 --plugin-dir folder")
	job := "digest -s AKG --columns sequence --nats " + url
	u.says(job+" --score costly", "AK\t2\n", "costly@1.9")

	u.build("folder/ten", "COSTLY_VERSION=.10 COSTLY_OFFSET=10")
	u.eventually("the new file is offered", func() bool { return strings.Contains(u.output("status --nats "+url), "costly@1.10") })
	u.says(job+" --score costly", "AK\t12\n", "the job uses costly@1.10")
	u.says(job+" --score costly@1.9", "AK\t2\n")
	if u.processesThat("load") != 1 {
		t.Error("the plugin that had not changed was loaded again")
	}
	u.says(job+" -e costly@1.9 --plugin-option costly.after=A", "A\nKG\n")
	u.refuses(job+" --score cosly", "did you mean costly")
	u.refuses(job+" --score costly --plugin-option costly.ppm=many", "plugin costly@1.10", "option ppm")

	// A transfer calls its scorer from the command's own process too.
	exampleRuns().Save(t, u.dir)
	u.pepfleet(transfer + " --score costly@1.10 -o remote --nats " + url)
	u.pepfleet(transfer + " --score costly@1.10 -o local --plugin-dir folder")
	u.run("diff", "remote/matched.csv", "local/matched.csv")
	u.build("rebuilt", "COSTLY_VERSION=.10")
	u.says("transfer --from local -o again --plugin rebuilt", "was scored by costly@1.10 sha256:")
}
