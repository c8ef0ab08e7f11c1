//go:build linux

package main

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
)

const (
	annotatedRows     = 1_000_000
	annotatedResidues = 10_000_000
)

func annotateSpeed(l *lab) error {
	database, table := l.path("annotate.fasta"), l.path("annotate.tsv")
	if err := l.writeAnnotateInputs(database, table); err != nil {
		return err
	}
	ours, theirs := l.path("annotated.tsv"), l.path("theirs.fasta")
	defer os.Remove(ours)
	defer os.Remove(theirs)
	args := []string{"annotate", table, "--fasta", database, "-o", ours}
	times, err := l.race(l.runs, digestor("Digestor, 10 M residues", database, theirs),
		l.pepfleet("pepfleet, 1 M rows in their named proteins", ours, args...),
		l.pepfleet("pepfleet, the same in any protein, I = L", ours, append(args, "--any-protein", "--il-equal")...))
	if err != nil {
		return err
	}
	l.atMost("times Digestor", max(ratio(times[1], times[0]), ratio(times[2], times[0])), 3)
	l.atMost("MB", max(times[1].peakMB, times[2].peakMB), 500)
	return nil
}

// writeAnnotateInputs cuts the scaled proteome to size, and draws peptides of 7 to 30 residues from it.
func (l *lab) writeAnnotateInputs(database, table string) error {
	scaled, err := l.scaled(4)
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
		if size, residues = size+len(record)+2, residues+len(seq); len(seq) > 30 {
			names, proteins = append(names, bytes.Fields(header)[0]), append(proteins, seq)
		}
	}
	if residues < annotatedResidues {
		return fmt.Errorf("%s is too small to make %d residues of", l.proteome, annotatedResidues)
	}
	file, err := os.Create(table)
	if err != nil {
		return err
	}
	out, random := bufio.NewWriter(file), rand.New(rand.NewPCG(1, 0))
	_, _ = out.WriteString("scan\tpeptide\tprotein\tscore\n") // Flush repeats errors
	for scan := range annotatedRows {
		i, length := random.IntN(len(proteins)), 7+random.IntN(24)
		start := random.IntN(len(proteins[i]) - length)
		_, _ = fmt.Fprintf(out, "%d\t%s\t%s\t%.4f\n", scan, proteins[i][start:start+length], names[i], random.Float64())
	}
	return errors.Join(out.Flush(), file.Close(), os.WriteFile(database, text[:min(size, len(text))], 0o600))
}
