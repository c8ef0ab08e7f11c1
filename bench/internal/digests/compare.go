//go:build linux

package digests

import (
	"fmt"

	"github.com/pepfleet/pepfleet/bench/internal/harness"
)

const twentyEnzymes = "trypsin,trypsin/p,lys-c,lys-n,arg-c,asp-n,asp-n-ambic,glu-c,v8-de,chymotrypsin,trypchymo,pepsin,cnbr," +
	"leukocyte-elastase,lysarginase,formic-acid,expasy:trypsin,expasy:thermolysin,trypsin+glu-c,lys-c+asp-n"

func comparison(b *harness.Bench, label, input, enzymes, missed string) harness.Command {
	dir := b.Path("comparison")
	return b.Pepfleet(label, dir, "compare", input, "-e", enzymes, "-m", missed, "--min-length", "7", "--max-length", "50", "-o", dir)
}

func compareSpeed(b *harness.Bench) error {
	input, err := b.Scaled(1)
	if err != nil {
		return err
	}
	theirs := b.Path("theirs.fasta")
	times, err := b.MeasureInTurns(b.Runs, harness.Digestor("Digestor, proteome to FASTA", input, theirs),
		comparison(b, "compare 20 enzymes, with the report", input, twentyEnzymes, "0"),
		comparison(b, "the same with 0, 1 and 2 missed cleavages", input, twentyEnzymes, "0,1,2"))
	if err != nil {
		return err
	}
	b.AtMost("Digestor jobs for 20 enzymes", harness.Ratio(times[1], times[0]), 3)
	b.AtMost("Digestor jobs for 20 enzymes and 3 settings", harness.Ratio(times[2], times[0]), 3)
	return nil
}

// compareMemory also measures the growth with a database on which each enzyme has several counting tasks.
func compareMemory(b *harness.Bench) error {
	var commands []harness.Command
	for _, times := range []int{3, 30} {
		input, err := b.Scaled(times)
		if err != nil {
			return err
		}
		label := fmt.Sprintf("compare 3 enzymes on %d x proteome, 2 workers", times)
		c := comparison(b, label, input, "trypsin,glu-c,chymotrypsin", "0,1,2")
		c.Args = append(c.Args, "--workers", "2")
		commands = append(commands, c)
	}
	usages, err := b.MeasureInTurns(min(b.Runs, 3), commands...)
	if err != nil {
		return err
	}
	b.AtMost("peak MB", usages[1].PeakMB, 768)
	b.AtMost("times the CPU for 10 times the proteins", usages[1].CPU.Seconds()/usages[0].CPU.Seconds(), 12)
	return nil
}
