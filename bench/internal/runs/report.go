//go:build linux

package runs

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/pepfleet/pepfleet/bench/internal/harness"
)

// fullTransfer is the command that transfers between the UPS1 runs.
func fullTransfer(b *harness.Bench, out string) (args []string, err error) {
	args = []string{"transfer", "-o", out}
	for _, input := range []struct{ flag, pattern string }{
		{"--ident", "HDMSe_*_04_IA*"},
		{"--quant", "MSe_*_IA*"},
		{"--features", "*Pep3D*"},
		{"--fasta", "*.fasta*"},
	} {
		found, _ := filepath.Glob(filepath.Join(b.PLGS, input.pattern))
		if len(found) != 1 {
			return nil, fmt.Errorf("expected one file %s in %s", input.pattern, b.PLGS)
		}
		args = append(args, input.flag, found[0])
	}
	return args, nil
}

func reportCost(b *harness.Bench) error {
	out := b.Path("report")
	args, err := fullTransfer(b, out)
	if err != nil {
		return err
	}
	times, err := b.MeasureInTurns(2*b.Runs,
		b.Pepfleet("pepfleet transfer --no-report", out, append(args, "--no-report")...),
		b.Pepfleet("pepfleet transfer", out, args...))
	if err != nil {
		return err
	}
	page, err := os.Stat(filepath.Join(out, "report.html"))
	if err != nil {
		return err
	}
	b.AtMost("seconds that the report adds", (times[1].Wall - times[0].Wall).Seconds(), 2)
	b.AtMost("MB of report.html", float64(page.Size())/1e6, 5)
	return nil
}
