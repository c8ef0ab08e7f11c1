//go:build linux

package main

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
)

const (
	// usualPeptides are identified in a run, which has usualFeatures for each.
	usualPeptides, usualFeatures = 20_000, 5
	// mostGrowth at 10 times the size leaves room for sorting, and for caches that no longer fit.
	mostGrowth = 15
)

// growthJobs name their files in braces. Some read what an earlier one made.
var growthJobs = []string{
	"digest {proteome} -m 2 -o {out.tsv}",
	"digest {proteome} --variable-mod Oxidation@M --parts {out}",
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
	"transfer --ident {ident.tsv} --quant {quant.tsv} --features {features.tsv} --fasta {proteome} -o {out}",
}

// growth runs each command on inputs of the usual size, and of 10 times that.
func growth(b *bench) error {
	for _, times := range []int{1, 10} {
		if err := b.simulateRuns(times); err != nil {
			return err
		}
	}
	for _, job := range growthJobs {
		usages, err := b.measureInTurns(min(b.runs, 3), b.growthCommand(job, 1), b.growthCommand(job, 10))
		if err != nil {
			return err
		}
		b.atMost("times the CPU", usages[1].cpu.Seconds()/usages[0].cpu.Seconds(), mostGrowth)
		b.atMost("times the memory", usages[1].peakMB/usages[0].peakMB, 10)
	}
	return nil
}

func (b *bench) growthPath(name string, times int) string {
	if name == "proteome" {
		path, _ := b.scaled(times) // simulateRuns has made it, so this cannot fail.
		return path
	}
	return b.path(fmt.Sprintf("growth-x%d/%s", times, name))
}

func (b *bench) growthCommand(job string, times int) command {
	name := strings.NewReplacer("{", "", "}", "").Replace(job)
	c := b.pepfleet(fmt.Sprintf("%d x: %.46s", times, name), "", strings.Fields(job)...)
	for i, arg := range c.args {
		if strings.HasPrefix(arg, "{") {
			c.args[i] = b.growthPath(strings.Trim(arg, "{}"), times)
			c.output = c.args[i] // The last file is the output.
		}
	}
	if slices.Contains(c.args, "-") {
		c.args = slices.Concat([]string{"sh", "-c", `exec "$@" <"$0"`, b.growthPath("ident.tsv", times)}, c.args)
	}
	return c
}

// simulateRuns writes two runs of the same tryptic peptides, and the features of the second.
// The gradient is as long at any size, so peptides crowd as they do in a deeper run.
func (b *bench) simulateRuns(times int) error {
	proteome, err := b.scaled(times)
	if err != nil {
		return err
	}
	var digest strings.Builder
	c := b.pepfleet("digest", "", "digest", proteome, "--min-length", "12", "--max-length", "20", "--columns", "sequence,mass")
	c.stdout = &digest
	if _, err := c.measure(); err != nil {
		return err
	}
	const header = "sequence\tmass\trt\tintensity\n"
	random := rand.New(rand.NewPCG(1, 0))
	ident, quant := []byte(header), []byte(header)
	features := []byte("mass\trt\tintensity\n")
	rows := strings.Split(strings.TrimSpace(digest.String()), "\n")[1:]
	if len(rows) < usualPeptides*times {
		return fmt.Errorf("%s has too few peptides", b.proteome)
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
	write := func(name string, data []byte) error { return os.WriteFile(b.growthPath(name, times), data, 0o600) }
	return cmp.Or(os.Mkdir(b.growthPath("", times), 0o700),
		write("ident.tsv", ident), write("quant.tsv", quant), write("features.tsv", features))
}
