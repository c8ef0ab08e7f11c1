//go:build unix

package e2e

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/pepfleet/pepfleet/internal/storage/s3test"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

// partsJob makes about five parts of partsUser's input. Its random failures depend on each record's number.
const partsJob = "digest in.fasta -m 2 --miscleavage 10 "

func partsUser(t *testing.T) *user {
	t.Helper()
	u := newUser(t)
	u.simulate("in.fasta", slices.Repeat([]int{400}, 3000)...)
	return u
}

func (u *user) partsIn(dir string) []string {
	names, _ := filepath.Glob(filepath.Join(u.abs(dir), "part-*"))
	return names
}

// sumsIn has the checksum of everything in a folder, hidden or not.
func (u *user) sumsIn(dir string) map[string]string {
	u.Helper()
	entries, err := os.ReadDir(u.abs(dir))
	u.must(err)
	sums := map[string]string{}
	for _, entry := range entries {
		data, _ := os.ReadFile(filepath.Join(u.abs(dir), entry.Name()))
		sums[entry.Name()] = fmt.Sprintf("%x", sha256.Sum256(data))
	}
	return sums
}

func (u *user) mustEqualFolders(got, want string) {
	u.Helper()
	if !maps.Equal(u.sumsIn(got), u.sumsIn(want)) {
		u.Errorf("%s has\n%v, but %s has\n%v", got, u.sumsIn(got), want, u.sumsIn(want))
	}
}

// untouched returns a check that these very files are still there.
func (u *user) untouched(paths ...string) func() {
	var before []os.FileInfo
	for _, path := range paths {
		info, err := os.Stat(u.abs(path))
		u.must(err)
		before = append(before, info)
	}
	return func() {
		u.Helper()
		for i, path := range paths {
			if now, err := os.Stat(u.abs(path)); err != nil || !os.SameFile(now, before[i]) || !now.ModTime().Equal(before[i].ModTime()) {
				u.Errorf("%s was not kept", path)
			}
		}
	}
}

func TestPartsAreTheSingleFile(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	u := partsUser(t)
	u.write("list.txt", "S7\nS2999\n")
	u.run("gzip", "-k", "in.fasta")
	for i, c := range []struct{ job, flags, extension string }{
		{partsJob, "", ".tsv"},
		{partsJob + "-f fasta", " --compress zst", ".fasta.zst"},
		{"digest in.fasta.gz in.fasta --miscleavage 50 -f csv", " --compress gz", ".csv.gz"},
		{"digest in.fasta -f jsonl --proteins list.txt -e faulty --score faulty --plugin " + u.faulty(), "", ".jsonl"},
		{"digest in.fasta --min-length 999", "", ".tsv"},
	} {
		dir, want := fmt.Sprint("out", i), u.output(c.job)
		u.pepfleet(c.job + c.flags + " --parts " + dir)
		var header, joined string
		if strings.HasPrefix(want, "protein") {
			header = want[:strings.Index(want, "\n")+1]
		}
		for _, path := range u.partsIn(dir) {
			rows, ok := strings.CutPrefix(testkit.Read(t, path), header)
			joined += rows
			if !ok || !strings.HasSuffix(path, c.extension) {
				t.Errorf("%s lacks its header or its extension", path)
			}
		}
		if header+joined != want {
			t.Errorf("%s: the parts are not the single file", c.job)
		}
	}

	type file struct {
		Name, SHA256 string
		Rows         int
	}
	var manifest struct {
		Version, Rows int
		Inputs, Parts []file
	}
	u.must(json.Unmarshal([]byte(u.contents("out0/manifest.json")), &manifest))
	sums, rows := u.sumsIn("out0"), 0
	for _, part := range manifest.Parts {
		rows += part.Rows
		if part.SHA256 != sums[part.Name] || part.Rows != strings.Count(u.contents("out0/"+part.Name), "\n")-1 {
			t.Errorf("the manifest is wrong about %s", part.Name)
		}
	}
	if len(sums) != len(manifest.Parts)+1 || len(sums) < 5 || rows != manifest.Rows ||
		manifest.Inputs[0].SHA256 != u.sumsIn(".")["in.fasta"] {
		t.Errorf("%+v does not describe %v", manifest, sums)
	}
}

