//go:build linux

package main

import "os"

const twentyEnzymes = "trypsin,trypsin/p,lys-c,lys-n,arg-c,asp-n,asp-n-ambic,glu-c,v8-de,chymotrypsin,trypchymo,pepsin,cnbr," +
	"leukocyte-elastase,lysarginase,formic-acid,expasy:trypsin,expasy:thermolysin,trypsin+glu-c,lys-c+asp-n"

func (l *lab) comparison(label, input, enzymes, missed string) command {
	dir := l.path("comparison")
	return l.pepfleet(label, dir, "compare", input, "-e", enzymes, "-m", missed, "--min-length", "7", "--max-length", "50", "-o", dir)
}

func compareSpeed(l *lab) error {
	input, err := l.scaled(1)
	if err != nil {
		return err
	}
	theirs := l.path("theirs.fasta")
	defer os.Remove(theirs)
	defer os.RemoveAll(l.path("comparison"))
	times, err := l.race(l.runs, digestor("Digestor, proteome to FASTA", input, theirs),
		l.comparison("compare 20 enzymes, with the report", input, twentyEnzymes, "0"),
		l.comparison("the same with 0, 1 and 2 missed cleavages", input, twentyEnzymes, "0,1,2"))
	if err != nil {
		return err
	}
	l.atMost("Digestor jobs for 20 enzymes", ratio(times[1], times[0]), 3)
	l.atMost("Digestor jobs for 20 enzymes and 3 settings", ratio(times[2], times[0]), 3)
	return nil
}

func compareMemory(l *lab) error {
	input, err := l.scaled(30)
	if err != nil {
		return err
	}
	defer os.Remove(input)
	defer os.RemoveAll(l.path("comparison"))
	c := l.comparison("compare 3 enzymes on 30 x proteome, 2 workers", input, "trypsin,glu-c,chymotrypsin", "0,1,2")
	c.args = append(c.args, "--workers", "2")
	usages, err := l.race(1, c)
	if err != nil {
		return err
	}
	l.atMost("peak MB", usages[0].peakMB, 768)
	return nil
}
