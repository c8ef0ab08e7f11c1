//go:build linux

package main

import (
	"fmt"
	"os"
	"path/filepath"
)

// fullTransfer is the command that transfers between the UPS1 runs.
func (l *lab) fullTransfer(out string) (args []string, err error) {
	args = []string{"transfer", "-o", out}
	for _, input := range [][2]string{{"--ident", "HDMSe_*_04_IA*"}, {"--quant", "MSe_*_IA*"}, {"--features", "*Pep3D*"}, {"--fasta", "*.fasta*"}} {
		found, _ := filepath.Glob(filepath.Join(l.plgs, input[1]))
		if len(found) != 1 {
			return nil, fmt.Errorf("expected one file %s in %s", input[1], l.plgs)
		}
		args = append(args, input[0], found[0])
	}
	return args, nil
}

func reportCost(l *lab) error {
	out := l.path("report")
	args, err := l.fullTransfer(out)
	if err != nil {
		return err
	}
	times, err := l.race(2*l.runs,
		l.pepfleet("pepfleet transfer --no-report", out, append(args, "--no-report")...),
		l.pepfleet("pepfleet transfer", out, args...))
	if err != nil {
		return err
	}
	page, err := os.Stat(filepath.Join(out, "report.html"))
	if err != nil {
		return err
	}
	l.atMost("seconds that the report adds", (times[1].wall - times[0].wall).Seconds(), 2)
	l.atMost("MB of report.html", float64(page.Size())/1e6, 5)
	return nil
}
