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
func studyScale(l *lab) error {
	const runs = 50
	out := l.path("study")
	single, err := l.fullTransfer(out)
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
		if err := os.WriteFile(l.path("runs.tsv"), []byte(table), 0o600); err != nil {
			return usage{}, 0, err
		}
		f, err := l.startOneCoreFleet(workers, "--storage", filepath.Dir(file("--quant")))
		if err != nil {
			return usage{}, 0, err
		}
		times, err := l.race(1, l.pepfleet(fmt.Sprintf("%d runs on %d workers, with reports", runs, workers), out,
			"transfer", "--ident", file("--ident"), "--fasta", file("--fasta"), "--runs", l.path("runs.tsv"), "--nats", f.url, "-o", out))
		processes := f.stop()
		if err != nil {
			return usage{}, 0, err
		}
		for _, worker := range processes[:workers] {
			workerMB = max(workerMB, worker.peakMB)
		}
		return times[0], workerMB, nil
	}
	alone, err := l.race(l.runs, l.pepfleet("one run, as a transfer of its own", out, single...))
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
	l.atMost("a slot's memory against one transfer's", max(oneMB, twoMB)/alone[0].peakMB, 1)
	l.atLeast("times sooner with two workers than with one", ratio(one, two), 1.7)
	return nil
}

func (l *lab) startOneCoreFleet(workers int, workerFlags ...string) (*fleet, error) {
	if err := os.Setenv("GOMAXPROCS", "1"); err != nil {
		return nil, err
	}
	defer func() { _ = os.Unsetenv("GOMAXPROCS") }()
	return l.startFleet(workers, workerFlags...)
}
