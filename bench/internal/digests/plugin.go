//go:build linux

package digests

import (
	"fmt"
	"os/exec"
	"path/filepath"

	"github.com/pepfleet/pepfleet/bench/internal/harness"
)

// pluginSpeed uses the trypsin that "pepfleet plugins new" writes, so it measures what an author starts from.
func pluginSpeed(b *harness.Bench) error {
	input, err := b.Scaled(10)
	if err != nil {
		return err
	}
	dir := filepath.Join(filepath.Dir(b.Binary), "tryptic")
	for _, cmd := range []*exec.Cmd{exec.Command(b.Binary, "plugins", "new", dir), exec.Command("go", "build", "-C", dir)} {
		if out, err := cmd.CombinedOutput(); err != nil {
			return fmt.Errorf("%s: %w\n%s", cmd, err, out)
		}
	}
	ours, theirs := b.Path("built-in.tsv"), b.Path("plugin.tsv")
	plugin := b.Tryptic("the same, with trypsin as a plugin", input, theirs)
	plugin.Args = append(plugin.Args, "--plugin", filepath.Join(dir, "tryptic"), "-e", "tryptic")
	times, err := b.MeasureInTurns(2*b.Runs, b.Tryptic("pepfleet, 10 x proteome to TSV", input, ours), plugin)
	if err != nil {
		return err
	}
	if out, err := exec.Command("cmp", ours, theirs).CombinedOutput(); err != nil {
		return fmt.Errorf("the plugin's rows differ: %s", out)
	}
	b.AtMost("times the built-in", harness.Ratio(times[1], times[0]), 1.3)
	b.AtMost("times its CPU time", times[1].CPU.Seconds()/times[0].CPU.Seconds(), 1.3)
	return nil
}
