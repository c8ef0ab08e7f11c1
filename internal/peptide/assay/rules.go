// Package assay judges and ranks the peptides by which a targeted method could measure a protein.
//
// The rules are those of Skyline's peptide settings and of the Global Proteome Machine's list for MRM candidates.
package assay

import (
	"bytes"
	"slices"

	"github.com/pepfleet/pepfleet/internal/peptide"
)

// Rule names one test of a peptide.
type Rule string

// These rules reject a peptide.
const (
	Unique Rule = "unique"
	Missed Rule = "missed"
	Ends   Rule = "ends"
	Length Rule = "length"
)

// Unlabelled is the flaw of a peptide that can have no heavy partner. It counts only where partners are wanted.
const Unlabelled Rule = "unlabelled"

// flaw is a rule that only lowers a peptide's rank.
type flaw struct {
	name   Rule
	weight int
	has    func(protein []byte, start, end int) bool
}

// signalResidues is how many residues at the start of a protein may belong to a signal peptide.
const signalResidues = 25

var flaws = []flaw{
	{"ragged", 2, func(protein []byte, start, end int) bool { return isRagged(protein, start) || isRagged(protein, end) }},
	{"methionine", 2, holding("M")},
	{"cysteine", 2, holding("C")},
	{"first-q", 2, func(protein []byte, start, _ int) bool { return protein[start] == 'Q' }},
	{"first-e", 1, func(protein []byte, start, _ int) bool { return protein[start] == 'E' }},
	{"deamidation", 2, holding("NG")},
	{"acid", 2, holding("DP")},
	{"glycosylation", 2, hasSequon},
	{"proline", 2, holding("KP", "RP")},
	{"signal", 2, func(_ []byte, start, _ int) bool { return start < signalResidues }},
	// This one outweighs all the others together.
	{Unlabelled, 100, func(protein []byte, _, end int) bool { return !peptide.EndsTryptic(protein[end-1]) }},
}

// Rules lists them all, beginning with those that reject.
func Rules() []Rule {
	rules := []Rule{Unique, Missed, Ends, Length}
	for _, f := range flaws {
		rules = append(rules, f.name)
	}
	return rules
}

func holding(motifs ...string) func([]byte, int, int) bool {
	return func(protein []byte, start, end int) bool {
		return slices.ContainsFunc(motifs, func(motif string) bool { return bytes.Contains(protein[start:end], []byte(motif)) })
	}
}

// isRagged reports whether a cut follows a K or an R that has another beside it, so that the enzyme may cut after either.
func isRagged(protein []byte, cut int) bool {
	isBasic := func(at int) bool { return peptide.EndsTryptic(peptide.Flank(protein, int32(at))) }
	return isBasic(cut-1) && (isBasic(cut-2) || isBasic(cut))
}

// hasSequon finds an N that may carry a glycan. The S or T that decides it may lie beyond the peptide.
func hasSequon(protein []byte, start, end int) bool {
	for i := start; i < min(end, len(protein)-2); i++ {
		if protein[i] == 'N' && (protein[i+2] == 'S' || protein[i+2] == 'T') {
			return true
		}
	}
	return false
}
