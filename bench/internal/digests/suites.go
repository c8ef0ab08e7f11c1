//go:build linux

// Package digests measures the commands that start from a FASTA file.
package digests

import "github.com/pepfleet/pepfleet/bench/internal/harness"

// Suites returns the suites of this package.
func Suites() []harness.Suite {
	return []harness.Suite{
		{Name: "digest", Run: digestSpeed},
		{Name: "memory", Run: digestMemory},
		{Name: "serial", Run: serialShares},
		{Name: "in-flight", Run: tasksInFlight},
		{Name: "rpg", Run: rpgSpeed},
		{Name: "enzymes", Run: enzymeSpeed},
		{Name: "unspecific", Run: unspecificMemory},
		{Name: "start", Run: startSpeed},
		{Name: "columns", Run: columnSpeed},
		{Name: "forms", Run: formSpeed},
		{Name: "phospho", Run: phosphoSpeed},
		{Name: "packed-input", Run: packedInputSpeed},
		{Name: "packed-output", Run: packedOutputSpeed},
		{Name: "plugin", Run: pluginSpeed},
		{Name: "annotate", Run: annotateSpeed},
		{Name: "annotate-cores", Run: annotateOnCores},
		{Name: "fingerprint", Run: fingerprintSpeed},
		{Name: "index", Run: indexSpeed},
		{Name: "index-build", Run: indexBuildSpeed},
		{Name: "index-growth", Run: indexGrowth},
		{Name: "index-unique", Run: indexUniqueSpeed},
		{Name: "index-find", Run: indexFindSpeed},
		{Name: "index-large", Run: indexLarge},
		{Name: "lists", Run: listSpeed},
		{Name: "compare", Run: compareSpeed},
		{Name: "compare-memory", Run: compareMemory},
	}
}
