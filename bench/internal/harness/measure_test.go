//go:build linux

package harness

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// program writes a script that notes each of its runs in a file beside it, and ends with this status.
func program(t *testing.T, status string) (path string, runs func() int) {
	t.Helper()
	path = filepath.Join(t.TempDir(), "program")
	if err := os.WriteFile(path, []byte("#!/bin/sh\necho >>\"$0.runs\"\nexit "+status+"\n"), 0o700); err != nil {
		t.Fatal(err)
	}
	return path, func() int {
		text, _ := os.ReadFile(path + ".runs")
		return strings.Count(string(text), "\n")
	}
}

func TestOnlyTheEarlierBuildMayRefuseACommand(t *testing.T) {
	for _, c := range []struct {
		name, present, earlier string
		earlierRuns            int
		fails                  bool
	}{
		{"both run", "0", "0", 3, false},
		{"the earlier build refuses", "0", "2", 1, false},
		{"the earlier build fails", "0", "1", 1, true},
		{"the present build refuses", "2", "0", 1, true},
	} {
		t.Run(c.name, func(t *testing.T) {
			present, _ := program(t, c.present)
			earlier, earlierRuns := program(t, c.earlier)
			b := &Bench{Binary: present, Earlier: earlier}
			_, err := b.MeasureInTurns(3, b.Pepfleet("a job", ""))
			if (err != nil) != c.fails || earlierRuns() != c.earlierRuns {
				t.Errorf("error %v after %d earlier runs, want failure %v after %d", err, earlierRuns(), c.fails, c.earlierRuns)
			}
		})
	}
}
