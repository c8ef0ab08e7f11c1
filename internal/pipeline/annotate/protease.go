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
	sites := []int32{} // never nil, which searcher takes for a protein that has not been cut yet
	if p.Unspecific {
		return sites, nil
	}
	if err := p.cutter.Prepare(ctx, []recipe.Substrate{{Header: []byte(header), Seq: seq}}); err != nil {
		return nil, err
	}
	return peptide.AppendProteinSites(sites, p.cutter, seq), nil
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
