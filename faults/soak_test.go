//go:build faults && linux

package faults

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"testing"
	"time"
)

var (
	seed  = flag.Uint64("seed", 1, "chooses the victims of the soak, and the pauses between them")
	kills = flag.Int("kills", 100, "how many containers the soak kills")
)

// TestSoak kills and restarts random containers during jobs, which give rows and parts by turns.
func TestSoak(t *testing.T) {
	awaitHealth(t)
	want := map[string]string{rowsJob: reference(t, rowsJob), partsJob: reference(t, partsJob)}
	victims := map[string][]string{"worker": containers(t, "worker")}
	for _, server := range servers {
		victims["server"] = append(victims["server"], containers(t, server)...)
	}
	source := rand.New(rand.NewPCG(*seed, 0))
	began := time.Now()
	killed := map[string]int{} // by role
	var total, jobs, retries int
	for ; total < *kills; jobs++ {
		line, folder := rowsJob, ""
		if jobs%2 == 1 {
			line, folder = partsJob, fmt.Sprint("soak-", jobs)
		}
		j := start(t, line+folder)
		j.awaitMidway(t, folder)
		for j.running() && total < *kills {
			role := "worker"
			dice := source.IntN(100)
			if dice < 15 {
				role = "server"
			}
			victim := victims[role][source.IntN(len(victims[role]))]
			if dice >= 85 && folder != "" { // only parts can be resumed
				role, victim = "dispatcher", j.container
			}
			if _, err := output(interrupted, "docker", "kill", victim); err != nil && role == "dispatcher" {
				break // it has just finished
			} else if err != nil {
				t.Fatal(err) // it must not have died of itself
			}
			if role == "dispatcher" || j.running() {
				killed[role]++
				total++
			}
			if role == "dispatcher" {
				<-j.ended
				retries += j.retries()
				j = start(t, line+folder)
				await(t, "the new dispatcher", func() bool {
					state, _ := output(interrupted, "docker", "inspect", "-f", "{{.State.Running}}", j.container)
					return state == "true" || !j.running()
				})
			} else {
				docker(t, "start", victim)
			}
			time.Sleep(time.Duration(source.IntN(300)) * time.Millisecond)
		}
		j.mustGive(t, folder, want[line])
		retries += j.retries()
	}
	t.Logf("seed %d: %d kills %v in %d jobs and %.0f s; %d tasks offered again; every job gave the undisturbed bytes",
		*seed, total, killed, jobs, time.Since(began).Seconds(), retries)
	if retries == 0 {
		t.Error("no kill hit a task")
	}
}
