//go:build linux

package main

import (
	"bytes"
	"cmp"
	"os"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/lists"
)

func (b *bench) precursors(label, input string) command {
	out := b.path("precursors.tsv")
	return b.pepfleet(label, out, "precursors", input, "-m", "2", "--min-length", "7", "--max-length", "50",
		"--fixed-mod", "Carbamidomethyl@C", "--variable-mod", "Oxidation@M", "--max-mods", "2",
		"--decoys", "reverse", "--charge", "2", "-o", out)
}

// listSpeed measures precursors and assay against a plain index, which the earlier build makes if one is given.
func listSpeed(b *bench) error {
	input, err := b.scaled(3)
	if err != nil {
		return err
	}
	assay, err := b.assay(input)
	if err != nil {
		return err
	}
	peer := b.indexBuild("index build, 3 x proteome", input)
	peer.args[slices.Index(peer.args, b.binary)] = cmp.Or(b.earlier, b.binary)
	// The earlier build has neither command, and so must not run them too.
	defer func(earlier string) { b.earlier = earlier }(b.earlier)
	b.earlier = ""
	usages, err := b.measureInTurns(b.runs, peer, b.precursors("precursors, the same, with forms and decoys", input), assay)
	if err != nil {
		return err
	}
	b.atMost("times the index's CPU for precursors", usages[1].cpu.Seconds()/usages[0].cpu.Seconds(), 2.7)
	b.atMost("times the index's time for the assay", ratio(usages[2], usages[0]), 1.25)

	if input, err = b.scaled(30); err != nil {
		return err
	}
	large := b.precursors("precursors, 30 x proteome", input)
	large.args, large.output = large.args[:len(large.args)-2], "" // Its 4 GB of rows go nowhere.
	largeUsages, err := b.measureInTurns(1, large)
	if err != nil {
		return err
	}
	b.atMost("peak MB of precursors", highestPeak(append(largeUsages, usages[1])), 512)
	return nil
}

func (b *bench) assay(input string) (command, error) {
	const targets = 100
	records, err := b.records()
	if err != nil {
		return command{}, err
	}
	names := lists.Map(lists.Thin(records, targets), func(r fasta.Record) []byte { return fasta.Name(r.Header) })
	list, dir := b.path("targets.txt"), b.path("assay")
	c := b.pepfleet("assay, 100 targets among the same", dir, "assay", input, "--targets", list, "--heavy", "-o", dir)
	return c, os.WriteFile(list, bytes.Join(names, []byte{'\n'}), 0o666)
}
