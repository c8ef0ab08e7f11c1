//go:build linux

package harness

import (
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/google/pprof/profile"

	"github.com/pepfleet/pepfleet/internal/parallel"
)

// ManyCores is the size of the server for which a speed-up is derived.
const ManyCores = 64

// Shares divides the CPU time of a command by whether more cores would share it.
//
// Serial is all that is not known to be parallel: the main goroutine, the dispatcher, the embedded broker, and so on.
// Parallel is only what parallel.Do has marked, and the work that Go's scheduler and collector do on every core.
// Time that a marked goroutine spends in the dispatcher's scheduler is serial too, since that has one lock.
// The profile begins with main, so it lacks the few milliseconds before that.
type Shares struct {
	Total, Serial time.Duration
	// Writing is the parallel time in system calls that write to a file. Linux's usual local file systems
	// let only one such call into a file at a time, so there it is serial if all go to the same file.
	Writing time.Duration
	// onManyCores is the time that the parallel stages would take, each no less than its longest piece.
	onManyCores time.Duration
	stages      map[string]time.Duration
}

// SerialPercent is the serial share of the CPU time.
func (s Shares) SerialPercent() float64 { return s.percent(s.Serial) }

func (s Shares) percent(part time.Duration) float64 { return 100 * part.Seconds() / s.Total.Seconds() }

// SerialShare profiles a command of pepfleet, prints how its CPU time divides, and holds the serial share to a target in per cent.
func (b *Bench) SerialShare(c Command, target float64) error {
	shares, err := b.Profile(c)
	if err == nil {
		b.AtMost("serial share, % of the CPU time", shares.SerialPercent(), target)
	}
	return err
}

// Profile prints and returns the Shares of a command. A profile has 100 samples for a second of CPU time,
// so the command runs again until there are enough of them. One run should take a second or more.
func (b *Bench) Profile(c Command) (Shares, error) {
	const enough, mostRuns = 8 * time.Second, 40
	path := b.Path("cpu.pprof")
	c.Args = slices.Concat([]string{"env", parallel.ProfileVariable + "=" + path}, c.Args)
	shares := Shares{stages: map[string]time.Duration{}}
	runs := 0
	for ; shares.Total < enough && runs < mostRuns; runs++ {
		if _, err := c.Measure(); err != nil {
			return shares, err
		}
		data, err := os.ReadFile(path)
		if err != nil {
			return shares, err
		}
		parsed, err := profile.ParseData(data)
		if err != nil {
			return shares, fmt.Errorf("%s: %w", c.Label, err)
		}
		shares.add(parsed)
	}
	if shares.Total == 0 {
		return shares, fmt.Errorf("%s: the profiles are empty", c.Label)
	}
	shares.print(c.Label, runs)
	return shares, nil
}

// runtimeStage is the work of Go's scheduler and collector.
const runtimeStage = "Go's runtime"

// add takes the profile of one run.
func (s *Shares) add(run *profile.Profile) {
	type piece struct{ stage, id string }
	pieces := map[piece]time.Duration{}
	stages := map[string]time.Duration{}
	longest := map[string]time.Duration{}
	for _, sample := range run.Sample {
		// Setting the labels is a cost of the profile, which a command does not have otherwise.
		if isLabelling(sample) {
			continue
		}
		cpu := time.Duration(sample.Value[len(sample.Value)-1])
		s.Total += cpu
		stage := stageOf(sample)
		if stage == "" {
			s.Serial += cpu
			continue
		}
		stages[stage] += cpu
		if calls(sample, "syscall.Pwrite") {
			s.Writing += cpu
		}
		if ids := sample.Label[parallel.PieceLabel]; ids != nil {
			p := piece{stage, ids[0]}
			pieces[p] += cpu
			longest[stage] = max(longest[stage], pieces[p])
		}
	}
	for stage, cpu := range stages {
		s.stages[stage] += cpu
		goroutines := ManyCores
		if stage == parallel.WritingStage {
			goroutines = parallel.Writers(ManyCores)
		}
		// A single sample stands for a whole period, however short its piece was.
		s.onManyCores += max(cpu/time.Duration(goroutines), longest[stage]-time.Duration(run.Period))
	}
}

// isLabelling reports whether a sample lies in parallel.Do, but not in the work that it was given.
func isLabelling(sample *profile.Sample) bool {
	for _, location := range sample.Location {
		for _, line := range location.Line {
			if strings.Contains(line.Function.Name, "/pepfleet/") { // This is the innermost function of ours.
				return strings.HasSuffix(line.Function.Name, "internal/parallel.Do")
			}
		}
	}
	return false
}

// stageOf returns the parallel stage that a sample belongs to, or "" if it is serial.
func stageOf(sample *profile.Sample) string {
	switch stages := sample.Label[parallel.StageLabel]; {
	case calls(sample, "pepfleet/dispatcher.(*scheduler)."):
		return ""
	case stages != nil:
		return stages[0]
	case calls(sample, "runtime.gcBgMarkWorker"), calls(sample, "runtime.mcall"):
		return runtimeStage
	default:
		return ""
	}
}

// calls reports whether the name of a function in a sample's stack contains a text.
func calls(sample *profile.Sample, text string) bool {
	for _, location := range sample.Location {
		for _, line := range location.Line {
			if strings.Contains(line.Function.Name, text) {
				return true
			}
		}
	}
	return false
}

func (s Shares) print(label string, runs int) {
	fmt.Printf("  %-52s %8.3f s CPU in the profiles of %d runs\n", label, s.Total.Seconds(), runs)
	for _, stage := range slices.Sorted(maps.Keys(s.stages)) {
		fmt.Printf("  %52s %8.1f %%\n", "parallel: "+stage, s.percent(s.stages[stage]))
	}
	fmt.Printf("  %52s %8.1f %%\n", "serial", s.SerialPercent())
	speedUp := func(serial time.Duration) float64 { return s.Total.Seconds() / (serial + s.onManyCores).Seconds() }
	fmt.Printf("  %52s %8.1f x, derived, not measured\n", fmt.Sprintf("speed-up on %d cores", ManyCores), speedUp(s.Serial))
	if s.Writing > 0 {
		fmt.Printf("  %52s %8.1f x, with %.1f %% serial\n",
			"if the file system lets one write in at a time", speedUp(s.Serial+s.Writing), s.percent(s.Serial+s.Writing))
	}
}
