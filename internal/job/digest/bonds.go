package digest

import (
	"cmp"
	"slices"

	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/recipe"
)

// bonds says, for each place in a protein, what a peptide's terminus there would be.
type bonds struct {
	marks []bondMark
	// scars is empty unless an enzyme of the pass may leave any.
	scars  []bondScars
	lister peptide.SiteLister
}

// bondMark tells a terminus that an enzyme makes from one that fits it in pep_type.
// They differ for trypsin, where protti accepts any K or R, before P too.
type bondMark struct{ cut, fits bool }

// bondScars are what the cut of a bond leaves on the new N-terminus and on the new C-terminus.
type bondScars struct{ n, c *chem.Mod }

// mark judges every place in a protein for the enzymes of a pass.
func (b *bonds) mark(p *recipe.Pass, seq []byte) {
	b.marks = append(b.marks[:0], make([]bondMark, len(seq)+1)...)
	b.scars = b.scars[:0]
	if slices.ContainsFunc(p.Mix, func(e recipe.Enzyme) bool { return len(e.Scars) > 0 }) {
		b.scars = append(b.scars, make([]bondScars, len(seq)+1)...)
	}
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
			b.markSites(b.lister.List(p.Kernel.Proteases[i], seq), e.Scars)
		}
	}
}

// markSites adds the sites of one enzyme. Where several scar one end, the first does.
func (b *bonds) markSites(sites []peptide.Site, scars []*chem.Mod) {
	for _, site := range sites {
		b.marks[site.At] = bondMark{cut: true, fits: true}
		if site.NScar > 0 && len(scars) > 0 {
			b.scars[site.At].n = cmp.Or(b.scars[site.At].n, scars[site.NScar-1])
		}
		if site.CScar > 0 && len(scars) > 0 {
			b.scars[site.At].c = cmp.Or(b.scars[site.At].c, scars[site.CScar-1])
		}
	}
}
