//go:build unix

package e2e

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

// background starts pepfleet, and returns what follows marker in the first line of stderr that has it.
func (u *user) background(line, marker string) (*exec.Cmd, string) {
	u.Helper()
	cmd, await := u.start(line)
	rest, ok := await(marker)
	if !ok {
		u.Fatalf("%s ended before %q", line, marker)
	}
	return cmd, rest
}

// start returns a function, to be called once, that waits for a marker on stderr or for the end.
func (u *user) start(line string) (*exec.Cmd, func(marker string) (rest string, ok bool)) {
	u.Helper()
	cmd := u.command("pepfleet", strings.Fields(line)...)
	stderr, err := cmd.StderrPipe()
	if err != nil || cmd.Start() != nil {
		u.Fatalf("cannot start %s", line)
	}
	u.Cleanup(func() { _ = cmd.Wait() }) // the test's context has killed it
	return cmd, func(marker string) (string, bool) {
		for lines := bufio.NewScanner(stderr); lines.Scan(); {
			if _, rest, ok := strings.Cut(lines.Text(), marker); ok {
				go func() { _, _ = io.Copy(io.Discard, stderr) }()
				return rest, true
			}
		}
		return "", false
	}
}

var portsTried atomic.Int32

// vacantAddress is for a server that must be named before it listens, or that
// comes back. Its port is below those that the system hands out meanwhile.
func (u *user) vacantAddress() string {
	for range 100 {
		address := fmt.Sprint("127.0.0.1:", 10_000+os.Getpid()%200*100+int(portsTried.Add(1)))
		if listener, err := net.Listen("tcp", address); err == nil {
			_ = listener.Close()
			return address
		}
	}
	u.Fatal("no port is vacant")
	return ""
}

func (u *user) serve(address string) (*exec.Cmd, string) {
	u.Helper()
	return u.background("serve --listen "+address, "listening on ")
}

func (u *user) worker(url string) *exec.Cmd {
	u.Helper()
	cmd, _ := u.background("worker --slots 2 --nats "+url, "worker ready")
	return cmd
}

// checksum runs pepfleet, and calls midway, if set, once the first megabyte has come.
func (u *user) checksum(line string, midway func(*exec.Cmd)) string {
	u.Helper()
	var stderr bytes.Buffer
	cmd := u.command("pepfleet", strings.Fields(line)...)
	cmd.Stderr = &stderr
	stdout, err := cmd.StdoutPipe()
	if err != nil || cmd.Start() != nil {
		u.Fatalf("cannot start %s", line)
	}
	sum := sha256.New()
	if midway != nil {
		if _, err := io.CopyN(sum, stdout, 1<<20); err != nil {
			u.Fatalf("%s: %v\n%s", line, err, &stderr)
		}
		midway(cmd)
	}
	if _, err := io.Copy(sum, stdout); err != nil || cmd.Wait() != nil {
		u.Fatalf("%s failed\n%s", line, &stderr)
	}
	return string(sum.Sum(nil))
}

func (u *user) signal(cmd *exec.Cmd, signal syscall.Signal) {
	u.Helper()
	if err := cmd.Process.Signal(signal); err != nil {
		u.Fatal(err)
	}
}

func TestOutputDoesNotDependOnTheFleet(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.simulate("in.fasta", append(slices.Repeat([]int{400}, 1000), 20_000)...)
	u.simulate("huge.fasta", 1_500_000) // over the broker's limit for a message
	u.pepfleet("enzymes add mine --rule (W)(K,) --rule (,H) --enzyme-file mine.yaml")
	_, url := u.serve("127.0.0.1:0")
	u.worker(url)
	u.worker(url)
	for _, job := range []string{
		"digest in.fasta huge.fasta -m 2",
		"digest in.fasta -e mine -e lys-c --enzyme-file mine.yaml --miscleavage 20 --specificity semi --max-length 12 -f jsonl",
		"digest in.fasta -e unspecific --count",
		"rpg -i in.fasta -e 33 42 -m 10 20 --seed 1 -vv",
	} {
		want := u.checksum(job+" --workers 1", nil)
		for _, fleet := range []string{" --workers 5", " --nats " + url, " --workers 1 --nats " + url} {
			if u.checksum(job+fleet, nil) != want {
				t.Errorf("%s%s gives other bytes than one worker", job, fleet)
			}
		}
	}
	for _, name := range []string{"out.tsv.gz", "out.tsv.zst"} {
		u.pepfleet("digest in.fasta -m 2 --workers 3 -o a-" + name)
		u.pepfleet("digest in.fasta -m 2 --nats " + url + " -o b-" + name)
		u.run("cmp", "a-"+name, "b-"+name)
	}
}

