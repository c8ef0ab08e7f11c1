//go:build linux

// Bench measures pepfleet beside its peers, as whole processes, and prints each
// figure with its target. See docs/performance.md.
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
)

// suite is a group of measurements that can run alone.
type suite struct {
	name string
	run  func(*lab) error
}

func suites() []suite {
	return []suite{
		{"digest", digestSpeed}, {"memory", digestMemory}, {"rpg", rpgSpeed}, {"enzymes", enzymeSpeed}, {"unspecific", unspecificMemory},
		{"forms", formSpeed}, {"plugin", pluginSpeed}, {"annotate", annotateSpeed},
		{"transfer", transferSpeed}, {"report", reportCost}, {"study", studyScale}, {"loess", loessSpeed},
		{"scale", scheduling}, {"parts", partsOverhead}, {"gigaresidue", gigaresidue},
		{"index", indexSpeed}, {"index-large", indexLarge}, {"compare", compareSpeed}, {"compare-memory", compareMemory},
		{"growth", growth},
	}
}

func main() {
	l := &lab{}
	flag.StringVar(&l.proteome, "proteome", "../shared/data/yeast.fasta.gz", "a real proteome of about 3 M residues")
	flag.StringVar(&l.plgs, "plgs", "../shared/data/plgs/full", "the folder of synapter's UPS1 runs")
	flag.StringVar(&l.dir, "dir", "/dev/shm", "where inputs and outputs go; should be a tmpfs with 3 GB free")
	flag.IntVar(&l.runs, "runs", 5, "runs of each command; the median counts")
	flag.Parse()
	if err := run(l, flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(l *lab, names []string) (err error) {
	chosen := slices.DeleteFunc(suites(), func(s suite) bool { return len(names) > 0 && !slices.Contains(names, s.name) })
	if len(chosen) < len(names) || l.runs < 1 {
		return errors.New("usage: go run ./bench [flags] [suite...]; the suites are listed in bench/main.go")
	}
	if _, err := exec.LookPath("Digestor"); err != nil {
		return errors.New("OpenMS Digestor is the peer; on Debian, install the package topp")
	}
	if l.dir, err = os.MkdirTemp(l.dir, "pepfleet-bench-"); err != nil {
		return err
	}
	defer os.RemoveAll(l.dir)
	// Not in l.dir: a tmpfs may be mounted noexec.
	bin, err := os.MkdirTemp("", "pepfleet-bench-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(bin)
	l.binary = filepath.Join(bin, "pepfleet")
	if out, err := exec.Command("go", "build", "-o", l.binary, "github.com/pepfleet/pepfleet").CombinedOutput(); err != nil {
		return fmt.Errorf("build pepfleet: %w\n%s", err, out)
	}
	fmt.Printf("%s, %d cores, %s, median of %d runs\n", cpuModel(), runtime.NumCPU(), runtime.Version(), l.runs)
	for _, s := range chosen {
		fmt.Printf("\n%s\n", s.name)
		if err := errors.Join(forgetPeak(), s.run(l)); err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
	}
	if l.missed > 0 {
		return fmt.Errorf("targets missed: %d", l.missed)
	}
	return nil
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
