//go:build faults && linux

package faults

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/records"
)

// inWorker runs pepfleet in a worker's container, which is quicker than starting another.
func inWorker(t *testing.T, worker, line string) string {
	t.Helper()
	return docker(t, append([]string{"exec", worker, "/pepfleet"}, strings.Fields(line)...)...)
}

func recordOf(t *testing.T, worker, id string) (job records.Job) {
	t.Helper()
	if err := json.Unmarshal([]byte(inWorker(t, worker, "jobs show --json "+id)), &job); err != nil {
		t.Fatal(err)
	}
	return job
}

// workerBeside returns one that is not on a host.
func workerBeside(t *testing.T, host string) string {
	t.Helper()
	all := containers(t, "worker")
	return all[slices.IndexFunc(all, func(worker string) bool { return hostOf(t, worker) != host })]
}

// hostOf is also a name by which Docker knows the container.
func hostOf(t *testing.T, container string) string {
	t.Helper()
	return docker(t, "inspect", "-f", "{{.Config.Hostname}}", container)
}

// logOf returns the lines that a container has logged.
func logOf(t *testing.T, container string) []string {
	t.Helper()
	log, err := exec.CommandContext(interrupted, "docker", "logs", container).CombinedOutput()
	if err != nil {
		t.Fatal(err)
	}
	return strings.Split(string(log), "\n")
}

func countLines(log []string, message, id string) (n int) {
	for _, line := range log {
		if strings.Contains(line, message) && strings.Contains(line, "detached="+id) {
			n++
		}
	}
	return n
}

func exists(pattern string) bool {
	found, _ := filepath.Glob(filepath.Join(data, pattern))
	return found != nil
}

// writeStudy makes a table of runs that are all the example's.
func writeStudy(t *testing.T) {
	t.Helper()
	table := "run\tquant\tfeatures\n"
	for i := range 20 {
		table += fmt.Sprintf("r%d\texample/quant.csv\texample/features.csv\n", i)
	}
	if err := os.CopyFS(filepath.Join(data, "example"), os.DirFS("../examples/transfer")); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(filepath.Join(data, "runs.tsv"), []byte(table), 0o644); err != nil {
		t.Fatal(err)
	}
}

// freeze pauses the worker that dispatches a job into a folder, in the middle of that job.
// The next dispatcher would wait for one that has the system's lock, so such a moment is passed over.
func freeze(t *testing.T, host, folder string) {
	t.Helper()
	await(t, "a moment without the lock", func() bool {
		docker(t, "pause", host)
		hasLock := exists(folder + "/.pepfleet-lock")
		if hasLock {
			docker(t, "unpause", host)
		}
		return !hasLock
	})
	if !exists(folder + "/.pepfleet-lease") {
		docker(t, "unpause", host)
		t.Fatal("the job ended before it could be disturbed")
	}
}

