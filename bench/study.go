//go:build linux

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
)

// studyScale runs a study whose runs are all the same UPS1 run. Each worker is held to one
// core, as on a cluster: left alone, one would use both cores of a small machine within a run.
func studyScale(b *bench) error {
	const runs = 50
	out := b.path("study")
	single, err := b.fullTransfer(out)
	if err != nil {
		return err
	}
	file := func(flag string) string {
		path, _ := filepath.Abs(single[slices.Index(single, flag)+1])
		return path
	}
	measure := func(runs, workers int) (dispatcher usage, workerMB float64, err error) {
		table := "run\tquant\tfeatures\n"
		for i := range runs {
			table += fmt.Sprintf("run%d\t%s\t%s\n", i+1, file("--quant"), file("--features"))
		}
		if err := os.WriteFile(b.path("runs.tsv"), []byte(table), 0o600); err != nil {
			return usage{}, 0, err
		}
		f, err := b.startOneCoreFleet(workers, "--storage", filepath.Dir(file("--quant")))
		if err != nil {
			return usage{}, 0, err
		}
		times, err := b.measureInTurns(1, b.pepfleet(fmt.Sprintf("%d runs on %d workers, with reports", runs, workers), out,
			"transfer", "--ident", file("--ident"), "--fasta", file("--fasta"), "--runs", b.path("runs.tsv"), "--nats", f.url, "-o", out))
		processes := f.stop()
		if err != nil {
			return usage{}, 0, err
		}
		return times[0], highestPeak(processes[:workers]), nil
	}
	alone, err := b.measureInTurns(b.runs, b.pepfleet("one run, as a transfer of its own", out, single...))
	if err != nil {
		return err
	}
	_, oneRunMB, err := measure(1, 1)
	if err != nil {
		return err
	}
	one, oneMB, err := measure(runs, 1)
	if err != nil {
		return err
	}
	two, twoMB, err := measure(runs, 2)
	if err != nil {
		return err
	}
	fmt.Printf("  a worker's peak is %.0f MB for one run and %.0f MB for %d\n", oneRunMB, max(oneMB, twoMB), runs)
	b.atMost("a slot's memory against one transfer's", max(oneMB, twoMB)/alone[0].peakMB, 1)
	b.atLeast("times sooner with two workers than with one", ratio(one, two), 1.7)
	return nil
}

func (b *bench) startOneCoreFleet(workers int, workerFlags ...string) (*fleet, error) {
	if err := os.Setenv("GOMAXPROCS", "1"); err != nil {
		return nil, err
	}
	defer func() { _ = os.Unsetenv("GOMAXPROCS") }()
	return b.startFleet(workers, workerFlags...)
}
