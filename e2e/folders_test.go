//go:build unix

package e2e

import (
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/pepfleet/pepfleet/internal/storage/s3test"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

// folderCommand writes a folder. INPUT in its line is a file that it reads before it writes anything, and DIR is the folder.
type folderCommand struct {
	line, input string
	// own are names that a user may have given to files of their own.
	own []string
}

var folderCommands = []folderCommand{
	{"digest INPUT --parts DIR", "proteins.fasta", []string{"manifest.json"}},
	{"index build INPUT -o DIR", "proteins.fasta", []string{"_manifest.json", "_parts.json"}},
	{"compare INPUT -e trypsin -e asp-n -o DIR", "proteins.fasta", []string{"summary.tsv", "report.html", "compare.json"}},
	{"master export INPUT -o DIR", "master.tsv", []string{"master1.csv", "fragment_library.csv"}},
	{
		"transfer --ident INPUT --quant transfer/quant.csv --features transfer/features.csv --ppm 8 --nsd 2 -o DIR", "transfer/ident.csv",
		[]string{"summary.json", "report.html", "matrix.csv", "settings.yaml", "log.txt"},
	},
	{
		"transfer --ident INPUT --runs study/runs.tsv --no-report -o DIR", "study/evidence.txt",
		[]string{"summary.json", "peptides.csv", "run_summary.csv", "b2/counts.csv"},
	},
}

func (c folderCommand) with(input, dir string) string {
	return strings.NewReplacer("INPUT", input, "DIR", dir).Replace(c.line)
}

func withExamples(t *testing.T) *user {
	t.Helper()
	u := newUser(t)
	u.must(os.CopyFS(u.dir, os.DirFS(filepath.Join(testkit.Root(t), "examples"))))
	u.pepfleet("master build transfer/ident.csv transfer/quant.csv -o master.tsv")
	return u
}

// stall starts a command whose input is a pipe, and returns once a file shows that it has its folder.
func (u *user) stall(line, sign string) (*exec.Cmd, io.WriteCloser) {
	u.Helper()
	cmd := u.command("pepfleet", strings.Fields(line)...)
	stdin, err := cmd.StdinPipe()
	u.must(err)
	u.must(cmd.Start())
	u.Cleanup(func() { _ = cmd.Wait() })
	u.eventually(sign+" appears", func() bool {
		found, _ := filepath.Glob(u.abs(sign))
		return found != nil
	})
	return cmd, stdin
}

func TestASecondCommandOnAFolderIsRefusedUntilTheFirstIsDead(t *testing.T) {
	t.Parallel()
	u := withExamples(t)
	for _, c := range folderCommands {
		u.must(os.RemoveAll(u.abs("out")))
		first, _ := u.stall(c.with("/dev/stdin", "out"), "out/.pepfleet-lock")
		if code := u.refuses(c.with(c.input, "out"), "out is in use by another pepfleet command"); code != 1 {
			t.Errorf("%s: exit code %d", c.line, code)
		}
		u.signal(first, syscall.SIGKILL)
		_ = first.Wait()
		u.pepfleet(c.with(c.input, "out"))
		if left, _ := filepath.Glob(u.abs("out/.*")); left != nil {
			t.Errorf("%s leaves %q", c.line, left)
		}
	}
}

func TestASecondCommandOnS3IsRefusedAndAFrozenOneIsFencedOff(t *testing.T) {
	t.Parallel()
	server, u := s3test.Start(t), withExamples(t)
	u.env = server.Env
	for _, c := range folderCommands[:2] {
		name := strings.Fields(c.line)[0]
		location, dir := s3test.Bucket+"/"+name, filepath.Join(server.Dir, name)
		lease := filepath.Join(dir, ".pepfleet-lease", "0000000001")
		first, stdin := u.stall(c.with("-", location), lease)
		if code := u.refuses(c.with(c.input, location), "is in use by another pepfleet command (process "); code != 1 {
			t.Errorf("%s: exit code %d", c.line, code)
		}
		u.signal(first, syscall.SIGSTOP)
		u.run("touch", "-t", "200001010000", lease)
		u.pepfleet(c.with(c.input, location))
		u.signal(first, syscall.SIGCONT)
		_, _ = io.WriteString(stdin, ">late\nAAAK\n")
		_ = stdin.Close()
		if first.Wait() == nil {
			t.Errorf("%s: the command that had lost its lease succeeds", c.line)
		}
		u.pepfleet(c.with(c.input, name))
		u.mustEqualFolders(dir, name)
	}
}

func TestAUsersOwnFilesAreNeverReplaced(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	u := withExamples(t)
	const mine = `{"version": 1, "notes": "mine"}`
	for _, c := range folderCommands {
		for _, name := range c.own {
			path := u.abs("out/" + name)
			u.must(os.MkdirAll(filepath.Dir(path), 0o700))
			u.write(path, mine)
			if code := u.refuses(c.with(c.input, "out"), name); code != 1 || u.contents(path) != mine || len(u.sumsIn("out")) != 1 {
				t.Errorf("%s with %s: exit code %d, and the folder has %v", c.line, name, code, u.sumsIn("out"))
			}
			u.must(os.RemoveAll(u.abs("out")))
		}
		// What it wrote itself, it replaces.
		u.pepfleet(c.with(c.input, "out"))
		u.pepfleet(c.with(c.input, "out"))
		u.must(os.RemoveAll(u.abs("out")))
	}
}

func TestAUsersOwnReportIsNeitherRemovedNorDrawnOver(t *testing.T) {
	t.Parallel()
	u := withExamples(t)
	for _, c := range folderCommands[4:] {
		line := c.with(c.input, "out") + " --no-report"
		u.pepfleet(line)
		u.write("out/report.html", "<!DOCTYPE html>\nmine")
		u.pepfleet(line)
		u.refuses("report out", "did not write: out/report.html")
		if u.contents("out/report.html") != "<!DOCTYPE html>\nmine" {
			t.Errorf("%s: the report is lost", line)
		}
		u.must(os.RemoveAll(u.abs("out")))
	}
}

func TestWhatAKilledCommandLeftOfAFileIsRemoved(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	killed, _ := u.stall("digest - -o out.tsv", ".out.tsv.*.partial")
	u.signal(killed, syscall.SIGKILL)
	_ = killed.Wait()
	u.pepfleet("digest -s MAKR -o out.tsv")
	if left, _ := filepath.Glob(u.abs(".*.partial")); left != nil {
		t.Errorf("%q is left", left)
	}
}

// No test can cut the power, so this one reads the order of the system calls.
func TestFilesAreSyncedBeforeTheyGetTheirNames(t *testing.T) {
	t.Parallel()
	u := withExamples(t)
	if exec.Command("strace", "-o", os.DevNull, "true").Run() != nil {
		t.Skip("skipped: strace is absent, or may not trace here")
	}
	synced := regexp.MustCompile(`fsync\(\d+<.*/([^/]+\.partial)>`)
	renamed := regexp.MustCompile(`rename.*["/](\.[^/"]+\.partial)"`)
	master := folderCommand{line: "master build transfer/ident.csv transfer/quant.csv -o DIR"}
	for _, c := range append(slices.Clone(folderCommands), master) {
		u.must(os.RemoveAll(u.abs("out")))
		trace := []string{"-f", "--seccomp-bpf", "-y", "-e", "trace=fsync,/^rename", "-o", "trace", "pepfleet"}
		u.run("strace", append(trace, strings.Fields(c.with(c.input, "out"))...)...)
		isSynced := map[string]bool{}
		checked := 0
		for line := range strings.Lines(u.contents("trace")) {
			if match := synced.FindStringSubmatch(line); match != nil {
				isSynced[match[1]] = true
			}
			// Spill files and receipts are checked before they are used.
			match := renamed.FindStringSubmatch(line)
			if match == nil || strings.Contains(match[1], ".receipt") || strings.HasPrefix(match[1], ".runs-") {
				continue
			}
			checked++
			if !isSynced[match[1]] {
				t.Errorf("%s: not synced before %s", c.line, line)
			}
		}
		if checked == 0 {
			t.Errorf("%s: no file was renamed", c.line)
		}
	}
}

// The job has its checksums when it opens the pipe that comes first. The other file changes then, and keeps its size and time.
func TestAnInputThatChangesDuringAJobIsNeverTakenForTheOldOne(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.simulate("in.fasta", slices.Repeat([]int{400}, 2000)...)
	original := u.contents("in.fasta")
	rewrite := func(text string) {
		file, err := os.OpenFile(u.abs("in.fasta"), os.O_WRONLY, 0)
		u.must(err)
		_, err = file.WriteString(text)
		u.must(err)
		u.must(file.Close())
		u.run("touch", "-t", "200001010000", "in.fasta")
	}
	u.must(syscall.Mkfifo(u.abs("first.fasta"), 0o600))
	for _, line := range []string{"digest first.fasta in.fasta -m 1 --parts ", "index build first.fasta in.fasta -o "} {
		rewrite(original)
		run := func(dir string, meanwhile func()) *exec.Cmd {
			go func() {
				pipe, err := os.OpenFile(u.abs("first.fasta"), os.O_WRONLY, 0)
				if err == nil {
					meanwhile()
					_, _ = pipe.WriteString(">first\nAAAK\n")
					_ = pipe.Close()
				}
			}()
			return u.command("pepfleet", strings.Fields(line+dir)...)
		}
		got, want := strings.Fields(line)[0], strings.Fields(line)[0]+"-undisturbed"
		u.must(run(want, func() {}).Run())
		change := func() { rewrite(original[:len(original)-9] + "WWWWWWWW\n") }
		if code := u.fails(run(got, change), "in.fasta has changed since the job began"); code != 1 {
			t.Errorf("%s: exit code %d", line, code)
		}
		rewrite(original)
		u.must(run(got, func() {}).Run())
		u.mustEqualFolders(got, want)
	}
}
