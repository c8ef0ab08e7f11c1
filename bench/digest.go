//go:build linux

package main

import (
	"bufio"
	"bytes"
	"fmt"
	"os"
	"time"
)

// tryptic is the job of every comparison.
func (b *bench) tryptic(label, input, output string) command {
	c := b.pepfleet(label, output, "digest", input, "-m", "2", "--min-length", "7", "--max-length", "50")
	if output != "" {
		c.args = append(c.args, "-o", output)
	}
	return c
}

func digestor(label, input, output string) command {
	return command{label: label, output: output, args: []string{
		"Digestor", "-in", input, "-out", output, "-enzyme", "Trypsin", "-missed_cleavages", "2",
		"-min_length", "7", "-max_length", "50", "-threads", "1", "-no_progress",
	}}
}

func digestSpeed(b *bench) error {
	input, err := b.scaled(10)
	if err != nil {
		return err
	}
	ours, theirs := b.path("ours.fasta"), b.path("theirs.fasta")
	times, err := b.measureInTurns(b.runs,
		digestor("Digestor, 10 x proteome to FASTA", input, theirs),
		b.tryptic("pepfleet, the same", input, ours))
	if err != nil {
		return err
	}
	if err := sameCount(ours, theirs); err != nil {
		return err
	}
	b.atLeast("times faster than Digestor", ratio(times[0], times[1]), 25)

	table, duplicate := b.path("ours.tsv"), b.path("copy.tsv")
	times, err = b.measureInTurns(b.runs, b.tryptic("pepfleet, 10 x proteome to TSV", input, table),
		command{label: "cat of that TSV", args: []string{"cat", table}, output: duplicate, toFile: true})
	if err != nil {
		return err
	}
	b.atMost("times cat", ratio(times[0], times[1]), 3)

	if times, err = b.measureInTurns(5*b.runs, b.pepfleet("pepfleet, one -s peptide", "", "digest", "-s", "PEPTIDEK")); err != nil {
		return err
	}
	b.atMost("ms for one peptide", 1000*times[0].wall.Seconds(), 100)
	return nil
}

// sameCount checks that two FASTA files come from the same job, and removes them.
func sameCount(a, b string) error {
	var counts [2]int
	for i, path := range [...]string{a, b} {
		file, err := os.Open(path)
		if err != nil {
			return err
		}
		for lines := bufio.NewScanner(file); lines.Scan(); {
			if bytes.HasPrefix(lines.Bytes(), []byte(">")) {
				counts[i]++
			}
		}
		file.Close()
		os.Remove(path)
	}
	if counts[0] != counts[1] {
		return fmt.Errorf("pepfleet wrote %d peptides and its peer %d", counts[0], counts[1])
	}
	fmt.Printf("  both wrote %d peptides\n", counts[0])
	return nil
}

// slowReader takes about 100 MB a second, after a stall at the start.
type slowReader struct{ taken int }

func (s *slowReader) Write(p []byte) (int, error) {
	const step = 1 << 20
	if s.taken == 0 {
		time.Sleep(2 * time.Second)
	}
	if s.taken/step != (s.taken+len(p))/step {
		time.Sleep(10 * time.Millisecond)
	}
	s.taken += len(p)
	return len(p), nil
}

func digestMemory(b *bench) error {
	usual, err := b.scaled(10)
	if err != nil {
		return err
	}
	large, err := b.scaled(100)
	if err != nil {
		return err
	}
	slow := b.tryptic("10 x proteome, behind a slow reader", usual, "")
	slow.stdout = &slowReader{}
	usages, err := b.measureInTurns(1, b.tryptic("10 x proteome", usual, ""), b.tryptic("100 x proteome", large, ""), slow)
	if err != nil {
		return err
	}
	b.atMost("peak MB", highestPeak(usages), 100)
	return nil
}
