//go:build linux

package digests

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/bench/internal/harness"
)

// The targets against an earlier build are for release 80f6c11.

// timesCPU returns how many times as much CPU a took as b.
func timesCPU(a, b harness.Usage) float64 { return a.CPU.Seconds() / b.CPU.Seconds() }

// measureAgainstEarlier measures commands in turns. If there is an earlier build, that runs the first of them too,
// and must take at least so many times the CPU.
func measureAgainstEarlier(b *harness.Bench, runs int, gain float64, commands ...harness.Command) ([]harness.Usage, error) {
	if b.Earlier == "" {
		return b.MeasureInTurns(runs, commands...)
	}
	earlier := commands[0]
	earlier.Label = "the first of these, by the earlier build"
	earlier.Args = slices.Concat([]string{b.Earlier}, earlier.Args[1:])
	defer func(path string) { b.Earlier = path }(b.Earlier)
	b.Earlier = ""
	usages, err := b.MeasureInTurns(runs, append(commands, earlier)...)
	if err == nil {
		b.AtLeast("times less CPU than the earlier build", timesCPU(usages[len(commands)], usages[0]), gain)
	}
	return usages, err
}

func indexBuildSpeed(b *harness.Bench) error {
	input, err := b.Scaled(3)
	if err != nil {
		return err
	}
	plain := b.Tryptic("digest, the same", input, b.Path("peptides.tsv"))
	usages, err := measureAgainstEarlier(b, 2*b.Runs, 1.75, indexBuild(b, "index build, 3 x proteome", input), plain)
	if err != nil {
		return err
	}
	// The release took 5 times the CPU of its digest, and this is 1.75 times less.
	b.AtMost("times the digest's CPU", timesCPU(usages[0], usages[1]), 2.86)
	return nil
}

func indexGrowth(b *harness.Bench) error {
	small, err := b.Scaled(3)
	if err != nil {
		return err
	}
	large, err := b.Scaled(30)
	if err != nil {
		return err
	}
	// The earlier build's growth would only double the time.
	defer func(path string) { b.Earlier = path }(b.Earlier)
	b.Earlier = ""
	build := indexBuild(b, "index build, 30 x proteome", large)
	usages, err := b.MeasureInTurns(min(b.Runs, 3), indexBuild(b, "index build, 3 x proteome", small), build)
	if err != nil {
		return err
	}
	b.AtMost("times the CPU for 10 times the proteins", timesCPU(usages[1], usages[0]), 11)
	b.AtMost("peak MB", harness.HighestPeak(usages), 512)
	return b.SerialShare(build, 5)
}

// uniqueDigest builds an index of so many times the proteome, and returns the digest of the same proteins that asks it.
func uniqueDigest(b *harness.Bench, times int) (c harness.Command, index string, err error) {
	input, err := b.Scaled(times)
	if err != nil {
		return c, "", err
	}
	if _, err := indexBuild(b, "index build", input).Measure(); err != nil {
		return c, "", err
	}
	index = b.Path(fmt.Sprintf("index-x%d", times))
	c = b.Tryptic(fmt.Sprintf("digest --index --unique, %d x proteome", times), input, b.Path("peptides.tsv"))
	c.Args = append(c.Args, "--index", index, "--unique")
	return c, index, os.Rename(b.Path("index"), index)
}

func indexUniqueSpeed(b *harness.Bench) error {
	var commands []harness.Command
	for _, times := range []int{12, 3} {
		c, index, err := uniqueDigest(b, times)
		if err != nil {
			return err
		}
		defer os.RemoveAll(index)
		commands = append(commands, c)
	}
	input, err := b.Scaled(12)
	if err != nil {
		return err
	}
	commands = append(commands, b.Tryptic("digest, 12 x proteome", input, b.Path("peptides.tsv")))
	usages, err := measureAgainstEarlier(b, min(b.Runs, 3), 5, commands...)
	if err != nil {
		return err
	}
	b.AtMost("times the CPU for 4 times the proteins", timesCPU(usages[0], usages[1]), 4.4)
	// The release took 27 times the CPU of its digest, and this is 5 times less.
	b.AtMost("times the plain digest's CPU", timesCPU(usages[0], usages[2]), 5.4)
	return nil
}

// indexFindSpeed looks up a peptide whose row has 50 MB of names. The proteins are simulated, and have nothing else.
func indexFindSpeed(b *harness.Bench) error {
	const proteins = 2_000_000
	var text strings.Builder
	for i := range proteins {
		fmt.Fprintf(&text, ">sp|P%07d|ABCD_SIMULATED\n%s\n", i, commonPeptide)
	}
	input, dir := b.Path("common.fasta"), b.Path("index")
	if err := os.WriteFile(input, []byte(text.String()+">rare\nAVDDFLISLDGTANK\n"), 0o600); err != nil {
		return err
	}
	if _, err := indexBuild(b, "index build", input).Measure(); err != nil {
		return err
	}
	usages, err := measureAgainstEarlier(b, 5*b.Runs, 2.47,
		b.Pepfleet("index find, a peptide of 2 M proteins", "", "index", "find", dir, commonPeptide),
		b.Pepfleet("index find, a peptide of one protein", "", "index", "find", dir, "AVDDFLISLDGTANK"))
	if err != nil {
		return err
	}
	b.AtMost("times the time for one protein", harness.Ratio(usages[0], usages[1]), 4)
	b.AtMost("ms for 2 M proteins", 1000*usages[0].Wall.Seconds(), 100)
	return nil
}
