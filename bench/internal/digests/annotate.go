//go:build linux

package digests

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"

	"github.com/pepfleet/pepfleet/bench/internal/harness"
)

const (
	annotatedRows     = 1_000_000
	annotatedResidues = 10_000_000
)

func annotateSpeed(b *harness.Bench) error {
	database, table := b.Path("annotate.fasta"), b.Path("annotate.tsv")
	if err := writeAnnotateInputs(b, database, table); err != nil {
		return err
	}
	ours, theirs := b.Path("annotated.tsv"), b.Path("theirs.fasta")
	args := []string{"annotate", table, "--fasta", database, "-o", ours}
	times, err := b.MeasureInTurns(b.Runs, harness.Digestor("Digestor, 10 M residues", database, theirs),
		b.Pepfleet("pepfleet, 1 M rows in their named proteins", ours, args...),
		b.Pepfleet("pepfleet, the same in any protein, I = L", ours, append(args, "--any-protein", "--il-equal")...))
	if err != nil {
		return err
	}
	b.AtMost("times Digestor", max(harness.Ratio(times[1], times[0]), harness.Ratio(times[2], times[0])), 3)
	b.AtMost("MB", harness.HighestPeak(times[1:]), 500)
	return nil
}

// writeAnnotateInputs cuts the scaled proteome to size, and draws peptides of 7 to 30 residues from it.
func writeAnnotateInputs(b *harness.Bench, database, table string) error {
	scaled, err := b.Scaled(4)
	if err != nil {
		return err
	}
	text, err := os.ReadFile(scaled)
	if err != nil {
		return err
	}
	var names, proteins [][]byte
	size, residues := 0, 0
	for record := range bytes.SplitSeq(text[1:], []byte("\n>")) {
		if residues >= annotatedResidues {
			break
		}
		header, lines, _ := bytes.Cut(record, []byte("\n"))
		seq := bytes.ReplaceAll(lines, []byte("\n"), nil)
		size += len("\n>") + len(record)
		residues += len(seq)
		if len(seq) > 30 {
			names = append(names, bytes.Fields(header)[0])
			proteins = append(proteins, seq)
		}
	}
	if residues < annotatedResidues {
		return fmt.Errorf("%s is too small to make %d residues of", b.Proteome, annotatedResidues)
	}
	file, err := os.Create(table)
	if err != nil {
		return err
	}
	random := rand.New(rand.NewPCG(1, 0))
	out := bufio.NewWriter(file)
	// Flush returns the error of any write.
	_, _ = out.WriteString("scan\tpeptide\tprotein\tscore\n")
	for scan := range annotatedRows {
		i := random.IntN(len(proteins))
		length := 7 + random.IntN(24)
		start := random.IntN(len(proteins[i]) - length)
		_, _ = fmt.Fprintf(out, "%d\t%s\t%s\t%.4f\n", scan, proteins[i][start:start+length], names[i], random.Float64())
	}
	return errors.Join(out.Flush(), file.Close(), os.WriteFile(database, text[:min(size, len(text))], 0o600))
}
