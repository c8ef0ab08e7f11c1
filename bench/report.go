//go:build linux

package main

import (
	"fmt"
	"os"
	"path/filepath"
)

// fullTransfer is the command that transfers between the UPS1 runs.
func (b *bench) fullTransfer(out string) (args []string, err error) {
	args = []string{"transfer", "-o", out}
	for _, input := range []struct{ flag, pattern string }{
		{"--ident", "HDMSe_*_04_IA*"},
		{"--quant", "MSe_*_IA*"},
		{"--features", "*Pep3D*"},
		{"--fasta", "*.fasta*"},
	} {
		found, _ := filepath.Glob(filepath.Join(b.plgs, input.pattern))
		if len(found) != 1 {
			return nil, fmt.Errorf("expected one file %s in %s", input.pattern, b.plgs)
		}
		args = append(args, input.flag, found[0])
	}
	return args, nil
}

func reportCost(b *bench) error {
	out := b.path("report")
	args, err := b.fullTransfer(out)
	if err != nil {
		return err
	}
	times, err := b.measureInTurns(2*b.runs,
		b.pepfleet("pepfleet transfer --no-report", out, append(args, "--no-report")...),
		b.pepfleet("pepfleet transfer", out, args...))
	if err != nil {
		return err
	}
	page, err := os.Stat(filepath.Join(out, "report.html"))
	if err != nil {
		return err
	}
	b.atMost("seconds that the report adds", (times[1].wall - times[0].wall).Seconds(), 2)
	b.atMost("MB of report.html", float64(page.Size())/1e6, 5)
	return nil
}
