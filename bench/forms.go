//go:build linux

package main

import (
	"bytes"
	"fmt"
	"os"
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
		table, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		rows[i] = bytes.Count(table, []byte("\n")) - 1
		fmt.Printf("  %d rows, %d MB\n", rows[i], len(table)>>20)
		os.Remove(path)
	}
	l.atLeast("rows a second, against unmodified", ratio(times[0], times[1])*float64(rows[1])/float64(rows[0]), 0.5)
	return nil
}
