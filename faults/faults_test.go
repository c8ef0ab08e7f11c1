//go:build faults && linux

package faults

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

const (
	resumeLimit       = 5 * time.Second
	leaderResumeLimit = 15 * time.Second
)

// disturb runs the rows job with a fault in its middle. The fault returns when the clock starts.
func disturb(t *testing.T, limit time.Duration, fault func() time.Time) *job {
	t.Helper()
	awaitHealth(t)
	want := reference(t, rowsJob)
	j := start(t, rowsJob)
	j.awaitMidway(t, "")
	time.Sleep(rand.N(300 * time.Millisecond)) // rows come just as tasks end
	since := fault()
	j.mustGive(t, "", want)
	pause := j.longestPause(since)
	t.Logf("same bytes; longest pause %.1f s; %d tasks offered again", pause.Seconds(), j.retries())
	if pause == 0 || pause > limit {
		t.Errorf("the limit is %s, and 0 means that the fault came too late\n%s", limit, &j.stderr)
	}
	return j
}

func TestTheDocumentedCommands(t *testing.T) {
	page, err := os.ReadFile("../docs/how-to/deploy.md")
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(strings.ReplaceAll(string(page), "\\\n", "")) {
		if args, ok := strings.CutPrefix(line, "docker compose run --rm dispatcher "); ok {
			must(t, append(compose("run", "--rm", "-T", "dispatcher"), strings.Fields(args)...)...)
		}
	}
	for _, made := range []string{"peptides/manifest.json", "result/matched.csv"} {
		if _, err := os.Stat(filepath.Join(data, made)); err != nil {
			t.Error(err)
		}
	}
}

func TestTheClusterWantsItsToken(t *testing.T) {
	_, err := output(interrupted, "docker", "exec", "-e", "PEPFLEET_TOKEN=", containers(t, "worker")[0], "/pepfleet", "status")
	if err == nil || !strings.Contains(err.Error(), "Authorization") {
		t.Error(err)
	}
}

func TestWorker(t *testing.T) {
	worker := containers(t, "worker")[1]
	network := project + "_default"
	for _, fault := range []struct {
		name       string
		harm, heal []string
		loses      bool
	}{
		{"killed", []string{"kill"}, []string{"start"}, true},
		{"frozen", []string{"pause"}, []string{"unpause"}, true},
		{"cut off", []string{"network", "disconnect", network}, []string{"network", "connect", network}, true},
		{"drained", []string{"stop"}, []string{"start"}, false},
	} {
		t.Run(fault.name, func(t *testing.T) {
			try := func() (lost bool) {
				defer docker(t, append(fault.heal, worker)...)
				return disturb(t, resumeLimit, func() time.Time {
					defer docker(t, append(fault.harm, worker)...)
					return time.Now()
				}).retries() > 0
			}
			lost := try()
			for n := 0; fault.loses && !lost && n < 8; n++ { // it may have been between two tasks
				lost = try()
			}
			if lost != fault.loses {
				t.Errorf("a task was lost: %t", lost)
			}
		})
	}
}

func TestBrokerRestartedWithItsStoreWiped(t *testing.T) {
	disturb(t, resumeLimit, func() (back time.Time) {
		old := slices.Concat(containers(t, "nats1"), containers(t, "nats2"), containers(t, "nats3"))
		docker(t, append([]string{"rm", "--force", "--volumes"}, old...)...)
		must(t, compose(append([]string{"up", "-d"}, servers...)...)...)
		starts := slices.Sorted(strings.FieldsSeq(docker(t, append([]string{"inspect", "-f", "{{.State.StartedAt}}"}, old...)...)))
		back, err := time.Parse(time.RFC3339Nano, starts[len(starts)-1])
		if err != nil {
			t.Fatal(err)
		}
		return back
	})
}

func TestLeader(t *testing.T) {
	ofCluster := func(c cluster) string { return c.meta.Leader }
	ofQueue := func(c cluster) string { return c.Cluster.Leader }
	for _, fault := range []struct {
		name, harm, heal string
		leader           func(cluster) string
	}{
		{"of the cluster killed", "kill", "start", ofCluster},
		{"of the queue killed", "kill", "start", ofQueue},
		{"of the queue frozen", "pause", "unpause", ofQueue},
	} {
		t.Run(fault.name, func(t *testing.T) {
			look := watchCluster(t)
			disturb(t, leaderResumeLimit, func() time.Time {
				var leader string
				await(t, "the leader's name", func() bool { leader = fault.leader(look()); return leader != "" })
				victim := containers(t, leader)[0]
				defer docker(t, fault.harm, victim)
				t.Cleanup(func() { docker(t, fault.heal, victim) })
				return time.Now()
			})
			// Discovery requests alone would finish the job. The queue must work too, on two servers.
			look = watchCluster(t)
			var before cluster
			await(t, "new leaders", func() bool { before = look(); return before.meta.Leader != "" && before.Cluster.Leader != "" })
			await(t, "a new job's tickets to come", func() bool { runSmallJob(t); return look().State.Tickets > before.State.Tickets })
			await(t, "them to go", func() bool { c := look(); return c.Cluster.Leader != "" && c.State.Messages == 0 })
		})
	}
}

func TestDispatcherKilledAndResumed(t *testing.T) {
	const folder = "resumed"
	awaitHealth(t)
	want := reference(t, partsJob)
	first := start(t, partsJob+folder)
	first.awaitMidway(t, folder)
	docker(t, "kill", first.container)
	<-first.ended
	if _, err := os.Stat(filepath.Join(data, folder, "manifest.json")); err == nil {
		t.Fatal("an unfinished job has a manifest")
	}
	look := watchCluster(t)
	await(t, "the broker to be rid of the job", func() bool {
		c := look()
		return c.Cluster.Leader != "" && c.State.Messages == 0 && len(c.Consumers) == 0
	})
	kept := map[string]os.FileInfo{}
	for _, part := range partsIn(folder) {
		kept[part], _ = os.Stat(part)
	}

	second := start(t, partsJob+folder)
	await(t, "a new part", func() bool { return len(partsIn(folder)) > len(kept) || !second.running() })
	resumed := time.Now()
	began, err := time.Parse(time.RFC3339Nano, docker(t, "inspect", "-f", "{{.State.StartedAt}}", second.container))
	second.mustGive(t, folder, want)
	for part, old := range kept {
		if now, err := os.Stat(part); err != nil || !os.SameFile(old, now) {
			t.Errorf("%s was made again", part)
		}
	}
	t.Logf("same bytes; %d of %d parts kept; first new part after %.1f s",
		len(kept), len(partsIn(folder)), resumed.Sub(began).Seconds())
	if err != nil || resumed.Sub(began) > resumeLimit {
		t.Errorf("the limit is %s (%v)", resumeLimit, err)
	}
}

func TestStorageFull(t *testing.T) {
	awaitHealth(t)
	j := start(t, partsJob+"/small/peptides")
	<-j.ended
	lines := strings.Split(strings.TrimSpace(j.stderr.String()), "\n")
	said := slices.IndexFunc(lines, func(line string) bool {
		return strings.Contains(line, "ERROR") && strings.Contains(line, "/small/peptides") &&
			strings.Contains(line, "no space left on device")
	})
	if j.err == nil || said < 0 {
		t.Fatalf("%v\n%s", j.err, &j.stderr)
	}
	t.Log(lines[said])
	if listing := docker(t, "cp", containers(t, "worker")[0]+":/small/peptides", "-"); strings.Contains(listing, "peptides/manifest.json") {
		t.Error("a failed job has a manifest")
	}
	runSmallJob(t)
}
