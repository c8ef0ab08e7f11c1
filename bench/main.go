//go:build linux

// Bench measures pepfleet beside its peers, as whole processes, and prints each
// figure with its target. See docs/reference/performance.md.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/bench/internal/digests"
	"github.com/pepfleet/pepfleet/bench/internal/fleets"
	"github.com/pepfleet/pepfleet/bench/internal/growth"
	"github.com/pepfleet/pepfleet/bench/internal/harness"
	"github.com/pepfleet/pepfleet/bench/internal/runs"
)

func main() {
	b := &harness.Bench{}
	flag.StringVar(&b.Proteome, "proteome", "../shared/data/yeast.fasta.gz", "a real proteome of about 3 M residues")
	flag.StringVar(&b.PLGS, "plgs", "../shared/data/plgs/full", "the folder of synapter's UPS1 runs")
	flag.StringVar(&b.Dir, "dir", "/dev/shm", "where inputs and outputs go; should be a tmpfs with 3 GB free")
	flag.IntVar(&b.Runs, "runs", 5, "runs of each command; the median counts")
	flag.StringVar(&b.Earlier, "against", "", "an earlier build of pepfleet to measure in turns with this one")
	flag.Parse()
	if err := run(b, flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(b *harness.Bench, names []string) (err error) {
	chosen, err := chooseSuites(names)
	if err != nil {
		return err
	}
	if b.Runs < 1 {
		return errors.New("-runs must be at least 1")
	}
	if _, err := exec.LookPath("Digestor"); err != nil {
		return errors.New("OpenMS Digestor is the peer; on Debian, install the package topp")
	}
	if b.Dir, err = os.MkdirTemp(b.Dir, "pepfleet-bench-"); err != nil {
		return err
	}
	defer os.RemoveAll(b.Dir)
	// The program cannot go into b.dir, because a tmpfs may be mounted noexec.
	bin, err := os.MkdirTemp("", "pepfleet-bench-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(bin)
	b.Binary = filepath.Join(bin, "pepfleet")
	if out, err := exec.Command("go", "build", "-o", b.Binary, "github.com/pepfleet/pepfleet").CombinedOutput(); err != nil {
		return fmt.Errorf("build pepfleet: %w\n%s", err, out)
	}
	fmt.Printf("%s, %d cores, %s, median of %d runs\n", cpuModel(), runtime.NumCPU(), runtime.Version(), b.Runs)
	for _, s := range chosen {
		fmt.Printf("\n%s\n", s.Name)
		// Each suite starts with an empty folder, since a tmpfs has little room.
		if err := errors.Join(harness.ForgetPeak(), s.Run(b), os.RemoveAll(b.Dir), os.Mkdir(b.Dir, 0o700)); err != nil {
			return fmt.Errorf("%s: %w", s.Name, err)
		}
	}
	if b.Missed > 0 {
		return fmt.Errorf("targets missed: %d", b.Missed)
	}
	return nil
}

// chooseSuites returns the suites of these names, or all if there is no name.
func chooseSuites(names []string) ([]harness.Suite, error) {
	all := slices.Concat(digests.Suites(), runs.Suites(), fleets.Suites(), growth.Suites())
	if len(names) == 0 {
		return all, nil
	}
	var known []string
	for _, suite := range all {
		known = append(known, suite.Name)
	}
	var chosen []harness.Suite
	for _, name := range names {
		at := slices.Index(known, name)
		if at < 0 {
			return nil, fmt.Errorf("there is no suite %q; the suites are %s", name, strings.Join(known, ", "))
		}
		chosen = append(chosen, all[at])
	}
	return chosen, nil
}

func cpuModel() string {
	info, _ := os.ReadFile("/proc/cpuinfo")
	for line := range strings.Lines(string(info)) {
		if key, model, _ := strings.Cut(line, ":"); strings.HasPrefix(key, "model name") {
			return strings.TrimSpace(model)
		}
	}
	return runtime.GOARCH
}
