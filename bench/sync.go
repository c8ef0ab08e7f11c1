//go:build linux

package main

import (
	"fmt"
	"path/filepath"
)

// syncCost times the commands that wait for the disk, with their output on a disk and in -dir, where a sync costs nothing.
// The difference includes the writing itself, so it is the most that the syncs can cost.
func syncCost(b *bench) error {
	onDisk, inMemory := filepath.Join(filepath.Dir(b.binary), "out"), b.path("out")
	fmt.Printf("  the disk is that of %s\n", filepath.Dir(filepath.Dir(b.binary)))
	for _, argsFor := range []func(out string) ([]string, error){
		func(out string) ([]string, error) {
			return []string{"digest", b.proteome, "-m", "2", "--parts", out}, nil
		},
		func(out string) ([]string, error) {
			return []string{"index", "build", b.proteome, "-m", "2", "-o", out}, nil
		},
		b.fullTransfer,
	} {
		var commands []command
		for _, out := range []struct{ label, path string }{{"to a disk", onDisk}, {"to memory", inMemory}} {
			args, err := argsFor(out.path)
			if err != nil {
				return err
			}
			commands = append(commands, b.pepfleet(fmt.Sprintf("pepfleet %s, %s", args[0], out.label), out.path, args...))
		}
		times, err := b.measureInTurns(2*b.runs, commands...)
		if err != nil {
			return err
		}
		fmt.Printf("  the disk adds %.0f ms, or %.0f%%\n", 1000*(times[0].wall-times[1].wall).Seconds(), 100*(ratio(times[0], times[1])-1))
	}
	return nil
}
