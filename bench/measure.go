//go:build linux

package main

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"syscall"
	"time"
)

// bench holds the inputs and the program that every suite measures, and counts the targets that are missed.
type bench struct {
	proteome string
	plgs     string
	dir      string
	binary   string
	// earlier is another build of pepfleet to measure beside binary, or empty.
	earlier string
	runs    int
	missed  int
}

func (b *bench) path(name string) string { return filepath.Join(b.dir, name) }

// command is a process to measure.
type command struct {
	label string
	args  []string
	// output is removed before each run, so that no run pays for freeing another's output.
	output string
	// toFile sends stdout to output; otherwise it goes to stdout, or nowhere if that is nil.
	toFile bool
	stdout io.Writer
}

func (b *bench) pepfleet(label, output string, args ...string) command {
	return command{label: label, output: output, args: append([]string{b.binary}, args...)}
}

// usage is what a process took.
type usage struct {
	wall, cpu time.Duration
	peakMB    float64
}

func usageOf(state *os.ProcessState, wall time.Duration) usage {
	u := usage{wall: wall, cpu: state.UserTime() + state.SystemTime()}
	if rusage, ok := state.SysUsage().(*syscall.Rusage); ok {
		u.peakMB = float64(rusage.Maxrss) * 1024 / 1e6
	}
	return u
}

func (c command) measure() (usage, error) {
	cmd := exec.Command(c.args[0], c.args[1:]...)
	var stderr bytes.Buffer
	cmd.Stdout, cmd.Stderr = c.stdout, &stderr
	cmd.Env = append(os.Environ(), "OPENMS_DISABLE_UPDATE_CHECK=ON")
	if err := os.RemoveAll(c.output); err != nil {
		return usage{}, err
	}
	if c.toFile {
		file, err := os.Create(c.output)
		if err != nil {
			return usage{}, err
		}
		defer file.Close()
		cmd.Stdout = file
	}
	began := time.Now()
	if err := cmd.Run(); err != nil {
		return usage{}, fmt.Errorf("%s: %w\n%s", c.label, err, &stderr)
	}
	return usageOf(cmd.ProcessState, time.Since(began)), nil
}

// forgetPeak lowers and resets the peak memory of this process, at which a child's begins.
func forgetPeak() error {
	debug.FreeOSMemory()
	return os.WriteFile("/proc/self/clear_refs", []byte("5"), 0)
}

// turn is a command, and the list that its usage is added to.
type turn struct {
	command
	usages *[]usage
}

// measureInTurns runs the commands one after the other, so that a change in the machine's load hits them all.
// For each it prints and returns the median run, with the highest peak.
func (b *bench) measureInTurns(runs int, commands ...command) ([]usage, error) {
	if err := forgetPeak(); err != nil {
		return nil, err
	}
	usages := make([][]usage, len(commands))
	earlier := make([][]usage, len(commands))
	for round := range runs {
		for i, c := range commands {
			turns := []turn{{c, &usages[i]}}
			if twin, ok := b.withEarlierBuild(c); ok {
				// Each build goes first in every second round, since the first may warm a cache for the other.
				turns = slices.Insert(turns, round%2, turn{twin, &earlier[i]})
			}
			for _, t := range turns {
				u, err := t.measure()
				if err != nil {
					return nil, err
				}
				*t.usages = append(*t.usages, u)
			}
		}
	}
	medians := make([]usage, len(commands))
	for i, c := range commands {
		medians[i] = median(usages[i])
		medians[i].print(c.label)
		if earlier[i] != nil {
			now, then := medians[i], median(earlier[i])
			fmt.Printf("  %52s %8.2f x wall %8.2f x CPU %6.2f x\n",
				"against the earlier build", ratio(now, then), now.cpu.Seconds()/then.cpu.Seconds(), now.peakMB/then.peakMB)
		}
	}
	return medians, nil
}

// withEarlierBuild returns the same command for the earlier build, if there is one and the command is pepfleet's.
// A job on a fleet has none, since the fleet's workers are of the present build.
func (b *bench) withEarlierBuild(c command) (twin command, ok bool) {
	at := slices.Index(c.args, b.binary)
	if b.earlier == "" || at < 0 || slices.Contains(c.args, "--nats") {
		return c, false
	}
	c.args = slices.Clone(c.args)
	c.args[at] = b.earlier
	return c, true
}

// median returns the run of median wall time, with the highest peak of all.
func median(usages []usage) usage {
	slices.SortFunc(usages, func(a, b usage) int { return cmp.Compare(a.wall, b.wall) })
	middle := usages[len(usages)/2]
	middle.peakMB = highestPeak(usages)
	return middle
}

func highestPeak(usages []usage) float64 {
	return slices.MaxFunc(usages, func(a, b usage) int { return cmp.Compare(a.peakMB, b.peakMB) }).peakMB
}

func (u usage) print(label string) {
	fmt.Printf("  %-52s %8.3f s wall %8.3f s CPU %6.0f MB\n", label, u.wall.Seconds(), u.cpu.Seconds(), u.peakMB)
}

func ratio(a, b usage) float64 { return a.wall.Seconds() / b.wall.Seconds() }

func (b *bench) atLeast(what string, value, target float64) {
	b.printVerdict(what, value, "at least", target, value >= target)
}

func (b *bench) atMost(what string, value, target float64) {
	b.printVerdict(what, value, "at most", target, value <= target)
}

func (b *bench) printVerdict(what string, value float64, bound string, target float64, met bool) {
	verdict := "met"
	if !met {
		verdict = "MISSED"
		b.missed++
	}
	fmt.Printf("= %-52s %8.2f   target: %s %g, %s\n", what, value, bound, target, verdict)
}
