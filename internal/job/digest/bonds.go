package digest

import (
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/recipe"
)

// bonds says, for each place in a protein, what a peptide's terminus there would be.
type bonds struct {
	marks []bondMark
	sites []int32
}

// bondMark tells a terminus that an enzyme makes from one that fits it in pep_type.
// They differ for trypsin, where protti accepts any K or R, before P too.
type bondMark struct{ cut, fits bool }

// mark judges every place in a protein for the enzymes of a pass.
func (b *bonds) mark(p *recipe.Pass, seq []byte) {
	b.marks = append(b.marks[:0], make([]bondMark, len(seq)+1)...)
	for i, e := range p.Mix {
		likeProtti := e.Unspecific || enzyme.SameName(e.Name, "trypsin")
		for at := 1; likeProtti && at < len(seq); at++ {
			if seq[at-1] != peptide.Stop && seq[at] != peptide.Stop {
				m := &b.marks[at]
				m.cut = m.cut || e.Unspecific
				m.fits = m.fits || peptide.EndsTryptic(seq[at-1])
			}
		}
		if !e.Unspecific {
			b.sites = peptide.AppendProteinSites(b.sites[:0], p.Kernel.Proteases[i].Cutter, seq)
			for _, at := range b.sites {
				b.marks[at] = bondMark{cut: true, fits: true}
			}
		}
	}
}
