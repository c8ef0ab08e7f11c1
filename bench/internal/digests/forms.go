//go:build linux

package digests

import (
	"fmt"
	"os/exec"

	"github.com/pepfleet/pepfleet/bench/internal/harness"
)

func formSpeed(b *harness.Bench) error {
	input, err := b.Scaled(10)
	if err != nil {
		return err
	}
	paths := [2]string{b.Path("plain.tsv"), b.Path("modified.tsv")}
	modified := b.Tryptic("the same, with three modifications", input, paths[1])
	modified.Args = append(modified.Args,
		"--fixed-mod", "Carbamidomethyl@C", "--variable-mod", "Oxidation@M", "--variable-mod", "Acetyl@protein-n-term")
	times, err := b.MeasureInTurns(b.Runs, b.Tryptic("pepfleet, 10 x proteome to TSV", input, paths[0]), modified)
	if err != nil {
		return err
	}
	var rows [2]int
	for i, path := range paths {
		// This process must not read the file, because later children would report its peak memory as theirs.
		out, err := exec.Command("wc", "-l", path).Output()
		if err != nil {
			return err
		}
		if _, err := fmt.Sscan(string(out), &rows[i]); err != nil {
			return err
		}
		// The header is no row.
		rows[i]--
		fmt.Printf("  %d rows\n", rows[i])
	}
	b.AtLeast("rows a second, against unmodified", harness.Ratio(times[0], times[1])*float64(rows[1])/float64(rows[0]), 0.5)
	return nil
}
