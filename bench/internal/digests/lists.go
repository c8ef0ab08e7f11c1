//go:build linux

package digests

import (
	"bytes"
	"cmp"
	"os"
	"slices"

	"github.com/pepfleet/pepfleet/bench/internal/harness"
	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/lists"
)

func precursors(b *harness.Bench, label, input string) harness.Command {
	out := b.Path("precursors.tsv")
	return b.Pepfleet(label, out, "precursors", input, "-m", "2", "--min-length", "7", "--max-length", "50",
		"--fixed-mod", "Carbamidomethyl@C", "--variable-mod", "Oxidation@M", "--max-mods", "2",
		"--decoys", "reverse", "--charge", "2", "-o", out)
}

// listSpeed measures precursors and assay against a plain index, which the earlier build makes if one is given.
func listSpeed(b *harness.Bench) error {
	input, err := b.Scaled(3)
	if err != nil {
		return err
	}
	assay, err := assay(b, input)
	if err != nil {
		return err
	}
	peer := indexBuild(b, "index build, 3 x proteome", input)
	peer.Args[slices.Index(peer.Args, b.Binary)] = cmp.Or(b.Earlier, b.Binary)
	usages, err := b.MeasureInTurns(b.Runs, peer, precursors(b, "precursors, the same, with forms and decoys", input), assay)
	if err != nil {
		return err
	}
	b.AtMost("times the index's CPU for precursors", usages[1].CPU.Seconds()/usages[0].CPU.Seconds(), 2.7)
	b.AtMost("times the index's time for the assay", harness.Ratio(usages[2], usages[0]), 1.25)

	if input, err = b.Scaled(30); err != nil {
		return err
	}
	large := precursors(b, "precursors, 30 x proteome", input)
	large.Args, large.Output = large.Args[:len(large.Args)-2], "" // Its 4 GB of rows go nowhere.
	largeUsages, err := b.MeasureInTurns(1, large)
	if err != nil {
		return err
	}
	b.AtMost("peak MB of precursors", harness.HighestPeak(append(largeUsages, usages[1])), 512)
	return nil
}

func assay(b *harness.Bench, input string) (harness.Command, error) {
	const targets = 100
	records, err := b.Records()
	if err != nil {
		return harness.Command{}, err
	}
	names := lists.Map(lists.Thin(records, targets), func(r fasta.Record) []byte { return fasta.Name(r.Header) })
	list, dir := b.Path("targets.txt"), b.Path("assay")
	c := b.Pepfleet("assay, 100 targets among the same", dir, "assay", input, "--targets", list, "--heavy", "-o", dir)
	return c, os.WriteFile(list, bytes.Join(names, []byte{'\n'}), 0o666)
}
