//go:build linux

package main

import (
	"fmt"
	"os/exec"
	"path/filepath"
)

// pluginSpeed uses the trypsin that "pepfleet plugins new" writes, so it measures what an author starts from.
func pluginSpeed(b *bench) error {
	input, err := b.scaled(10)
	if err != nil {
		return err
	}
	dir := filepath.Join(filepath.Dir(b.binary), "tryptic")
	for _, cmd := range []*exec.Cmd{exec.Command(b.binary, "plugins", "new", dir), exec.Command("go", "build", "-C", dir)} {
		if out, err := cmd.CombinedOutput(); err != nil {
			return fmt.Errorf("%s: %w\n%s", cmd, err, out)
		}
	}
	ours, theirs := b.path("built-in.tsv"), b.path("plugin.tsv")
	plugin := b.tryptic("the same, with trypsin as a plugin", input, theirs)
	plugin.args = append(plugin.args, "--plugin", filepath.Join(dir, "tryptic"), "-e", "tryptic")
	times, err := b.measureInTurns(2*b.runs, b.tryptic("pepfleet, 10 x proteome to TSV", input, ours), plugin)
	if err != nil {
		return err
	}
	if out, err := exec.Command("cmp", ours, theirs).CombinedOutput(); err != nil {
		return fmt.Errorf("the plugin's rows differ: %s", out)
	}
	b.atMost("times the built-in", ratio(times[1], times[0]), 2)
	return nil
}
