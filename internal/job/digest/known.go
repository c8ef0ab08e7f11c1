package digest

import (
	"fmt"
	"maps"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/peptide/protname"
	"github.com/pepfleet/pepfleet/internal/proteome"
)

// knownMods finds the modifications that a protein is known to carry.
type knownMods struct {
	byName map[string][]chem.Known
	names  protname.List
}

func newKnownMods(byName map[string][]chem.Known) knownMods {
	return knownMods{byName: byName, names: protname.NewList(slices.Collect(maps.Keys(byName)))}
}

// of returns what a protein carries under any of its names.
func (k knownMods) of(r record) (known []chem.Known) {
	if k.names.IsEmpty() {
		return nil
	}
	for _, match := range k.names.Matches(fasta.Identify(r.Header)) {
		known = append(known, k.byName[match.Listed]...)
	}
	return known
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
// It also refuses a gene or an entry name that means several proteins, since a position holds for only one isoform.
func checkKnown(in *proteome.Input) error {
	if missing := in.Missing(in.Watched); len(missing) > 0 {
		return fmt.Errorf("proteins with known modifications are not in the input: %s", proteome.SomeOf(missing))
	}
	for _, ambiguity := range in.Ambiguous(in.Watched) {
		if ambiguity.ByLabel {
			return fmt.Errorf("a name with known modifications matches several proteins: %s; give the accession of one", ambiguity)
		}
	}
	in.WarnOfAmbiguous("names with known modifications", in.Watched)
	return nil
}
