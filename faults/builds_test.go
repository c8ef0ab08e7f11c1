//go:build faults && linux

package faults

import (
	"encoding/json"
	"path/filepath"
	"strings"
	"testing"
)

// otherWorker returns how many tasks the one worker of another build has done, if the fleet's status shows it.
func otherWorker(t *testing.T, asker string) (done int, shown bool) {
	t.Helper()
	var status struct {
		Workers []struct {
			OtherBuild bool `json:"other_build"`
			Done       int
		}
	}
	if err := json.Unmarshal([]byte(docker(t, "exec", asker, "/pepfleet", "status", "--json")), &status); err != nil {
		t.Fatal(err)
	}
	others := 0
	for _, worker := range status.Workers {
		if worker.OtherBuild {
			others++
			done = worker.Done
		}
	}
	return done, others == 1
}

func TestMixedBuilds(t *testing.T) {
	awaitHealth(t)
	want := reference(t, rowsJob)
	asker := containers(t, "worker")[0]
	const stamp = "-ldflags=-s -X github.com/pepfleet/pepfleet/internal/cli/version.release=0.0.1"
	must(t, "go", "build", stamp, "-o", filepath.Join(data, "other"), "..")
	container := project + "-other-build"
	must(t, compose("run", "-d", "--no-deps", "--name", container, "--entrypoint", "/data/other",
		"dispatcher", "worker", "--slots", "1")...)
	defer docker(t, "rm", "-f", container)
	tasksOfOther := func() (done int) {
		await(t, "the status to show the other build", func() (shown bool) {
			done, shown = otherWorker(t, asker)
			return shown
		})
		return done
	}
	tasksOfOther()

	j := start(t, rowsJob)
	j.mustGive(t, "", want)
	if done := tasksOfOther(); done != 0 || !strings.Contains(j.stderr.String(), "is refused: it is of the build 0.0.1+") {
		t.Errorf("the other build has done %d tasks\n%s", done, &j.stderr)
	}

	start(t, rowsJob+" --any-build").mustGive(t, "", want)
	if tasksOfOther() == 0 {
		t.Error("the other build got no task with --any-build")
	}
}
