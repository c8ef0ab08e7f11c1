package searchdb

import (
	"bytes"
	"fmt"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/peptide/protname"
	"github.com/pepfleet/pepfleet/internal/report"
)

// pairKey is what the names of a decoy and of its target have in common.
type pairKey struct {
	accession   string
	contaminant bool
}

// identify knows a decoy by the chosen prefix, or by any of the usual marks.
func (s Settings) identify(header []byte) (key pairKey, isDecoy bool) {
	id, hasPrefix := bytes.CutPrefix(fasta.Name(header), []byte(s.DecoyPrefix))
	name := protname.ParseID(string(id))
	return pairKey{name.Unmarked(), name.Contaminant}, hasPrefix || name.Decoy
}

// withoutDecoy returns the targets for which the input has no decoy yet.
func (s Settings) withoutDecoy(targets, decoys []protein, warn func(string)) []protein {
	if len(decoys) == 0 {
		return targets
	}
	lacking, strayDecoys := s.pairByName(targets, decoys)
	lacking = withoutNumberedDecoys(lacking, strayDecoys)
	warn(fmt.Sprintf("the input already has %s, such as %.80s; decoys are added only for the %s without one",
		report.Counted(len(decoys), "decoy"), fasta.Name(decoys[0].header), report.Counted(len(lacking), "protein")))
	for _, d := range decoys {
		if !bytes.HasPrefix(fasta.Name(d.header), []byte(s.DecoyPrefix)) {
			warn(fmt.Sprintf("the decoy %.80s does not begin with %s; a search engine that looks for that prefix takes it for a target",
				fasta.Name(d.header), s.DecoyPrefix))
			break
		}
	}
	return lacking
}

// pairByName returns the targets and the decoys that have no partner of their name.
func (s Settings) pairByName(targets, decoys []protein) (loneTargets, loneDecoys []protein) {
	unpaired := map[pairKey]int{}
	for _, d := range decoys {
		key, _ := s.identify(d.header)
		unpaired[key]++
	}
	for _, t := range targets {
		key, _ := s.identify(t.header)
		if unpaired[key] > 0 {
			unpaired[key]--
		} else {
			loneTargets = append(loneTargets, t)
		}
	}
	for _, d := range decoys {
		key, _ := s.identify(d.header)
		if unpaired[key] > 0 {
			loneDecoys = append(loneDecoys, d)
		}
	}
	return loneTargets, loneDecoys
}

// withoutNumberedDecoys allows for tools that number their decoys, so that no name tells whose they are.
// It leaves out the targets of each file that has over half as many such decoys as targets.
func withoutNumberedDecoys(targets, decoys []protein) (lacking []protein) {
	targetsIn, decoysIn := map[string]int{}, map[string]int{}
	for _, t := range targets {
		targetsIn[t.file]++
	}
	for _, d := range decoys {
		decoysIn[d.file]++
	}
	for _, t := range targets {
		if 2*decoysIn[t.file] <= targetsIn[t.file] {
			lacking = append(lacking, t)
		}
	}
	return lacking
}