func TestDetachedJob(t *testing.T) {
	writeStudy(t)
	// Each fault begins with a frozen dispatcher, so that the job cannot end before the fault has struck.
	faults := []struct {
		name string
		harm func(t *testing.T, host string)
		// heal follows the job's end.
		heal func(t *testing.T, host, id string)
	}{
		{
			"dispatcher killed",
			func(t *testing.T, host string) { docker(t, "kill", host) },
			func(t *testing.T, host, _ string) { docker(t, "start", host) },
		},
		{
			"dispatcher frozen",
			func(*testing.T, string) {},
			func(t *testing.T, host, id string) {
				docker(t, "unpause", host)
				await(t, "the thawed dispatcher to stop", func() bool { return countLines(logOf(t, host), "has taken over", id) > 0 })
			},
		},
		{
			"broker restarted",
			func(t *testing.T, host string) {
				all := slices.Concat(containers(t, "nats1"), containers(t, "nats2"), containers(t, "nats3"))
				docker(t, append([]string{"kill"}, all...)...)
				docker(t, "unpause", host)
				docker(t, append([]string{"start"}, all...)...)
			},
			func(*testing.T, string, string) {},
		},
	}
	for _, job := range []struct{ name, line, midway string }{
		{"index", "index build in.fasta -e slow --min-length 60 -o ", "/.pepfleet/*.receipt"},
		{"study", "transfer --ident example/ident.csv --runs runs.tsv -o ", "/.pepfleet-unfinished/steps/*"},
	} {
		for i, fault := range faults {
			t.Run(job.name+" with its "+fault.name, func(t *testing.T) {
				awaitHealth(t)
				if undisturbed[job.line] == "" {
					undisturbed[job.line] = start(t, job.line+job.name).result(t, job.name)
				}
				folder := fmt.Sprint(job.name, i)
				// The submitter's container is gone when this returns.
				submit := strings.Fields(job.line + folder + " --detach")
				id := must(t, append(compose("run", "--rm", "-T", "--no-deps", "dispatcher"), submit...)...)
				await(t, "the first results", func() bool { return exists(folder + job.midway) })
				host := recordOf(t, containers(t, "worker")[0], id).Dispatcher.Host
				freeze(t, host, folder)
				fault.harm(t, host)
				witness := workerBeside(t, host)
				_, err := output(interrupted, "docker", "exec", witness, "/pepfleet", "jobs", "wait", id)
				fault.heal(t, host, id)
				if err != nil {
					t.Fatal(err)
				}
				if got, want := listFolder(t, folder), undisturbed[job.line]; got != want {
					t.Errorf("got\n%s\nwhere an undisturbed run gives\n%s", got, want)
				}
				ended := recordOf(t, witness, id)
				took := ended.Ended.Sub(ended.Submitted)
				t.Logf("%s after %.0f s and %d dispatchers", ended.State, took.Seconds(), ended.Dispatcher.Attempt)
			})
		}
	}
}

func TestAHundredDetachedJobsOfFiveUsersEachEndOnce(t *testing.T) {
	awaitHealth(t)
	all := containers(t, "worker")
	desk, victim := all[0], all[1]
	if err := os.Mkdir(filepath.Join(data, "hundred"), 0o777); err != nil || os.Chmod(filepath.Join(data, "hundred"), 0o777) != nil {
		t.Fatal("cannot make the folder:", err)
	}
	var ids []string
	for i := range 100 {
		// Job i has i+1 peptides.
		line := fmt.Sprintf("digest -s %s --count -o hundred/%d.txt --owner user%d --detach", strings.Repeat("AAK", i+1), i, i%5)
		ids = append(ids, inWorker(t, desk, line))
		if i == 50 {
			docker(t, "kill", victim)
			docker(t, "start", victim)
		}
	}
	var listed struct{ Jobs []records.Job }
	await(t, "all jobs to end", func() bool {
		if err := json.Unmarshal([]byte(inWorker(t, desk, "jobs list --json")), &listed); err != nil {
			t.Fatal(err)
		}
		return !slices.ContainsFunc(listed.Jobs, func(job records.Job) bool { return job.Detached && !job.State.HasEnded() })
	})
	var log []string
	for _, worker := range all {
		log = append(log, logOf(t, worker)...)
	}
	victimHost := hostOf(t, victim)
	for i, id := range ids {
		place := slices.IndexFunc(listed.Jobs, func(job records.Job) bool { return job.ID == id })
		if place < 0 {
			t.Fatalf("job %d is lost", i)
		}
		job := listed.Jobs[place]
		count, _ := os.ReadFile(filepath.Join(data, "hundred", fmt.Sprint(i, ".txt")))
		if job.State != records.Succeeded || job.Owner != fmt.Sprint("user", i%5) || string(count) != fmt.Sprintln(i+1) {
			t.Errorf("job %d wrote %q, and its record is %+v", i, count, job)
		}
		// The victim may have died between a job's last record and the line about it.
		ends := countLines(log, "detached job ended", id)
		if ends > 1 || ends == 0 && job.Dispatcher.Host != victimHost {
			t.Errorf("job %d ended %d times", i, ends)
		}
	}
}
