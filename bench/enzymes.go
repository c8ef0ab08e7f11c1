//go:build linux

package main

import (
	"fmt"
	"os"
	"strings"
)

func rpgSpeed(l *lab) error {
	input, err := l.scaled(1)
	if err != nil {
		return err
	}
	ours, theirs := l.path("rpg.fasta"), l.path("theirs.fasta")
	defer os.Remove(ours)
	defer os.Remove(theirs)
	times, err := l.race(l.runs, digestor("Digestor, proteome to FASTA", input, theirs),
		l.pepfleet("pepfleet rpg -e 42, proteome to FASTA", ours, "rpg", "-i", input, "-e", "42", "-n", "-o", ours))
	if err != nil {
		return err
	}
	l.atMost("share of Digestor's time", ratio(times[1], times[0]), 0.2)
	return nil
}

// enzymeSpeed counts, so that writing does not hide the cost of finding sites.
// Pepsin also has nearly twice trypsin's sites to go through.
func enzymeSpeed(l *lab) error {
	input, err := l.scaled(10)
	if err != nil {
		return err
	}
	var commands []command
	for _, name := range []string{"trypsin", "expasy:trypsin", "rpg:Thrombin", "rpg:Pepsin-pH>=2", "expasy:thermolysin"} {
		commands = append(commands, l.pepfleet("count 10 x proteome, "+name, "", "digest", input, "--count", "-e", name))
	}
	times, err := l.race(l.runs, commands...)
	if err != nil {
		return err
	}
	slowest := 1.0
	for _, t := range times[1:] {
		slowest = min(slowest, ratio(times[0], t))
	}
	l.atLeast("slowest rule with context, against trypsin", slowest, 0.5)
	return nil
}

// longProtein writes one simulated protein the size of titin.
func (l *lab) longProtein() (string, error) {
	path := l.path("long.fasta")
	return path, os.WriteFile(path, fmt.Appendf(nil, ">simulated\n%s\n", strings.Repeat("ACDEFGHIKLMNPQRSTVWY", 35000/20)), 0o600)
}

func unspecificMemory(l *lab) error {
	proteome, err := l.scaled(1)
	if err != nil {
		return err
	}
	long, err := l.longProtein()
	if err != nil {
		return err
	}
	remote, err := l.startFleet(1)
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
		commands = append(commands, l.pepfleet(job.label+", embedded", "", args...),
			l.pepfleet(job.label+", remote", "", append(args, "--nats", remote.url)...))
	}
	commands = append(commands, l.pepfleet("count all spans of the proteome", "", "digest", "-e", "unspecific", "--count", proteome))
	usages, err := l.race(1, commands...)
	if err != nil {
		return err
	}
	peak := 0.0
	for _, u := range append(usages, remote.stop()...) {
		peak = max(peak, u.peakMB)
	}
	l.atMost("peak MB of any process", peak, 150)
	return nil
}