func TestPartsOnAFleet(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	u := partsUser(t)
	u.pepfleet(partsJob + "--workers 1 --parts want")
	u.must(os.Mkdir(u.abs("shared"), 0o700))
	u.must(os.Mkdir(u.abs("private"), 0o700))
	u.must(os.Symlink(u.abs("private"), u.abs("shared/link")))
	for root, direct := range map[string]bool{".": true, "shared": false} {
		_, url := u.serve("127.0.0.1:0")
		u.background("worker --slots 3 --nats "+url+" --storage "+root, "worker ready")
		dir := fmt.Sprint("shared/", direct)
		talk := u.run("sh", "-c", "pepfleet "+partsJob+"--nats "+url+" --parts "+dir+" 2>&1")
		u.mustEqualFolders(dir, "want")
		if strings.Contains(talk, "through the broker") == direct {
			t.Errorf("with --storage %s: %s", root, talk)
		}
		if !direct {
			u.fails(u.shell("pepfleet "+partsJob+"--nats "+url+" --worker-wait 1s --parts shared/link/out"), "/private\", add")
			u.fails(u.shell("pepfleet "+partsJob+"--nats "+url+" --worker-wait 1s --parts shared/../private/out"), "--storage")
			if left := u.partsIn("private/out"); left != nil {
				t.Errorf("a worker wrote %v", left)
			}
		}
	}
}

// resumeSuite takes a location, and the local folder that is behind it.
func resumeSuite(u *user, location, dir string) {
	job := partsJob + "--parts " + location
	u.pepfleet(partsJob + "--parts want")
	u.pepfleet(job)
	u.mustEqualFolders(dir, "want")
	parts, manifest := u.partsIn(dir), filepath.Join(dir, "manifest.json")

	check := u.untouched(append(parts, manifest)...)
	u.pepfleet(job + " --workers 3")
	u.write("other.fasta", strings.Replace(u.contents("in.fasta"), "KK", "KA", 1))
	u.fails(u.shell("pepfleet "+strings.Replace(job, "in.", "other.", 1)), "has parts from a different input")
	u.fails(u.shell("pepfleet "+job+" --clip-met"), "has parts from other settings (clip_met)")
	check()

	check = u.untouched(parts[3:]...)
	u.must(os.Remove(parts[0]))
	u.must(os.Truncate(parts[1], 1000))
	u.must(os.WriteFile(parts[2], []byte(strings.Replace(u.contents(parts[2]), "K", "R", 1)), 0o600))
	u.pepfleet(job)
	u.mustEqualFolders(dir, "want")

	u.must(os.Remove(u.abs(manifest)))
	u.must(os.Remove(parts[0]))
	u.fails(u.shell("pepfleet "+job+" --clip-met"), "has parts from another job")
	u.pepfleet(job)
	u.mustEqualFolders(dir, "want")
	check()

	// A dispatcher that reads from a pipe is sure to be unfinished when it is killed.
	piped, location, dir := "pepfleet "+strings.Replace(partsJob, "in.fasta", "-", 1)+"--parts ", location+"2", dir+"2"
	u.run("sh", "-c", piped+"want2 <in.fasta")
	cmd := u.command("sh", "-c", "exec "+piped+location)
	stdin, err := cmd.StdinPipe()
	u.must(err)
	u.must(cmd.Start())
	_, err = io.WriteString(stdin, u.contents("in.fasta")[:900_000])
	u.must(err)
	u.eventually("two parts", func() bool { return len(u.partsIn(dir)) >= 2 })
	u.signal(cmd, syscall.SIGKILL)
	_ = cmd.Wait()
	if u.sumsIn(dir)["manifest.json"] != "" {
		u.Error("an unfinished folder has a manifest")
	}
	check = u.untouched(u.partsIn(dir)...)
	u.fails(u.shell(piped+location+" <other.fasta"), "has parts from a different input")
	u.fails(u.shell(piped+location+" -f csv <in.fasta"), "has parts from other settings")
	u.run("sh", "-c", piped+location+" <in.fasta")
	u.fails(u.shell(piped+location+" <other.fasta"), "has parts from a different input")
	u.fails(u.shell("cat in.fasta in.fasta | "+piped+location), "has parts from a different input")
	u.mustEqualFolders(dir, "want2")
	check()
}