func TestFaultsDoNotChangeTheOutput(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	// One protein's rows are more than the dispatcher buffers, so a fault finds the worker busy.
	const job = "digest in.fasta -e unspecific --max-length 40"
	for name, fault := range map[string]func(u *user, broker, worker *exec.Cmd, url string){
		"worker killed": func(u *user, _, worker *exec.Cmd, url string) { u.signal(worker, syscall.SIGKILL); u.worker(url) },
		"worker frozen": func(u *user, _, worker *exec.Cmd, url string) { u.signal(worker, syscall.SIGSTOP); u.worker(url) },
		"worker drained": func(u *user, _, worker *exec.Cmd, url string) {
			u.signal(worker, syscall.SIGTERM)
			if worker.Wait() != nil {
				u.Error("the worker did not end well")
			}
			u.worker(url)
		},
		"broker killed and emptied": func(u *user, broker, _ *exec.Cmd, url string) {
			u.signal(broker, syscall.SIGKILL)
			_ = broker.Wait()
			u.serve(strings.TrimPrefix(url, "nats://"))
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			u := newUser(t)
			u.simulate("in.fasta", 30_000, 500, 500)
			broker, url := u.serve(u.vacantAddress())
			worker := u.worker(url)
			if u.checksum(job+" --nats "+url, func(*exec.Cmd) { fault(u, broker, worker, url) }) != u.checksum(job, nil) {
				t.Error("the output differs from an undisturbed run's")
			}
		})
	}
}

func TestTransferDoesNotDependOnTheFleetOrItsFaults(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	u := newUser(t)
	simulateRuns(400, 1).Save(t, u.dir)
	// Forty tasks, so that most are still to do when the first worker has joined.
	const job = transfer + " --span 0.01:0.1:0.01 --grid-ppm 1:20:0.5 --grid-nsd 0.5:5:0.25 -o "
	u.pepfleet(job + "one --workers 1")
	u.pepfleet(job + "five --workers 5")

	_, url := u.serve("127.0.0.1:0")
	for try, midJob := 1, false; !midJob; try++ {
		if try > 10 {
			t.Fatal("the job was always over before its worker was killed")
		}
		remote, await := u.start(job + "remote --worker-wait 0 --nats " + url)
		doomed, _ := u.background("worker --slots 2 --nats "+url, "joined a job")
		u.signal(doomed, syscall.SIGKILL)
		if _, midJob = await("workers have left"); midJob {
			u.worker(url)
		}
		if err := remote.Wait(); err != nil {
			t.Fatal(err)
		}
	}
	u.run("diff", "-r", "one", "five")
	u.run("diff", "-r", "one", "remote")
}

func TestASuspendedJobDoesNotHoldTheFleet(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	u := newUser(t)
	u.simulate("in.fasta", 30_000)
	_, url := u.serve("127.0.0.1:0")
	u.worker(url)
	const job = "digest in.fasta -e unspecific --max-length 40"
	got := u.checksum(job+" --nats "+url, func(dispatcher *exec.Cmd) {
		u.signal(dispatcher, syscall.SIGSTOP)
		u.pepfleet("digest -s MK --nats " + url)
		u.signal(dispatcher, syscall.SIGCONT)
	})
	if got != u.checksum(job, nil) {
		t.Error("the output differs from an undisturbed run's")
	}
}

