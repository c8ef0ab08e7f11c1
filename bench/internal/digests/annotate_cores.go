//go:build linux

package digests

import (
	"fmt"
	"math/rand/v2"
	"os"
	"strings"

	"github.com/pepfleet/pepfleet/bench/internal/harness"
)

// A report has reportRows, which are all different peptides or else repeat fewPeptides.
const reportRows, fewPeptides = 500_000, 20_000

// annotateOnCores measures annotate on 9 M residues. The saving of CPU time needs the first release, given with -against.
func annotateOnCores(b *harness.Bench) error {
	database, err := b.Scaled(3)
	if err != nil {
		return err
	}
	peptides, err := shuffledPeptides(b, database)
	if err != nil {
		return err
	}
	table, out := b.Path("report.tsv"), b.Path("annotated.tsv")
	var firstUsage harness.Usage
	for i, report := range []struct {
		label          string
		rows, distinct int
		spell          func(sequence, protein string) string
		// lessCPU is the target against the release.
		lessCPU float64
	}{
		{"500,000 different plain peptides", reportRows, reportRows, plainRow, 3},
		{"500,000 rows of 20,000 plain peptides", reportRows, fewPeptides, plainRow, 3},
		{"500,000 different modified peptides", reportRows, reportRows, modifiedRow, 3},
		{"500,000 rows of 20,000 modified peptides", reportRows, fewPeptides, modifiedRow, 3},
		{"a single row", 1, 1, plainRow, 5},
	} {
		text := []byte("scan\tpeptide\tprotein\tscore\n")
		for row := range report.rows {
			sequence, protein, _ := strings.Cut(peptides[row%report.distinct], "\t")
			text = fmt.Appendf(text, "%d\t%s\t0.%04d\n", row, report.spell(sequence, protein), row%10_000)
		}
		if err := os.WriteFile(table, text, 0o600); err != nil {
			return err
		}
		c := b.Pepfleet(report.label, out, "annotate", table, "--fasta", database, "-o", out)
		usage, err := measureAgainstRelease(b, c, report.lessCPU)
		if err != nil {
			return err
		}
		b.AtMost("peak MB", usage.PeakMB, 200)
		if i == 0 {
			firstUsage = usage
		}
		if report.rows == 1 {
			b.AtMost("share of the CPU for 500,000 rows", usage.CPU.Seconds()/firstUsage.CPU.Seconds(), 0.25)
		}
		if report.distinct == reportRows {
			if err := b.SerialShare(c, 5); err != nil {
				return err
			}
		}
	}
	return nil
}

// measureAgainstRelease holds a command to so many times less CPU than the earlier build takes, if one is given.
func measureAgainstRelease(b *harness.Bench, c harness.Command, lessCPU float64) (harness.Usage, error) {
	commands := []harness.Command{c}
	if b.Earlier != "" {
		release := harness.Command{Label: "the same with the earlier build", Output: c.Output}
		release.Args = append([]string{b.Earlier}, c.Args[1:]...)
		commands = append(commands, release)
	}
	// The earlier build is one of the commands, and so must not be run beside each as well.
	defer func(earlier string) { b.Earlier = earlier }(b.Earlier)
	b.Earlier = ""
	usages, err := b.MeasureInTurns(min(b.Runs, 3), commands...)
	if err != nil {
		return harness.Usage{}, err
	}
	if len(usages) > 1 {
		b.AtLeast("times less CPU than the earlier build", usages[1].CPU.Seconds()/usages[0].CPU.Seconds(), lessCPU)
	}
	return usages[0], nil
}

// shuffledPeptides returns tryptic peptides, each with its protein after a tab.
func shuffledPeptides(b *harness.Bench, database string) ([]string, error) {
	var digest strings.Builder
	c := b.Pepfleet("digest", "", "digest", database, "-m", "1", "--min-length", "7", "--max-length", "30", "--columns", "sequence,protein")
	c.Stdout = &digest
	if _, err := c.Measure(); err != nil {
		return nil, err
	}
	peptides := strings.Split(strings.TrimSpace(digest.String()), "\n")[1:]
	if len(peptides) < reportRows {
		return nil, fmt.Errorf("%s has too few peptides", b.Proteome)
	}
	rand.New(rand.NewPCG(1, 0)).Shuffle(len(peptides), func(i, j int) { peptides[i], peptides[j] = peptides[j], peptides[i] })
	return peptides, nil
}

func plainRow(sequence, protein string) string { return sequence + "\t" + protein }

// modifiedRow spells a peptide as MaxQuant does, and names its protein by the accession if that is UniProt's.
func modifiedRow(sequence, protein string) string {
	if rest, isUniProt := strings.CutPrefix(protein, "sp|"); isUniProt {
		protein, _, _ = strings.Cut(rest, "|")
	}
	return "_" + strings.ReplaceAll(sequence, "M", "M(Oxidation (M))") + "_\t" + protein
}
