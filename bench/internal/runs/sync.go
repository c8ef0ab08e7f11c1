//go:build linux

package runs

import (
	"fmt"
	"path/filepath"

	"github.com/pepfleet/pepfleet/bench/internal/harness"
)

// syncCost times the commands that wait for the disk, with their output on a disk and in -dir, where a sync costs nothing.
// The difference includes the writing itself, so it is the most that the syncs can cost.
func syncCost(b *harness.Bench) error {
	onDisk, inMemory := filepath.Join(filepath.Dir(b.Binary), "out"), b.Path("out")
	fmt.Printf("  the disk is that of %s\n", filepath.Dir(filepath.Dir(b.Binary)))
	for _, argsFor := range []func(out string) ([]string, error){
		func(out string) ([]string, error) {
			return []string{"digest", b.Proteome, "-m", "2", "--parts", out}, nil
		},
		func(out string) ([]string, error) {
			return []string{"index", "build", b.Proteome, "-m", "2", "-o", out}, nil
		},
		func(out string) ([]string, error) { return fullTransfer(b, out) },
	} {
		var commands []harness.Command
		for _, out := range []struct{ label, path string }{{"to a disk", onDisk}, {"to memory", inMemory}} {
			args, err := argsFor(out.path)
			if err != nil {
				return err
			}
			commands = append(commands, b.Pepfleet(fmt.Sprintf("pepfleet %s, %s", args[0], out.label), out.path, args...))
		}
		times, err := b.MeasureInTurns(2*b.Runs, commands...)
		if err != nil {
			return err
		}
		added := times[0].Wall - times[1].Wall
		fmt.Printf("  the disk adds %.0f ms, or %.0f%%\n", 1000*added.Seconds(), 100*(harness.Ratio(times[0], times[1])-1))
	}
	return nil
}
