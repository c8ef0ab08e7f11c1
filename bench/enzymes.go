//go:build linux

package main

import (
	"fmt"
	"os"
	"strings"
)

func rpgSpeed(b *bench) error {
	input, err := b.scaled(1)
	if err != nil {
		return err
	}
	ours, theirs := b.path("rpg.fasta"), b.path("theirs.fasta")
	times, err := b.measureInTurns(b.runs, digestor("Digestor, proteome to FASTA", input, theirs),
		b.pepfleet("pepfleet rpg -e 42, proteome to FASTA", ours, "rpg", "-i", input, "-e", "42", "-n", "-o", ours))
	if err != nil {
		return err
	}
	b.atMost("share of Digestor's time", ratio(times[1], times[0]), 0.2)
	return nil
}

// enzymeSpeed counts, so that writing does not hide the cost of finding sites.
// Pepsin also has nearly twice trypsin's sites to go through.
func enzymeSpeed(b *bench) error {
	input, err := b.scaled(10)
	if err != nil {
		return err
	}
	var commands []command
	for _, name := range []string{"trypsin", "expasy:trypsin", "rpg:Thrombin", "rpg:Pepsin-pH>=2", "expasy:thermolysin"} {
		commands = append(commands, b.pepfleet("count 10 x proteome, "+name, "", "digest", input, "--count", "-e", name))
	}
	times, err := b.measureInTurns(b.runs, commands...)
	if err != nil {
		return err
	}
	slowest := 1.0
	for _, t := range times[1:] {
		slowest = min(slowest, ratio(times[0], t))
	}
	b.atLeast("slowest rule with context, against trypsin", slowest, 0.5)
	return nil
}

// longProtein writes one simulated protein the size of titin.
func (b *bench) longProtein() (string, error) {
	path := b.path("long.fasta")
	return path, os.WriteFile(path, fmt.Appendf(nil, ">simulated\n%s\n", strings.Repeat("ACDEFGHIKLMNPQRSTVWY", 35000/20)), 0o600)
}

func unspecificMemory(b *bench) error {
	proteome, err := b.scaled(1)
	if err != nil {
		return err
	}
	long, err := b.longProtein()
	if err != nil {
		return err
	}
	remote, err := b.startFleet(1)
	if err != nil {
		return err
	}
	defer remote.stop()
	var commands []command
	for _, job := range []struct{ label, args string }{
		{"proteome, 7 to 50", proteome + " --min-length 7 --max-length 50"},
		{"35,000 residues, up to 500", long + " --max-length 500"},
		{"35,000 residues, all spans", long + " --columns start,end"},
	} {
		args := strings.Fields("digest -e unspecific " + job.args)
		commands = append(commands, b.pepfleet(job.label+", embedded", "", args...),
			b.pepfleet(job.label+", remote", "", append(args, "--nats", remote.url)...))
	}
	commands = append(commands, b.pepfleet("count all spans of the proteome", "", "digest", "-e", "unspecific", "--count", proteome))
	usages, err := b.measureInTurns(1, commands...)
	if err != nil {
		return err
	}
	b.atMost("peak MB of any process", highestPeak(append(usages, remote.stop()...)), 150)
	return nil
}
