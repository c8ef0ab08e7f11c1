package digest

import (
	"fmt"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/proteome"
)

// knownOf returns what a protein is known to carry, under its name or its accession.
func (s *Spec) knownOf(r record) []chem.Known {
	if len(s.Known) == 0 {
		return nil
	}
	name, accession := string(fasta.Name(r.Header)), string(fasta.Accession(r.Header))
	if accession == name {
		return s.Known[name]
	}
	return slices.Concat(s.Known[name], s.Known[accession])
}

// appendUnusualSites names the known modifications that lie on other residues than theirs, as where positions are off by one.
func appendUnusualSites(sites []string, r record, known []chem.Known) []string {
	for _, k := range known {
		if k.IsUnusual(r.Seq) {
			sites = append(sites, fmt.Sprintf("%s on %c%d of %.80s", k.Mod.Name, r.Seq[k.Slot-1], k.Slot, fasta.Name(r.Header)))
		}
	}
	return sites
}

// checkKnown refuses an input, which must have been read, that lacks a protein with known modifications.
func checkKnown(in *proteome.Input) error {
	if missing := in.Missing(in.Watched); len(missing) > 0 {
		return fmt.Errorf("proteins with known modifications are not in the input: %s", proteome.SomeOf(missing))
	}
	return nil
}
