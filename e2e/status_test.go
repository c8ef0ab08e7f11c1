//go:build unix

package e2e

import (
	"encoding/json"
	"io"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

func TestStatusShowsWorkersPluginsAndJobs(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	u := newUser(t)
	u.simulate("in.fasta", slices.Repeat([]int{500}, 20_000)...)
	_, url := u.serve("127.0.0.1:0")
	if got := u.run("pepfleet", "status", "--nats", url); got != "0 workers, 0 of 0 slots busy, 0 jobs\n" {
		t.Error(got)
	}
	if got := u.run("pepfleet", "status", "--json", "--nats", url); strings.Contains(got, "null") {
		t.Error(got)
	}
	u.background("worker --slots 3 --storage . --nats "+url+" --plugin "+u.faulty(), "worker ready")
	lacking, _ := u.background("digest in.fasta --parts "+t.TempDir()+" --worker-wait 0 --nats "+url, "none of the 1 has")
	// Nobody reads this job's rows, so it stays midway.
	stalled := u.command("pepfleet", "digest", "in.fasta", "-m", "3", "--nats", url)
	rows, err := stalled.StdoutPipe()
	if err != nil || stalled.Start() != nil {
		t.Fatal(err)
	}
	if _, err := io.CopyN(io.Discard, rows, 5<<20); err != nil {
		t.Fatal(err)
	}

	// A survey waits only briefly, so it can miss a process on a busy machine.
	u.eventually("the status shows the whole fleet", func() bool {
		text := u.run("pepfleet", "status", "--nats", url)
		t.Log(text)
		lines := []string{`^1 worker, \d of 3 slots busy, 2 jobs$`, `\d/3 .* faulty@7 +/`,
			`^faulty@7 +1$`, `it needs storage /`, `digest .*in\.fasta .* \d+% .* running$`}
		return !slices.ContainsFunc(lines, func(line string) bool { return !regexp.MustCompile("(?m)" + line).MatchString(text) })
	})
	u.eventually("so does its JSON", func() bool {
		var status struct {
			Workers []struct{ Slots int }
			Plugins map[string]int
			Jobs    []struct {
				Progress float64
				Backlog  int
			}
		}
		text := u.run("pepfleet", "status", "--json", "--nats", url)
		t.Log(text)
		return json.Unmarshal([]byte(text), &status) == nil && len(status.Workers) == 1 && status.Workers[0].Slots == 3 &&
			status.Plugins["faulty@7"] == 1 && len(status.Jobs) == 2 && status.Jobs[1].Progress > 0 && status.Jobs[1].Backlog >= 10
	})
	for _, job := range []*exec.Cmd{lacking, stalled} {
		u.signal(job, syscall.SIGINT)
		_ = job.Wait()
	}
	if !strings.Contains(u.run("pepfleet", "status", "--nats", url), " 0 jobs") {
		t.Error("a cancelled job is still shown")
	}
	u.fails(u.command("pepfleet", "status"), "status needs --nats URL")
}

func TestTheProteinThatKillsWorkersIsNamed(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	u := newUser(t)
	proteins := strings.Repeat(">harmless\nMAAKGGR\n", 20)
	u.write("in.fasta", proteins+">culprit\n"+deadly+"\n"+proteins)
	_, url := u.serve("127.0.0.1:0")
	plugin := " --nats " + url + " --plugin " + u.faulty()
	var supervisor sync.WaitGroup
	t.Cleanup(supervisor.Wait)
	supervisor.Go(func() {
		for n := 0; n < 10 && t.Context().Err() == nil; n++ {
			_ = u.command("pepfleet", strings.Fields("worker"+plugin)...).Run()
		}
	})
	job := "digest in.fasta -e faulty --plugin-option faulty.fault=deadly --worker-wait 1m -o out.tsv" + plugin
	u.refuses(job, "5 workers died or fell silent on this task, the last at protein culprit (line 41)")
}