func TestEditsAtOnceLoseNoEnzyme(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.run("sh", "-c", "for n in a b c d e f; do pepfleet enzymes add $n --rule '(A,)' & rpg -any $n -x '(A,)' & done; wait")
	own, rpg := u.run("pepfleet", "enzymes", "list", "user"), u.run("rpg", "-l")
	if strings.Count(own, "user:") != 6 || !strings.Contains(rpg, "51: ") {
		t.Errorf("%s%s", own, rpg)
	}
}

func TestBrokerProblemsAreExplained(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	u := newUser(t)
	broker, url := u.serve(u.vacantAddress() + " --token secret")
	address := strings.TrimPrefix(url, "nats://")
	digest := func(flags ...string) *exec.Cmd {
		return u.command("pepfleet", append([]string{"digest", "-s", "MK"}, flags...)...)
	}
	u.fails(digest("--nats", url, "--token", "secret", "--worker-wait", "1s"), "gave up after 1s: no worker takes the job")
	u.fails(digest("--nats", "nats://wrongsecret@"+address), "Authorization")
	u.fails(u.command("pepfleet", "serve", "--listen", address), "address already in use")
	u.pepfleet("worker --idle-exit 1ms --nats nats://secret@" + address)
	u.signal(broker, syscall.SIGTERM)
	if broker.Wait() != nil {
		t.Error("the broker did not end well")
	}
	u.fails(digest("--nats", "nats://secret@"+address), "cannot connect to the broker at "+url)
}

func (u *user) mustLeaveOnly(names ...string) {
	u.Helper()
	entries, _ := os.ReadDir(u.dir)
	if !slices.EqualFunc(entries, names, func(e os.DirEntry, name string) bool { return e.Name() == name }) {
		u.Errorf("left behind: %v", entries)
	}
}

// endless would write terabytes.
const endless = "digest in.fasta -e unspecific"

func TestCtrlCLeavesNothing(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	cmd := u.command("pepfleet", "digest", "-", "-o", "out.tsv")
	stdin, err := cmd.StdinPipe()
	if err != nil || cmd.Start() != nil {
		t.Fatal(err)
	}
	// More than a pipe holds, so the job is under way; then it waits for the rest.
	if _, err := stdin.Write(bytes.Repeat([]byte(">a\nMAAKGGR\n"), 200_000)); err != nil {
		t.Fatal(err)
	}
	u.signal(cmd, syscall.SIGINT)
	if cmd.Wait() == nil || cmd.ProcessState.ExitCode() != 130 {
		t.Errorf("ended with %v", cmd.ProcessState)
	}
	u.mustLeaveOnly()
}

func TestAClosedPipeEndsQuietly(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.simulate("in.fasta", 35_000)
	out, _ := u.command("sh", "-c", "{ pepfleet "+endless+"; echo $? >&2; } | head -n 1 >/dev/null").CombinedOutput()
	if string(out) != "141\n" {
		t.Errorf("got %q", out)
	}
	u.run("sh", "-c", "rpg -i in.fasta -e 42 -t 5 -o kept | head -n 1")
	u.mustLeaveOnly("in.fasta", "kept.fasta")
}

func TestAFailedWriteKeepsTheOldFile(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.simulate("in.fasta", 35_000)
	u.fails(u.shell("echo old >out.tsv; ulimit -f 2000; pepfleet "+endless+" -o out.tsv"), "cannot write out.tsv: file too large")
	if old, _ := os.ReadFile(filepath.Join(u.dir, "out.tsv")); string(old) != "old\n" {
		t.Error("the old file is gone")
	}
	if _, err := os.Stat("/dev/full"); err == nil {
		u.fails(u.shell("pepfleet "+endless+" >/dev/full"), "no space left on device")
	}
	u.mustLeaveOnly("in.fasta", "out.tsv")
}
