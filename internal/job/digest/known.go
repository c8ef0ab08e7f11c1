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

// unusualSites names the known modifications that lie on other residues than theirs, as where positions are off by one.
type unusualSites []string

func (u *unusualSites) add(spec *Spec, r record) {
	for _, k := range spec.knownOf(r) {
		if k.IsUnusual(r.Seq) {
			*u = append(*u, fmt.Sprintf("%s on %c%d of %.80s", k.Mod.Name, r.Seq[k.Slot-1], k.Slot, fasta.Name(r.Header)))
		}
	}
}

func (u unusualSites) report(warn func(string)) {
	if len(u) > 0 && warn != nil {
		warn(fmt.Sprintf("known modifications that are not on their usual residues: %d (%s); positions count from 1", len(u), proteome.SomeOf(u)))
	}
}

// checkKnown takes an input that has been read.
func checkKnown(in *proteome.Input) error {
	if missing := in.Missing(in.Watched); len(missing) > 0 {
		return fmt.Errorf("proteins with known modifications are not in the input: %s", proteome.SomeOf(missing))
	}
	return nil
}
