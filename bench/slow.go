//go:build linux

package main

import (
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"
)

// The fleet of these suites, and what its scorer takes for a peptide.
const (
	slowWorkers, slowSlots = 4, 8
	slowPeptide            = 2 * time.Millisecond
)

// slowJob is the proteome's digest with a scorer that sleeps.
type slowJob struct {
	*bench
	plugin string
	// args has neither a fleet, nor an output, nor the scorer's times.
	args []string
	// scoring is the time that the distinct peptides take on one slot.
	scoring time.Duration
}

func (b *bench) newSlowJob() (slowJob, error) {
	j := slowJob{bench: b, plugin: filepath.Join(filepath.Dir(b.binary), "sleeper")}
	if out, err := exec.Command("go", "build", "-o", j.plugin, "github.com/pepfleet/pepfleet/bench/sleeper").CombinedOutput(); err != nil {
		return j, fmt.Errorf("build the scorer: %w\n%s", err, out)
	}
	input, err := b.scaled(1)
	if err != nil {
		return j, err
	}
	digest := []string{"digest", input, "--min-length", "7", "--max-length", "50"}
	j.args = slices.Concat(digest, []string{"--score", "sleeper", "--plugin", j.plugin})
	table, err := exec.Command(b.binary, slices.Concat(digest, []string{"--columns", "sequence"})...).Output()
	if err != nil {
		return j, fmt.Errorf("list the peptides: %w", err)
	}
	sequences := strings.Fields(string(table))[1:]
	slices.Sort(sequences)
	j.scoring = time.Duration(len(slices.Compact(sequences))) * slowPeptide
	return j, nil
}

// command has the scorer take slowPeptide for each peptide.
func (j slowJob) command(label, output string, args ...string) command {
	return j.pepfleet(label, output, slices.Concat(j.args, []string{"--plugin-option", "sleeper.peptide=" + slowPeptide.String()}, args)...)
}

// slowScorer measures how well a slow scorer fills a fleet, and how soon that fleet can still do something else.
func slowScorer(b *bench) error {
	j, err := b.newSlowJob()
	if err != nil {
		return err
	}
	f, err := b.startFleet(slowWorkers, "--slots", fmt.Sprint(slowSlots), "--plugin", j.plugin, "--storage", b.dir)
	if err != nil {
		return err
	}
	defer f.end()
	quick, file, parts := b.path("quick.tsv.gz"), b.path("slow.tsv.gz"), b.path("parts")
	if _, err := b.pepfleet("the scorer without sleep", quick, slices.Concat(j.args, []string{"-o", quick})...).measure(); err != nil {
		return err
	}
	times, err := b.measureInTurns(min(b.runs, 3),
		j.command("2 ms a peptide on 32 slots, to a file", file, "--nats", f.url, "-o", file),
		j.command("the same, to parts", parts, "--nats", f.url, "--parts", parts))
	if err != nil {
		return err
	}
	if out, err := exec.Command("cmp", quick, file).CombinedOutput(); err != nil {
		return fmt.Errorf("the slow scorer's file differs: %s", out)
	}
	ideal := j.scoring.Seconds() / (slowWorkers * slowSlots)
	b.atMost(fmt.Sprintf("to a file, times the ideal %.1f s", ideal), times[0].wall.Seconds()/ideal, 1.5)
	b.atMost("to parts, times the ideal", times[1].wall.Seconds()/ideal, 1.5)
	return j.disturb(f, file)
}

// disturb runs a tiny job and drains a worker while the slow job fills the fleet.
func (j slowJob) disturb(f *fleet, output string) error {
	ended := make(chan error, 1)
	go func() {
		_, err := j.command("the disturbed job", output, "--nats", f.url, "-o", output).measure()
		ended <- err
	}()
	time.Sleep(j.scoring / (slowWorkers * slowSlots) / 3)
	tiny, err := j.pepfleet("a tiny job beside it", "", "digest", "-s", "MAKGR", "--nats", f.url).measure()
	if err != nil {
		return errors.Join(err, <-ended)
	}
	worker := f.processes[len(f.processes)-1]
	began := time.Now()
	err = errors.Join(worker.Process.Signal(syscall.SIGTERM), worker.Wait())
	drained := time.Since(began)
	if len(ended) > 0 {
		err = errors.Join(err, errors.New("the slow job ended before it was disturbed"))
	}
	if err := errors.Join(err, <-ended); err != nil {
		return err
	}
	j.atMost("seconds for a tiny job beside it", tiny.wall.Seconds(), 5)
	j.atMost("seconds to drain a worker", drained.Seconds(), 10)
	return nil
}

// callOverhead measures what a fixed cost for each call adds to a job of about a minute.
func callOverhead(b *bench) error {
	j, err := b.newSlowJob()
	if err != nil {
		return err
	}
	slots := fmt.Sprint(max(1, int(j.scoring.Minutes()+0.5)))
	output := b.path("peptides.tsv")
	times, err := b.measureInTurns(1,
		j.command("2 ms a peptide on "+slots+" slots", output, "--workers", slots, "-o", output),
		j.command("the same, and 0.3 s a call", output, "--workers", slots, "-o", output, "--plugin-option", "sleeper.call=300ms"))
	if err != nil {
		return err
	}
	b.atMost("times as long", ratio(times[1], times[0]), 1.5)
	return nil
}
