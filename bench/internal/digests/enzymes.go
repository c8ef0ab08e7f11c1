//go:build linux

package digests

import (
	"fmt"
	"os"
	"strings"

	"github.com/pepfleet/pepfleet/bench/internal/harness"
)

func rpgSpeed(b *harness.Bench) error {
	input, err := b.Scaled(1)
	if err != nil {
		return err
	}
	ours, theirs := b.Path("rpg.fasta"), b.Path("theirs.fasta")
	times, err := b.MeasureInTurns(b.Runs, harness.Digestor("Digestor, proteome to FASTA", input, theirs),
		b.Pepfleet("pepfleet rpg -e 42, proteome to FASTA", ours, "rpg", "-i", input, "-e", "42", "-n", "-o", ours))
	if err != nil {
		return err
	}
	b.AtMost("share of Digestor's time", harness.Ratio(times[1], times[0]), 0.2)
	return nil
}

// enzymeSpeed counts, so that writing does not hide the cost of finding sites.
// Pepsin also has nearly twice trypsin's sites to go through.
func enzymeSpeed(b *harness.Bench) error {
	input, err := b.Scaled(10)
	if err != nil {
		return err
	}
	var commands []harness.Command
	for _, name := range []string{"trypsin", "expasy:trypsin", "rpg:Thrombin", "rpg:Pepsin-pH>=2", "expasy:thermolysin"} {
		commands = append(commands, b.Pepfleet("count 10 x proteome, "+name, "", "digest", input, "--count", "-e", name))
	}
	times, err := b.MeasureInTurns(b.Runs, commands...)
	if err != nil {
		return err
	}
	slowest := 1.0
	for _, t := range times[1:] {
		slowest = min(slowest, harness.Ratio(times[0], t))
	}
	b.AtLeast("slowest rule with context, against trypsin", slowest, 0.5)
	return nil
}

// longProtein writes one simulated protein the size of titin.
func longProtein(b *harness.Bench) (string, error) {
	path := b.Path("long.fasta")
	return path, os.WriteFile(path, fmt.Appendf(nil, ">simulated\n%s\n", strings.Repeat("ACDEFGHIKLMNPQRSTVWY", 35000/20)), 0o600)
}

func unspecificMemory(b *harness.Bench) error {
	proteome, err := b.Scaled(1)
	if err != nil {
		return err
	}
	long, err := longProtein(b)
	if err != nil {
		return err
	}
	remote, err := b.StartFleet(1)
	if err != nil {
		return err
	}
	defer remote.Stop()
	var commands []harness.Command
	for _, job := range []struct{ label, args string }{
		{"proteome, 7 to 50", proteome + " --min-length 7 --max-length 50"},
		{"35,000 residues, up to 500", long + " --max-length 500"},
		{"35,000 residues, all spans", long + " --columns start,end"},
	} {
		args := strings.Fields("digest -e unspecific " + job.args)
		commands = append(commands, b.Pepfleet(job.label+", embedded", "", args...),
			b.Pepfleet(job.label+", remote", "", append(args, "--nats", remote.URL)...))
	}
	commands = append(commands, b.Pepfleet("count all spans of the proteome", "", "digest", "-e", "unspecific", "--count", proteome))
	usages, err := b.MeasureInTurns(1, commands...)
	if err != nil {
		return err
	}
	b.AtMost("peak MB of any process", harness.HighestPeak(append(usages, remote.Stop()...)), 150)
	return nil
}
