package peptide

import (
	"math/bits"
	"slices"
)

// bond is a place where a peptide can end.
type bond struct {
	at int32
	// sitesBefore counts the chain's sites before it, so missed sites are a difference.
	sitesBefore int32
}

// sitesThrough counts the sites up to and including cut i; cut 0, the chain's start, is no site.
func sitesThrough(cuts []bond, i int) int32 { return cuts[i].sitesBefore + int32(min(i, 1)) }

// cleavage is where one chain is cut. Positions count from the start of the protein.
type cleavage struct {
	// sites holds every site, whether it was cut or not.
	sites []int32
	// cuts holds the start of the chain, the sites that were cut, and its end.
	cuts []bond
	// cutBy has a bit for each protease that made a cut, where that can matter.
	cutBy []uint64
	// bonds holds every position, for ends that are free.
	bonds []bond

	marks []mark
}

type mark struct {
	site  bool
	cutBy uint64
}

// cleave cuts protein.Seq[from:to]. Sites are judged in the whole chain, never
// in a peptide: a cut removes the context that some rules need.
func (c *cleavage) cleave(proteases []Protease, protein Protein, from, to int32) {
	c.cuts = append(c.cuts[:0], bond{at: from})
	if chain := protein.Seq[from:to]; len(proteases) == 1 && proteases[0].Miscleavage == 0 {
		c.sites = proteases[0].Cutter.AppendSites(c.sites[:0], chain)
		c.cuts = slices.Grow(c.cuts, len(c.sites))[:1+len(c.sites)]
		for i, site := range c.sites {
			c.sites[i] = from + site
			c.cuts[i+1] = bond{from + site, int32(i)}
		}
	} else {
		c.combine(proteases, protein.Number, chain, from)
	}
	c.cuts = append(c.cuts, bond{to, int32(len(c.sites))})
}

func (c *cleavage) combine(proteases []Protease, number uint64, chain []byte, from int32) {
	c.marks = slices.Grow(c.marks[:0], len(chain))[:len(chain)]
	clear(c.marks)
	for i, protease := range proteases {
		c.sites = protease.Cutter.AppendSites(c.sites[:0], chain)
		for _, site := range c.sites {
			c.marks[site].site = true
			if protease.Miscleavage == 0 || !protease.Fails(number, from+site) {
				c.marks[site].cutBy |= 1 << i
			}
		}
	}
	c.sites, c.cutBy = c.sites[:0], append(c.cutBy[:0], 0)
	for i, m := range c.marks {
		if m.cutBy != 0 {
			c.cuts = append(c.cuts, bond{from + int32(i), int32(len(c.sites))})
			c.cutBy = append(c.cutBy, m.cutBy)
		}
		if m.site {
			c.sites = append(c.sites, from+int32(i))
		}
	}
}

// listBonds fills bonds, with the start of the chain at index 0.
func (c *cleavage) listBonds() {
	from, to := c.cuts[0].at, c.cuts[len(c.cuts)-1].at
	c.bonds = c.bonds[:0]
	for at, before := from, 0; at <= to; at++ {
		c.bonds = append(c.bonds, bond{at, int32(before)})
		if before < len(c.sites) && c.sites[before] == at {
			before++
		}
	}
}

// allowance is a window over the cuts, which holds as many as each protease's
// own limit on missed cleavages lets a peptide have inside it.
type allowance struct {
	proteases []Protease
	cutBy     []uint64
	from, to  int
	missed    [MaxProteases]int
}

// furthest returns the furthest cut, up to last, on which a peptide from cut
// first can end. Neither may be smaller than in the call before.
func (a *allowance) furthest(first, last int) int {
	for ; a.from <= first && a.from < a.to; a.from++ {
		a.count(a.from, -1)
	}
	for a.from, a.to = first+1, max(a.to, first+1); a.to < last; a.to++ {
		if !a.count(a.to, 1) {
			a.count(a.to, -1)
			break
		}
	}
	return a.to
}

// count reports whether the proteases of a cut are still within their limits.
func (a *allowance) count(cut, change int) bool {
	within := true
	for by := a.cutBy[cut]; by != 0; by &= by - 1 {
		i := bits.TrailingZeros64(by)
		a.missed[i] += change
		within = within && a.missed[i] <= a.proteases[i].Missed
	}
	return within
}
