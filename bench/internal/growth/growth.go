//go:build linux

package growth

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/bench/internal/harness"
)

const (
	// usualPeptides are identified in a run, which has usualFeatures for each.
	usualPeptides, usualFeatures = 20_000, 5
	// mostGrowth at 10 times the size leaves room for sorting, and for caches that no longer fit.
	mostGrowth = 15
)

const partsJob = "digest {proteome} --variable-mod Oxidation@M --parts {out}"

// growthJobs name their files in braces. Some read what an earlier one made.
var growthJobs = []string{
	"digest {proteome} -m 2 -o {out.tsv}",
	partsJob,
	"rpg -i {proteome} -e 42 -o {out.tsv} -q",
	"index build {proteome} --min-length 7 -o {index}",
	"index find {index} --queries {ident.tsv} -o {out.tsv}",
	"digest {proteome} --min-length 7 --index {index} --unique -o {out.tsv}",
	"index export {index} -o {out.tsv}",
	"compare {proteome} -e trypsin -e glu-c -o {out}",
	"mass - -o {out.tsv}",
	"annotate {ident.tsv} --fasta {proteome} -o {out.tsv}",
	"master build {ident.tsv} {quant.tsv} -o {out.tsv}",
	"master estimate {ident.tsv} {quant.tsv} --fasta {proteome} -o {out.tsv}",
}

const transferJob = "transfer --ident {ident.tsv} --quant {quant.tsv} --features {features.tsv} --fasta {proteome} -o {out}"

// growth runs each command on inputs of the usual size, and of 10 times that.
func growth(b *harness.Bench) error { return measureGrowth(b, growthJobs, mostGrowth) }

// transferGrowth has a closer bound, though the pairs of a peptide and a feature in its window grow a hundred times.
func transferGrowth(b *harness.Bench) error { return measureGrowth(b, []string{transferJob}, 11) }

// partsGrowth has a closer bound, since a digest sorts nothing.
func partsGrowth(b *harness.Bench) error { return measureGrowth(b, []string{partsJob}, 10) }

func measureGrowth(b *harness.Bench, jobs []string, mostCPU float64) error {
	for _, times := range []int{1, 10} {
		if err := simulateRuns(b, times); err != nil {
			return err
		}
	}
	for _, job := range jobs {
		usages, err := b.MeasureInTurns(min(b.Runs, 3), growthCommand(b, job, 1), growthCommand(b, job, 10))
		if err != nil {
			return err
		}
		b.AtMost("times the CPU", usages[1].CPU.Seconds()/usages[0].CPU.Seconds(), mostCPU)
		b.AtMost("times the memory", usages[1].PeakMB/usages[0].PeakMB, 10)
	}
	return nil
}

func growthPath(b *harness.Bench, name string, times int) string {
	if name == "proteome" {
		path, _ := b.Scaled(times) // simulateRuns has made it, so this cannot fail.
		return path
	}
	return b.Path(fmt.Sprintf("growth-x%d/%s", times, name))
}

func growthCommand(b *harness.Bench, job string, times int) harness.Command {
	name := strings.NewReplacer("{", "", "}", "").Replace(job)
	c := b.Pepfleet(fmt.Sprintf("%d x: %.46s", times, name), "", strings.Fields(job)...)
	for i, arg := range c.Args {
		if strings.HasPrefix(arg, "{") {
			c.Args[i] = growthPath(b, strings.Trim(arg, "{}"), times)
			c.Output = c.Args[i] // The last file is the output.
		}
	}
	if slices.Contains(c.Args, "-") {
		c.Args = slices.Concat([]string{"sh", "-c", `exec "$@" <"$0"`, growthPath(b, "ident.tsv", times)}, c.Args)
	}
	return c
}

// simulateRuns writes two runs of the same tryptic peptides, and the features of the second.
// The gradient is as long at any size, so peptides crowd as they do in a deeper run.
func simulateRuns(b *harness.Bench, times int) error {
	proteome, err := b.Scaled(times)
	if err != nil {
		return err
	}
	var digest strings.Builder
	c := b.Pepfleet("digest", "", "digest", proteome, "--min-length", "12", "--max-length", "20", "--columns", "sequence,mass")
	c.Stdout = &digest
	if _, err := c.Measure(); err != nil {
		return err
	}
	const header = "sequence\tmass\trt\tintensity\n"
	random := rand.New(rand.NewPCG(1, 0))
	ident, quant := []byte(header), []byte(header)
	features := []byte("mass\trt\tintensity\n")
	rows := strings.Split(strings.TrimSpace(digest.String()), "\n")[1:]
	if len(rows) < usualPeptides*times {
		return fmt.Errorf("%s has too few peptides", b.Proteome)
	}
	for i, row := range rows[:usualPeptides*times] {
		var mass float64
		if _, err := fmt.Sscan(row[strings.IndexByte(row, '\t'):], &mass); err != nil {
			continue // A peptide with X has no mass.
		}
		rt := 10 + 100*random.Float64()
		seen := 1.01*rt + 0.1*random.NormFloat64()
		ident = fmt.Appendf(ident, "%s\t%.3f\t1000\n", row, rt)
		if i%2 == 0 {
			quant = fmt.Appendf(quant, "%s\t%.3f\t1000\n", row, seen)
		}
		features = fmt.Appendf(features, "%.5f\t%.3f\t1000\n", mass*(1+2e-6*random.NormFloat64()), seen)
		for range usualFeatures - 1 {
			features = fmt.Appendf(features, "%.5f\t%.3f\t500\n", 1000+1500*random.Float64(), 10+100*random.Float64())
		}
	}
	write := func(name string, data []byte) error { return os.WriteFile(growthPath(b, name, times), data, 0o600) }
	return cmp.Or(os.Mkdir(growthPath(b, "", times), 0o700),
		write("ident.tsv", ident), write("quant.tsv", quant), write("features.tsv", features))
}
