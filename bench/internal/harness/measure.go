//go:build linux

// Package harness has what the suites share: their inputs, and the means to measure processes in turns.
package harness

import (
	"bytes"
	"cmp"
	"errors"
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

// Suite is a group of measurements that can run alone.
type Suite struct {
	Name string
	Run  func(*Bench) error
}

// Bench holds the inputs and the program that every suite measures, and counts the targets that are missed.
type Bench struct {
	Proteome string
	PLGS     string
	Dir      string
	Binary   string
	// Earlier is another build of pepfleet to measure beside binary, or empty.
	Earlier string
	Runs    int
	Missed  int
}

// Path returns the path of a file in the folder of inputs and outputs.
func (b *Bench) Path(name string) string { return filepath.Join(b.Dir, name) }

// Command is a process to measure.
type Command struct {
	Label string
	Args  []string
	// Output is removed before each run, so that no run pays for freeing another's output.
	Output string
	// ToFile sends stdout to output; otherwise it goes to stdout, or nowhere if that is nil.
	ToFile bool
	Stdout io.Writer
}

// Pepfleet returns a command that runs the program under test.
func (b *Bench) Pepfleet(label, output string, args ...string) Command {
	return Command{Label: label, Output: output, Args: append([]string{b.Binary}, args...)}
}

// Usage is what a process took.
type Usage struct {
	Wall, CPU time.Duration
	PeakMB    float64
}

func usageOf(state *os.ProcessState, wall time.Duration) Usage {
	u := Usage{Wall: wall, CPU: state.UserTime() + state.SystemTime()}
	if rusage, ok := state.SysUsage().(*syscall.Rusage); ok {
		u.PeakMB = float64(rusage.Maxrss) * 1024 / 1e6
	}
	return u
}

// Measure runs the command once.
func (c Command) Measure() (Usage, error) {
	cmd := exec.Command(c.Args[0], c.Args[1:]...)
	var stderr bytes.Buffer
	cmd.Stdout, cmd.Stderr = c.Stdout, &stderr
	cmd.Env = append(os.Environ(), "OPENMS_DISABLE_UPDATE_CHECK=ON")
	if err := os.RemoveAll(c.Output); err != nil {
		return Usage{}, err
	}
	if c.ToFile {
		file, err := os.Create(c.Output)
		if err != nil {
			return Usage{}, err
		}
		defer file.Close()
		cmd.Stdout = file
	}
	began := time.Now()
	if err := cmd.Run(); err != nil {
		return Usage{}, fmt.Errorf("%s: %w\n%s", c.Label, err, &stderr)
	}
	return usageOf(cmd.ProcessState, time.Since(began)), nil
}

// ForgetPeak lowers and resets the peak memory of this process, at which a child's begins.
func ForgetPeak() error {
	debug.FreeOSMemory()
	return os.WriteFile("/proc/self/clear_refs", []byte("5"), 0)
}

// turn is a command, and the list that its usage is added to.
type turn struct {
	Command
	usages *[]Usage
	// mayRefuse is for an earlier build, which may lack the command, a flag or a column.
	mayRefuse bool
}

// exitUsage is the status with which pepfleet refuses a command line.
const exitUsage = 2

// take runs the command and adds its usage to the list. If an earlier build refuses the command, nothing is added.
func (t turn) take() error {
	usage, err := t.Measure()
	var exit *exec.ExitError
	if t.mayRefuse && errors.As(err, &exit) && exit.ExitCode() == exitUsage {
		return nil
	}
	if err != nil {
		return err
	}
	*t.usages = append(*t.usages, usage)
	return nil
}

// MeasureInTurns runs the commands one after the other, so that a change in the machine's load hits them all.
// For each it prints and returns the median run, with the highest peak.
func (b *Bench) MeasureInTurns(runs int, commands ...Command) ([]Usage, error) {
	if err := ForgetPeak(); err != nil {
		return nil, err
	}
	usages := make([][]Usage, len(commands))
	earlier := make([][]Usage, len(commands))
	for round := range runs {
		for i, c := range commands {
			turns := []turn{{Command: c, usages: &usages[i]}}
			refused := round > 0 && earlier[i] == nil
			if twin, ok := b.withEarlierBuild(c); ok && !refused {
				// Each build goes first in every second round, since the first may warm a cache for the other.
				turns = slices.Insert(turns, round%2, turn{Command: twin, usages: &earlier[i], mayRefuse: round == 0})
			}
			for _, t := range turns {
				if err := t.take(); err != nil {
					return nil, err
				}
			}
		}
	}
	medians := make([]Usage, len(commands))
	for i, c := range commands {
		medians[i] = median(usages[i])
		medians[i].Print(c.Label)
		if earlier[i] != nil {
			now, then := medians[i], median(earlier[i])
			fmt.Printf("  %52s %8.2f x wall %8.2f x CPU %6.2f x\n",
				"against the earlier build", Ratio(now, then), now.CPU.Seconds()/then.CPU.Seconds(), now.PeakMB/then.PeakMB)
		}
	}
	return medians, nil
}

// withEarlierBuild returns the same command for the earlier build, if there is one and the command is pepfleet's.
// A job on a fleet has none, since the fleet's workers are of the present build.
func (b *Bench) withEarlierBuild(c Command) (twin Command, ok bool) {
	at := slices.Index(c.Args, b.Binary)
	if b.Earlier == "" || at < 0 || slices.Contains(c.Args, "--nats") {
		return c, false
	}
	c.Args = slices.Clone(c.Args)
	c.Args[at] = b.Earlier
	return c, true
}

// median returns the run of median wall time, with the highest peak of all.
func median(usages []Usage) Usage {
	slices.SortFunc(usages, func(a, b Usage) int { return cmp.Compare(a.Wall, b.Wall) })
	middle := usages[len(usages)/2]
	middle.PeakMB = HighestPeak(usages)
	return middle
}

// HighestPeak returns the most memory that any of the runs took, in MB.
func HighestPeak(usages []Usage) float64 {
	return slices.MaxFunc(usages, func(a, b Usage) int { return cmp.Compare(a.PeakMB, b.PeakMB) }).PeakMB
}

// Print prints the usage as one line.
func (u Usage) Print(label string) {
	fmt.Printf("  %-52s %8.3f s wall %8.3f s CPU %6.0f MB\n", label, u.Wall.Seconds(), u.CPU.Seconds(), u.PeakMB)
}

// Ratio returns how many times as long a took as b, by the clock.
func Ratio(a, b Usage) float64 { return a.Wall.Seconds() / b.Wall.Seconds() }

// AtLeast prints a figure with its target, and counts a miss if it is below that.
func (b *Bench) AtLeast(what string, value, target float64) {
	b.printVerdict(what, value, "at least", target, value >= target)
}

// AtMost prints a figure with its target, and counts a miss if it is above that.
func (b *Bench) AtMost(what string, value, target float64) {
	b.printVerdict(what, value, "at most", target, value <= target)
}

func (b *Bench) printVerdict(what string, value float64, bound string, target float64, met bool) {
	verdict := "met"
	if !met {
		verdict = "MISSED"
		b.Missed++
	}
	fmt.Printf("= %-52s %8.2f   target: %s %g, %s\n", what, value, bound, target, verdict)
}
