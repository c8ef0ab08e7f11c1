//go:build linux

package digests

import (
	"bufio"
	"bytes"
	"fmt"
	"os"
	"time"

	"github.com/pepfleet/pepfleet/bench/internal/harness"
)

func digestSpeed(b *harness.Bench) error {
	input, err := b.Scaled(10)
	if err != nil {
		return err
	}
	ours, theirs := b.Path("ours.fasta"), b.Path("theirs.fasta")
	times, err := b.MeasureInTurns(b.Runs,
		harness.Digestor("Digestor, 10 x proteome to FASTA", input, theirs),
		b.Tryptic("pepfleet, the same", input, ours))
	if err != nil {
		return err
	}
	if err := sameCount(ours, theirs); err != nil {
		return err
	}
	b.AtLeast("times faster than Digestor", harness.Ratio(times[0], times[1]), 25)

	table, duplicate := b.Path("ours.tsv"), b.Path("copy.tsv")
	times, err = b.MeasureInTurns(b.Runs, b.Tryptic("pepfleet, 10 x proteome to TSV", input, table),
		harness.Command{Label: "cat of that TSV", Args: []string{"cat", table}, Output: duplicate, ToFile: true})
	if err != nil {
		return err
	}
	b.AtMost("times cat", harness.Ratio(times[0], times[1]), 3)
	return nil
}

// onePeptide is a whole job, with its broker and its worker, that has next to nothing to do.
func onePeptide(b *harness.Bench) harness.Command {
	return b.Pepfleet("pepfleet, one -s peptide", "", "digest", "-s", "PEPTIDEK")
}

// startSpeed compares a job with the program that only starts its libraries and exits.
func startSpeed(b *harness.Bench) error {
	times, err := b.MeasureInTurns(10*b.Runs, onePeptide(b), b.Pepfleet("pepfleet --version", "", "--version"))
	if err != nil {
		return err
	}
	b.AtMost("ms for one peptide", 1000*times[0].Wall.Seconds(), 25)
	b.AtMost("times --version", harness.Ratio(times[0], times[1]), 2)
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

func digestMemory(b *harness.Bench) error {
	usual, err := b.Scaled(10)
	if err != nil {
		return err
	}
	large, err := b.Scaled(100)
	if err != nil {
		return err
	}
	slow := b.Tryptic("10 x proteome, behind a slow reader", usual, "")
	slow.Stdout = &slowReader{}
	usages, err := b.MeasureInTurns(1, b.Tryptic("10 x proteome", usual, ""), b.Tryptic("100 x proteome", large, ""), slow)
	if err != nil {
		return err
	}
	b.AtMost("peak MB", harness.HighestPeak(usages), 100)
	return nil
}