func TestPartsResumeInAFolder(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	resumeSuite(partsUser(t), "out", "out")
}

func TestPartsResumeOnS3(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	server, u := s3test.Start(t), partsUser(t)
	u.env = server.Env
	resumeSuite(u, s3test.Bucket+"/run/out", filepath.Join(server.Dir, "run", "out"))

	// The worker has its settings in files, and reads the input from the bucket.
	u.must(os.WriteFile(filepath.Join(server.Dir, "run", "in.fasta"), []byte(u.contents("in.fasta")), 0o600))
	worker := newUser(t)
	u.must(os.Mkdir(worker.abs(".aws"), 0o700))
	_, endpoint, _ := strings.Cut(server.Env[0], "=")
	worker.write(".aws/config", "[profile lab]\nregion = us-east-1\n")
	worker.write(".aws/credentials", "[lab]\naws_access_key_id = tester\naws_secret_access_key = "+s3test.Secret+"\n")
	worker.env = []string{"AWS_PROFILE=lab", "AWS_ENDPOINT_URL=" + endpoint}
	_, url := u.serve("127.0.0.1:0")
	worker.background("worker --nats "+url+" --storage s3://lab/run", "worker ready")
	job := "pepfleet " + strings.Replace(partsJob, "in.", "s3://lab/run/in.", 1)
	talk := u.run("sh", "-c", job+"--nats "+url+" --parts s3://lab/run/remote/ 2>&1")
	got, want := u.sumsIn(filepath.Join(server.Dir, "run", "remote")), u.sumsIn("want")
	want["manifest.json"] = got["manifest.json"]
	if !maps.Equal(got, want) || strings.Contains(talk, "warning") || server.Uploads() > 0 {
		t.Errorf("%s%v", talk, got)
	}
	if u.run("sh", "-c", job) != u.output(partsJob) {
		t.Error("an input on S3 gives other rows")
	}
	u.fails(u.shell("AWS_SECRET_ACCESS_KEY=wrong pepfleet "+partsJob+"--parts s3://lab/x"), "check AWS_ACCESS_KEY_ID")
	u.fails(u.shell("pepfleet "+partsJob+"--parts s3://absent/x"), "bucket does not exist")
}

func TestPartsFailClearlyAndLoseNothing(t *testing.T) {
	t.Parallel()
	u := partsUser(t)
	u.write("bad.fasta", u.contents("in.fasta")+">late\nMK\nA-A\n")
	u.fails(u.shell("pepfleet digest bad.fasta --parts out"), `bad.fasta:6003: protein late, residue 4: illegal character "-"`)

	u.must(os.Mkdir(u.abs("out"), 0o700))
	u.write("out/notes.txt", "mine")
	u.write("out/.notes.12345678.partial", "mine")
	check := u.untouched("out/notes.txt", "out/.notes.12345678.partial")
	for name, message := range map[string]string{"out/manifest.json": "not pepfleet's", "out/part-1.tsv": "such as part-1.tsv"} {
		u.write(name, "{}")
		u.fails(u.shell("pepfleet "+partsJob+"--parts out"), message)
		u.must(os.Remove(u.abs(name)))
	}
	u.fails(u.shell("ulimit -f 500; pepfleet "+partsJob+"--clip-met --parts out"), "file too large")
	if u.partsIn("out") != nil {
		t.Error("a part that did not fit has appeared")
	}
	u.pepfleet(partsJob + "--parts out --score faulty --plugin-option faulty.marker=a-setting --plugin " + u.faulty())
	manifest := u.contents("out/manifest.json")
	if len(u.sumsIn("out")) != len(u.partsIn("out"))+3 || !strings.Contains(manifest, `"faulty.marker": "a-setting"`) {
		t.Errorf("out has %v, or the manifest lacks the option", u.sumsIn("out"))
	}
	check()
}
