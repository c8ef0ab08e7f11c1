package compare

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/format/table"
	comparejob "github.com/pepfleet/pepfleet/internal/job/compare"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/comparison"
	"github.com/pepfleet/pepfleet/internal/peptide/protname"
)

const sitesFile = "sites.tsv"

// placeSites finds the listed sites in the targets, and returns each once. Where a name means several
// proteins, a site lies in each that has it. The sites of a name that means none have been warned of with that name.
func placeSites(db comparejob.Database, listed []fasta.Site) (sites []comparison.Site, err error) {
	if len(listed) == 0 {
		return nil, nil
	}
	var names []string
	for _, site := range listed {
		names = append(names, site.Protein)
	}
	list := protname.NewList(slices.Compact(slices.Sorted(slices.Values(names))))
	proteinsOf := map[string][]int{}
	for _, protein := range db.Mapped {
		for _, match := range list.Matches(fasta.Identify([]byte(db.Headers[protein]))) {
			proteinsOf[match.Listed] = append(proteinsOf[match.Listed], protein)
		}
	}
	sequences := comparison.NewProteome(db.Sequences)
	for _, site := range listed {
		var mismatch error
		before := len(sites)
		for _, protein := range proteinsOf[site.Protein] {
			if mismatch = checkSite(site, sequences.Seq(protein)); mismatch == nil {
				sites = append(sites, comparison.Site{Protein: protein, At: site.Position - 1})
			}
		}
		if len(sites) == before && mismatch != nil {
			return nil, fmt.Errorf("%s:%d: %s %w; is the list for these sequences?", site.File, site.Line, site.Protein, mismatch)
		}
	}
	if sites == nil {
		return nil, fmt.Errorf("%s: none of the proteins that have a position is in the input", listed[0].File)
	}
	slices.SortFunc(sites, func(a, b comparison.Site) int { return cmp.Or(a.Protein-b.Protein, a.At-b.At) })
	return slices.Compact(sites), nil
}

func checkSite(site fasta.Site, seq []byte) error {
	if site.Position > len(seq) {
		return fmt.Errorf("has %d residues, and so no position %d", len(seq), site.Position)
	}
	found := seq[site.Position-1]
	if found == peptide.Stop || site.Residue != 0 && site.Residue != found {
		return fmt.Errorf("has %c at position %d", found, site.Position)
	}
	return nil
}

func (o *Outcome) writeSites(w io.Writer) error {
	t := table.NewTSV(w, "protein position enzyme"+settingColumns+"covered uniquely_covered", o.Sweep.Names()...)
	cells := o.cells()
	for _, site := range o.Sites {
		for _, c := range cells {
			o.putCell(t.Text(o.Proteins[site.Protein].Name).Int(int64(site.At+1)), c)
			t.Text(strconv.FormatBool(o.Covers(c.Map, site)), strconv.FormatBool(o.Covers(c.UniqueMap, site)))
			o.putPoint(t, c.Row).End()
		}
	}
	return t.Flush()
}
