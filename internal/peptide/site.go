package peptide

import (
	"bytes"
	"cmp"
)

// Site is a bond that an enzyme may cut.
type Site struct {
	// At is the number of residues before the bond.
	At int32
	// Probability is the chance of the cut.
	Probability float64
	// NScar and CScar say what the cut leaves on the new N-terminus and on the new C-terminus:
	// 0 for nothing, or else 1 more than an index of the enzyme's scars.
	NScar, CScar uint8
}

// SiteDescriber is a Cutter whose sites may be uncertain, or leave scars. Those of any other Cutter are certain, and leave none.
type SiteDescriber interface {
	// AppendDescribedSites appends the same sites as AppendSites.
	AppendDescribedSites(dst []Site, seq []byte) []Site
}

// SiteLister lists the sites of whole proteins, and reuses its memory.
type SiteLister struct {
	sites     []Site
	positions []int32
}

// List returns a protease's sites in a protein, valid until the next call. Each has the chance that this protease cuts it.
func (l *SiteLister) List(p Protease, seq []byte) []Site {
	l.sites = l.sites[:0]
	efficiency := cmp.Or(p.SiteProbability, 1) * (1 - p.Miscleavage)
	offset := int32(0)
	for chain := range bytes.SplitSeq(seq, []byte{Stop}) {
		first := len(l.sites)
		l.addChain(p, chain)
		for i := first; i < len(l.sites); i++ {
			l.sites[i].At += offset
			l.sites[i].Probability *= efficiency
		}
		offset += int32(len(chain)) + 1
	}
	return l.sites
}

func (l *SiteLister) addChain(p Protease, chain []byte) {
	if describer, ok := p.Cutter.(SiteDescriber); ok {
		l.sites = describer.AppendDescribedSites(l.sites, chain)
		return
	}
	l.positions = p.Cutter.AppendSites(l.positions[:0], chain)
	if p.Unspecific {
		l.positions = l.positions[:0]
		for at := 1; at < len(chain); at++ {
			l.positions = append(l.positions, int32(at))
		}
	}
	for _, at := range l.positions {
		l.sites = append(l.sites, Site{At: at, Probability: 1})
	}
}
