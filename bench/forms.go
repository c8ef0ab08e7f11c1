//go:build linux

package main

import (
	"fmt"
	"os/exec"
)

func formSpeed(b *bench) error {
	input, err := b.scaled(10)
	if err != nil {
		return err
	}
	paths := [2]string{b.path("plain.tsv"), b.path("modified.tsv")}
	modified := b.tryptic("the same, with three modifications", input, paths[1])
	modified.args = append(modified.args,
		"--fixed-mod", "Carbamidomethyl@C", "--variable-mod", "Oxidation@M", "--variable-mod", "Acetyl@protein-n-term")
	times, err := b.measureInTurns(b.runs, b.tryptic("pepfleet, 10 x proteome to TSV", input, paths[0]), modified)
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
	b.atLeast("rows a second, against unmodified", ratio(times[0], times[1])*float64(rows[1])/float64(rows[0]), 0.5)
	return nil
}
