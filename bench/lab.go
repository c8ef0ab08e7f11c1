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

// lab is where measurements are made and judged.
type lab struct {
	proteome string
	plgs     string
	dir      string
	binary   string
	runs     int
	missed   int
}

func (l *lab) path(name string) string { return filepath.Join(l.dir, name) }

// command is a process to measure.
type command struct {
	label string
	args  []string
	// makes is removed before each run, so that no run pays for freeing another's output.
	makes string
	// toFile sends stdout to makes; otherwise it goes to stdout, or nowhere if that is nil.
	toFile bool
	stdout io.Writer
}

func (l *lab) pepfleet(label, makes string, args ...string) command {
	return command{label: label, makes: makes, args: append([]string{l.binary}, args...)}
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
	cmd.Stdout, cmd.Stderr, cmd.Env = c.stdout, &stderr, append(os.Environ(), "OPENMS_DISABLE_UPDATE_CHECK=ON")
	if err := os.RemoveAll(c.makes); err != nil {
		return usage{}, err
	}
	if c.toFile {
		file, err := os.Create(c.makes)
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

// race runs the commands in turn, so that a change in the machine's load hits
// them all. For each it prints and returns the median run, with the highest peak.
func (l *lab) race(runs int, commands ...command) ([]usage, error) {
	if err := forgetPeak(); err != nil {
		return nil, err
	}
	all := make([][]usage, len(commands))
	for range runs {
		for i, c := range commands {
			u, err := c.measure()
			if err != nil {
				return nil, err
			}
			all[i] = append(all[i], u)
		}
	}
	medians := make([]usage, len(commands))
	for i, usages := range all {
		slices.SortFunc(usages, func(a, b usage) int { return cmp.Compare(a.wall, b.wall) })
		medians[i] = usages[len(usages)/2]
		for _, u := range usages {
			medians[i].peakMB = max(medians[i].peakMB, u.peakMB)
		}
		medians[i].print(commands[i].label)
	}
	return medians, nil
}

func (u usage) print(label string) {
	fmt.Printf("  %-52s %8.3f s wall %8.3f s CPU %6.0f MB\n", label, u.wall.Seconds(), u.cpu.Seconds(), u.peakMB)
}

func ratio(a, b usage) float64 { return a.wall.Seconds() / b.wall.Seconds() }

func (l *lab) atLeast(what string, value, target float64) {
	l.judge(what, value, "at least", target, value >= target)
}

func (l *lab) atMost(what string, value, target float64) {
	l.judge(what, value, "at most", target, value <= target)
}

func (l *lab) judge(what string, value float64, bound string, target float64, met bool) {
	verdict := "met"
	if !met {
		verdict = "MISSED"
		l.missed++
	}
	fmt.Printf("= %-52s %8.2f   target: %s %g, %s\n", what, value, bound, target, verdict)
}
