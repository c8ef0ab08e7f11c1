//go:build faults && linux

package faults

import (
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"hash"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"
)

const (
	rowsJob = "digest in.fasta -e slow --min-length 25"
	// partsJob makes few rows, in many parts.
	partsJob = "digest in.fasta -e slow -m 5 --min-mass 12000 --parts "
)

// job is a dispatcher in its container, with a checksum of its standard output and the times at which that arrived.
type job struct {
	container string
	ended     chan struct{}
	err       error
	stderr    bytes.Buffer

	mu       sync.Mutex
	sum      hash.Hash
	size     int
	arrivals []time.Time
}

var jobsStarted int

func start(t *testing.T, line string) *job {
	t.Helper()
	jobsStarted++
	j := &job{container: fmt.Sprint(project, "-job-", jobsStarted), ended: make(chan struct{}), sum: sha256.New()}
	args := compose("run", "--rm", "-T", "--no-deps", "--name", j.container, "dispatcher")
	args = append(args, strings.Fields(line+" --log-level info")...)
	ctx, cancel := context.WithTimeout(interrupted, hangLimit)
	cmd := exec.CommandContext(ctx, args[0], args[1:]...)
	cmd.Stdout, cmd.Stderr = j, &j.stderr
	cmd.WaitDelay = time.Second
	go func() {
		defer close(j.ended)
		defer cancel()
		j.err = cmd.Run()
	}()
	t.Cleanup(func() {
		if j.running() {
			_, _ = output(interrupted, "docker", "rm", "-f", j.container)
			<-j.ended
		}
	})
	return j
}

func (j *job) Write(p []byte) (int, error) {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.size += len(p)
	j.arrivals = append(j.arrivals, time.Now())
	return j.sum.Write(p)
}

func (j *job) running() bool {
	select {
	case <-j.ended:
		return false
	default:
		return true
	}
}

// awaitMidway returns once the job has made some of its result: rows, or parts in a folder below /data.
func (j *job) awaitMidway(t *testing.T, folder string) {
	t.Helper()
	await(t, "the first results", func() bool {
		j.mu.Lock()
		defer j.mu.Unlock()
		return j.size > 1<<20 || folder != "" && len(partsIn(folder)) >= 2 || !j.running()
	})
	if !j.running() {
		t.Fatalf("the job ended before it could be disturbed: %v\n%s", j.err, &j.stderr)
	}
}

// result waits for a job that must succeed, and describes its rows or its folder, byte for byte.
func (j *job) result(t *testing.T, folder string) string {
	t.Helper()
	<-j.ended
	if j.err != nil {
		t.Fatalf("%v\n%s", j.err, &j.stderr)
	}
	if folder == "" {
		return fmt.Sprintf("%d bytes, SHA-256 %x", j.size, j.sum.Sum(nil))
	}
	return listFolder(t, folder)
}

// listFolder gives the name and the checksum of all that is in a folder below /data.
func listFolder(t *testing.T, folder string) string {
	t.Helper()
	var listing strings.Builder
	files := os.DirFS(filepath.Join(data, folder))
	if err := fs.WalkDir(files, ".", func(name string, entry fs.DirEntry, err error) error {
		var content []byte
		if err == nil && !entry.IsDir() {
			content, err = fs.ReadFile(files, name)
		}
		fmt.Fprintf(&listing, "%s %x\n", name, sha256.Sum256(content))
		return err
	}); err != nil {
		t.Fatal(err)
	}
	return listing.String()
}

// undisturbed remembers the result of each job on a healthy fleet.
var undisturbed = map[string]string{}

// reference must be called while the fleet is healthy.
func reference(t *testing.T, line string) string {
	t.Helper()
	if undisturbed[line] == "" {
		folder := ""
		if line == partsJob {
			folder = "undisturbed"
		}
		undisturbed[line] = start(t, line+folder).result(t, folder)
	}
	return undisturbed[line]
}

func (j *job) mustGive(t *testing.T, folder, want string) {
	t.Helper()
	if got := j.result(t, folder); got != want {
		t.Fatalf("got\n%s\nwhere an undisturbed run gives\n%s\n%s", got, want, &j.stderr)
	}
}

// retries is how many tasks a job that has ended had to offer again.
func (j *job) retries() int { return strings.Count(j.stderr.String(), "task offered again") }

// longestPause is the longest time without a row from a moment on. Rows come in
// order, so it includes running a lost task again.
func (j *job) longestPause(since time.Time) (longest time.Duration) {
	for _, at := range j.arrivals {
		if at.After(since) {
			longest = max(longest, at.Sub(since))
			since = at
		}
	}
	return longest
}

func partsIn(folder string) []string {
	names, _ := filepath.Glob(filepath.Join(data, folder, "part-*"))
	return names
}
