package annotate

import (
	"context"

	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/peptide/locate"
	"github.com/pepfleet/pepfleet/internal/recipe"
)

// Trypsin is the enzyme whose peptides are typed by protti's rule, not by its sites.
const Trypsin = "trypsin"

// protease judges the ends of peptides.
type protease struct {
	enzyme.Enzyme
	cutter recipe.Cutter
}

// sites cuts each chain of seq on its own, as a digest does.
func (p *protease) sites(ctx context.Context, header string, seq []byte) ([]int32, error) {
	if p.Unspecific {
		return nil, nil
	}
	if err := p.cutter.Prepare(ctx, []recipe.Substrate{{Header: []byte(header), Seq: seq}}); err != nil {
		return nil, err
	}
	return peptide.AppendProteinSites(nil, p.cutter, seq), nil
}

// sitesNear returns the sites from the bond from to the bond to, and some wrong ones beyond those. It cuts only that part
// of the protein, which is quicker than to fetch the sites of the whole from memory. It reports false if the enzyme is a plugin.
func (p *protease) sitesNear(buffer []int32, seq []byte, from, to int) (_ []int32, ok bool) {
	rule, ok := p.cutter.(interface{ Reach() int })
	if !ok || p.Unspecific {
		return nil, p.Unspecific
	}
	begin, end := max(from-rule.Reach(), 0), min(to+rule.Reach(), len(seq))
	sites := peptide.AppendProteinSites(buffer[:0], p.cutter, seq[begin:end])
	for i := range sites {
		sites[i] += int32(begin)
	}
	return sites, true
}

// judgesBySites is false where the flanks alone decide. As in a digest, an unspecific enzyme's peptides are typed by trypsin's rule.
func (p *protease) judgesBySites() bool { return p.Name != Trypsin && !p.Unspecific }

// ends judges the peptide between the bonds from and to.
func (p *protease) ends(f locate.Flanks, sites []int32, from, to int) locate.Ends {
	if p.judgesBySites() {
		return f.AtSites(sites, from, to)
	}
	return f.Tryptic()
}
