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
func (p protease) sites(ctx context.Context, seq []byte) ([]int32, error) {
	sites := []int32{}
	if p.Unspecific {
		return sites, nil
	}
	if err := p.cutter.Prepare(ctx, [][]byte{seq}); err != nil {
		return nil, err
	}
	return peptide.AppendProteinSites(sites, p.cutter, seq), nil
}

func (p protease) ends(f locate.Flanks, sites []int32, from, to int) locate.Ends {
	switch {
	case p.Name == Trypsin, p.Unspecific: // as in a digest
		return f.Tryptic()
	default:
		return f.AtSites(sites, from, to)
	}
}
