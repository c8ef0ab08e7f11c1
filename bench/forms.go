//go:build linux

package main

import (
	"fmt"
	"os"
	"os/exec"
)

func formSpeed(l *lab) error {
	input, err := l.scaled(10)
	if err != nil {
		return err
	}
	paths := [2]string{l.path("plain.tsv"), l.path("modified.tsv")}
	modified := l.tryptic("the same, with three modifications", input, paths[1])
	modified.args = append(modified.args, "--fixed-mod", "Carbamidomethyl@C", "--variable-mod", "Oxidation@M", "--variable-mod", "Acetyl@protein-n-term")
	times, err := l.race(l.runs, l.tryptic("pepfleet, 10 x proteome to TSV", input, paths[0]), modified)
	if err != nil {
		return err
	}
	var rows [2]int
	for i, path := range paths {
		// Not read into this process, whose peak memory later children would report as theirs.
		out, err := exec.Command("wc", "-l", path).Output()
		if err != nil {
			return err
		}
		if _, err := fmt.Sscan(string(out), &rows[i]); err != nil {
			return err
		}
		rows[i]-- // the header
		fmt.Printf("  %d rows\n", rows[i])
		os.Remove(path)
	}
	l.atLeast("rows a second, against unmodified", ratio(times[0], times[1])*float64(rows[1])/float64(rows[0]), 0.5)
	return nil
}
