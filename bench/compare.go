//go:build linux

package main

const twentyEnzymes = "trypsin,trypsin/p,lys-c,lys-n,arg-c,asp-n,asp-n-ambic,glu-c,v8-de,chymotrypsin,trypchymo,pepsin,cnbr," +
	"leukocyte-elastase,lysarginase,formic-acid,expasy:trypsin,expasy:thermolysin,trypsin+glu-c,lys-c+asp-n"

func (b *bench) comparison(label, input, enzymes, missed string) command {
	dir := b.path("comparison")
	return b.pepfleet(label, dir, "compare", input, "-e", enzymes, "-m", missed, "--min-length", "7", "--max-length", "50", "-o", dir)
}

func compareSpeed(b *bench) error {
	input, err := b.scaled(1)
	if err != nil {
		return err
	}
	theirs := b.path("theirs.fasta")
	times, err := b.measureInTurns(b.runs, digestor("Digestor, proteome to FASTA", input, theirs),
		b.comparison("compare 20 enzymes, with the report", input, twentyEnzymes, "0"),
		b.comparison("the same with 0, 1 and 2 missed cleavages", input, twentyEnzymes, "0,1,2"))
	if err != nil {
		return err
	}
	b.atMost("Digestor jobs for 20 enzymes", ratio(times[1], times[0]), 3)
	b.atMost("Digestor jobs for 20 enzymes and 3 settings", ratio(times[2], times[0]), 3)
	return nil
}

func compareMemory(b *bench) error {
	input, err := b.scaled(30)
	if err != nil {
		return err
	}
	c := b.comparison("compare 3 enzymes on 30 x proteome, 2 workers", input, "trypsin,glu-c,chymotrypsin", "0,1,2")
	c.args = append(c.args, "--workers", "2")
	usages, err := b.measureInTurns(1, c)
	if err != nil {
		return err
	}
	b.atMost("peak MB", usages[0].peakMB, 768)
	return nil
}
