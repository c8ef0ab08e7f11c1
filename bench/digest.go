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
func (l *lab) tryptic(label, input, output string) command {
	c := l.pepfleet(label, output, "digest", input, "-m", "2", "--min-length", "7", "--max-length", "50")
	if output != "" {
		c.args = append(c.args, "-o", output)
	}
	return c
}

func digestor(label, input, output string) command {
	return command{label: label, makes: output, args: []string{
		"Digestor", "-in", input, "-out", output, "-enzyme", "Trypsin", "-missed_cleavages", "2",
		"-min_length", "7", "-max_length", "50", "-threads", "1", "-no_progress",
	}}
}

func digestSpeed(l *lab) error {
	input, err := l.scaled(10)
	if err != nil {
		return err
	}
	ours, theirs := l.path("ours.fasta"), l.path("theirs.fasta")
	times, err := l.race(l.runs, digestor("Digestor, 10 x proteome to FASTA", input, theirs), l.tryptic("pepfleet, the same", input, ours))
	if err != nil {
		return err
	}
	if err := sameCount(ours, theirs); err != nil {
		return err
	}
	l.atLeast("times faster than Digestor", ratio(times[0], times[1]), 25)

	table, duplicate := l.path("ours.tsv"), l.path("copy.tsv")
	defer os.Remove(table)
	defer os.Remove(duplicate)
	times, err = l.race(l.runs, l.tryptic("pepfleet, 10 x proteome to TSV", input, table),
		command{label: "cat of that TSV", args: []string{"cat", table}, makes: duplicate, toFile: true})
	if err != nil {
		return err
	}
	l.atMost("times cat", ratio(times[0], times[1]), 3)

	if times, err = l.race(5*l.runs, l.pepfleet("pepfleet, one -s peptide", "", "digest", "-s", "PEPTIDEK")); err != nil {
		return err
	}
	l.atMost("ms for one peptide", 1000*times[0].wall.Seconds(), 100)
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

func digestMemory(l *lab) error {
	usual, err := l.scaled(10)
	if err != nil {
		return err
	}
	large, err := l.scaled(100)
	if err != nil {
		return err
	}
	defer os.Remove(large)
	slow := l.tryptic("10 x proteome, behind a slow reader", usual, "")
	slow.stdout = &slowReader{}
	usages, err := l.race(1, l.tryptic("10 x proteome", usual, ""), l.tryptic("100 x proteome", large, ""), slow)
	if err != nil {
		return err
	}
	l.atMost("peak MB", max(usages[0].peakMB, usages[1].peakMB, usages[2].peakMB), 100)
	return nil
}
