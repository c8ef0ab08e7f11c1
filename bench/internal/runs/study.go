//go:build linux

package runs

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/pepfleet/pepfleet/bench/internal/harness"
)

// studyScale runs a study whose runs are all the same UPS1 run. Each worker is held to one
// core, as on a cluster: left alone, one would use both cores of a small machine within a run.
func studyScale(b *harness.Bench) error {
	const runs = 50
	out := b.Path("study")
	single, err := fullTransfer(b, out)
	if err != nil {
		return err
	}
	file := func(flag string) string {
		path, _ := filepath.Abs(single[slices.Index(single, flag)+1])
		return path
	}
	measure := func(runs, workers int) (dispatcher harness.Usage, workerMB float64, err error) {
		table := "run\tquant\tfeatures\n"
		for i := range runs {
			table += fmt.Sprintf("run%d\t%s\t%s\n", i+1, file("--quant"), file("--features"))
		}
		if err := os.WriteFile(b.Path("runs.tsv"), []byte(table), 0o600); err != nil {
			return harness.Usage{}, 0, err
		}
		f, err := startOneCoreFleet(b, workers, "--storage", filepath.Dir(file("--quant")))
		if err != nil {
			return harness.Usage{}, 0, err
		}
		times, err := b.MeasureInTurns(1, b.Pepfleet(fmt.Sprintf("%d runs on %d workers, with reports", runs, workers), out,
			"transfer", "--ident", file("--ident"), "--fasta", file("--fasta"), "--runs", b.Path("runs.tsv"), "--nats", f.URL, "-o", out))
		processes := f.Stop()
		if err != nil {
			return harness.Usage{}, 0, err
		}
		return times[0], harness.HighestPeak(processes[:workers]), nil
	}
	alone, err := b.MeasureInTurns(b.Runs, b.Pepfleet("one run, as a transfer of its own", out, single...))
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
	b.AtMost("a slot's memory against one transfer's", max(oneMB, twoMB)/alone[0].PeakMB, 1)
	b.AtLeast("times sooner with two workers than with one", harness.Ratio(one, two), 1.7)
	return nil
}

func startOneCoreFleet(b *harness.Bench, workers int, workerFlags ...string) (*harness.Fleet, error) {
	if err := os.Setenv("GOMAXPROCS", "1"); err != nil {
		return nil, err
	}
	defer func() { _ = os.Unsetenv("GOMAXPROCS") }()
	return b.StartFleet(workers, workerFlags...)
}
