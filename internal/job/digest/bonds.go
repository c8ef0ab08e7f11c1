package digest

import (
	"bytes"
	"slices"

	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
)

// bonds says, for each place in a protein, what a peptide's terminus there would be.
type bonds struct {
	marks []bondMark
	sites []int32
}

// bondMark tells a terminus that an enzyme makes from one that fits it in pep_type.
// They differ for trypsin, where protti accepts any K or R, before P too.
type bondMark struct{ cut, fits bool }

func (b *bonds) mark(p *pass, seq []byte) {
	b.marks = slices.Grow(b.marks[:0], len(seq)+1)[:len(seq)+1]
	clear(b.marks)
	for i, e := range p.mix {
		marks, likeProtti := b.marks, e.Unspecific || enzyme.SameName(e.Name, "trypsin")
		for chain := range bytes.SplitSeq(seq, []byte{peptide.Stop}) {
			for at := 1; likeProtti && at < len(chain); at++ {
				marks[at].cut = marks[at].cut || e.Unspecific
				marks[at].fits = marks[at].fits || chain[at-1] == 'K' || chain[at-1] == 'R'
			}
			if len(chain) > 0 && !e.Unspecific {
				b.sites = p.cutters[i].AppendSites(b.sites[:0], chain)
				for _, at := range b.sites {
					marks[at] = bondMark{cut: true, fits: true}
				}
			}
			marks = marks[len(chain)+1:]
		}
	}
}
