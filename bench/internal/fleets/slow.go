//go:build linux

package fleets

import (
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/pepfleet/pepfleet/bench/internal/harness"
)

// The fleet of these suites, and what its scorer takes for a peptide.
const (
	slowWorkers, slowSlots = 4, 8
	slowPeptide            = 2 * time.Millisecond
)

// slowJob is the proteome's digest with a scorer that sleeps.
type slowJob struct {
	*harness.Bench
	plugin string
	// args has neither a fleet, nor an output, nor the scorer's times.
	args []string
	// scoring is the time that the distinct peptides take on one slot.
	scoring time.Duration
}

func newSlowJob(b *harness.Bench) (slowJob, error) {
	j := slowJob{Bench: b, plugin: filepath.Join(filepath.Dir(b.Binary), "sleeper")}
	if out, err := exec.Command("go", "build", "-o", j.plugin, "github.com/pepfleet/pepfleet/bench/sleeper").CombinedOutput(); err != nil {
		return j, fmt.Errorf("build the scorer: %w\n%s", err, out)
	}
	input, err := b.Scaled(1)
	if err != nil {
		return j, err
	}
	digest := []string{"digest", input, "--min-length", "7", "--max-length", "50"}
	j.args = slices.Concat(digest, []string{"--score", "sleeper", "--plugin", j.plugin})
	table, err := exec.Command(b.Binary, slices.Concat(digest, []string{"--columns", "sequence"})...).Output()
	if err != nil {
		return j, fmt.Errorf("list the peptides: %w", err)
	}
	sequences := strings.Fields(string(table))[1:]
	slices.Sort(sequences)
	j.scoring = time.Duration(len(slices.Compact(sequences))) * slowPeptide
	return j, nil
}

// command has the scorer take slowPeptide for each peptide.
func (j slowJob) command(label, output string, args ...string) harness.Command {
	sleep := []string{"--plugin-option", "sleeper.peptide=" + slowPeptide.String()}
	return j.Pepfleet(label, output, slices.Concat(j.args, sleep, args)...)
}

// slowScorer measures how well a slow scorer fills a fleet, and how soon that fleet can still do something else.
func slowScorer(b *harness.Bench) error {
	j, err := newSlowJob(b)
	if err != nil {
		return err
	}
	f, err := b.StartFleet(slowWorkers, "--slots", fmt.Sprint(slowSlots), "--plugin", j.plugin, "--storage", b.Dir)
	if err != nil {
		return err
	}
	defer f.End()
	quick, file, parts := b.Path("quick.tsv.gz"), b.Path("slow.tsv.gz"), b.Path("parts")
	if _, err := b.Pepfleet("the scorer without sleep", quick, slices.Concat(j.args, []string{"-o", quick})...).Measure(); err != nil {
		return err
	}
	times, err := b.MeasureInTurns(min(b.Runs, 3),
		j.command("2 ms a peptide on 32 slots, to a file", file, "--nats", f.URL, "-o", file),
		j.command("the same, to parts", parts, "--nats", f.URL, "--parts", parts))
	if err != nil {
		return err
	}
	if out, err := exec.Command("cmp", quick, file).CombinedOutput(); err != nil {
		return fmt.Errorf("the slow scorer's file differs: %s", out)
	}
	ideal := j.scoring.Seconds() / (slowWorkers * slowSlots)
	b.AtMost(fmt.Sprintf("to a file, times the ideal %.1f s", ideal), times[0].Wall.Seconds()/ideal, 1.5)
	b.AtMost("to parts, times the ideal", times[1].Wall.Seconds()/ideal, 1.5)
	return j.disturb(f, file)
}

// disturb runs a tiny job and drains a worker while the slow job fills the fleet.
func (j slowJob) disturb(f *harness.Fleet, output string) error {
	ended := make(chan error, 1)
	go func() {
		_, err := j.command("the disturbed job", output, "--nats", f.URL, "-o", output).Measure()
		ended <- err
	}()
	time.Sleep(j.scoring / (slowWorkers * slowSlots) / 3)
	tiny, err := j.Pepfleet("a tiny job beside it", "", "digest", "-s", "MAKGR", "--nats", f.URL).Measure()
	if err != nil {
		return errors.Join(err, <-ended)
	}
	worker := f.Processes[len(f.Processes)-1]
	began := time.Now()
	err = errors.Join(worker.Process.Signal(syscall.SIGTERM), worker.Wait())
	drained := time.Since(began)
	if len(ended) > 0 {
		err = errors.Join(err, errors.New("the slow job ended before it was disturbed"))
	}
	if err := errors.Join(err, <-ended); err != nil {
		return err
	}
	j.AtMost("seconds for a tiny job beside it", tiny.Wall.Seconds(), 5)
	j.AtMost("seconds to drain a worker", drained.Seconds(), 10)
	return nil
}

// callOverhead measures what a fixed cost for each call adds to a job of about a minute.
func callOverhead(b *harness.Bench) error {
	j, err := newSlowJob(b)
	if err != nil {
		return err
	}
	slots := fmt.Sprint(max(1, int(j.scoring.Minutes()+0.5)))
	output := b.Path("peptides.tsv")
	times, err := b.MeasureInTurns(1,
		j.command("2 ms a peptide on "+slots+" slots", output, "--workers", slots, "-o", output),
		j.command("the same, and 0.3 s a call", output, "--workers", slots, "-o", output, "--plugin-option", "sleeper.call=300ms"))
	if err != nil {
		return err
	}
	b.AtMost("times as long", harness.Ratio(times[1], times[0]), 1.5)
	return nil
}
