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
)

// suite is a group of measurements that can run alone.
type suite struct {
	name string
	run  func(*bench) error
}

func suites() []suite {
	return []suite{
		{"digest", digestSpeed},
		{"memory", digestMemory},
		{"rpg", rpgSpeed},
		{"enzymes", enzymeSpeed},
		{"unspecific", unspecificMemory},
		{"forms", formSpeed},
		{"plugin", pluginSpeed},
		{"slow-scorer", slowScorer},
		{"call-overhead", callOverhead},
		{"annotate", annotateSpeed},
		{"fingerprint", fingerprintSpeed},
		{"features", featureFinding},
		{"features-long", featureMemory},
		{"transfer", transferSpeed},
		{"aligned", alignedMemory},
		{"sync", syncCost},
		{"report", reportCost},
		{"study", studyScale},
		{"loess", loessSpeed},
		{"scale", scheduling},
		{"network", roundTripCost},
		{"parts", partsOverhead},
		{"gigaresidue", gigaresidue},
		{"index", indexSpeed},
		{"index-large", indexLarge},
		{"lists", listSpeed},
		{"compare", compareSpeed},
		{"compare-memory", compareMemory},
		{"growth", growth},
		{"quantify", quantifySpectra},
		{"quantify-runs", quantifyManyRuns},
		{"quantify-ions", quantifyIons},
	}
}

func main() {
	b := &bench{}
	flag.StringVar(&b.proteome, "proteome", "../shared/data/yeast.fasta.gz", "a real proteome of about 3 M residues")
	flag.StringVar(&b.plgs, "plgs", "../shared/data/plgs/full", "the folder of synapter's UPS1 runs")
	flag.StringVar(&b.dir, "dir", "/dev/shm", "where inputs and outputs go; should be a tmpfs with 3 GB free")
	flag.IntVar(&b.runs, "runs", 5, "runs of each command; the median counts")
	flag.StringVar(&b.earlier, "against", "", "an earlier build of pepfleet to measure in turns with this one")
	flag.Parse()
	if err := run(b, flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(b *bench, names []string) (err error) {
	chosen := slices.DeleteFunc(suites(), func(s suite) bool { return len(names) > 0 && !slices.Contains(names, s.name) })
	if len(chosen) < len(names) || b.runs < 1 {
		return errors.New("usage: go run ./bench [flags] [suite...]; the suites are listed in bench/main.go")
	}
	if _, err := exec.LookPath("Digestor"); err != nil {
		return errors.New("OpenMS Digestor is the peer; on Debian, install the package topp")
	}
	if b.dir, err = os.MkdirTemp(b.dir, "pepfleet-bench-"); err != nil {
		return err
	}
	defer os.RemoveAll(b.dir)
	// The program cannot go into b.dir, because a tmpfs may be mounted noexec.
	bin, err := os.MkdirTemp("", "pepfleet-bench-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(bin)
	b.binary = filepath.Join(bin, "pepfleet")
	if out, err := exec.Command("go", "build", "-o", b.binary, "github.com/pepfleet/pepfleet").CombinedOutput(); err != nil {
		return fmt.Errorf("build pepfleet: %w\n%s", err, out)
	}
	fmt.Printf("%s, %d cores, %s, median of %d runs\n", cpuModel(), runtime.NumCPU(), runtime.Version(), b.runs)
	for _, s := range chosen {
		fmt.Printf("\n%s\n", s.name)
		// Each suite starts with an empty folder, since a tmpfs has little room.
		if err := errors.Join(forgetPeak(), s.run(b), os.RemoveAll(b.dir), os.Mkdir(b.dir, 0o700)); err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
	}
	if b.missed > 0 {
		return fmt.Errorf("targets missed: %d", b.missed)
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
