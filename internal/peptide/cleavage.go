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

// sitesThrough counts the sites up to and including cut i. Cut 0, the start of the chain, is not a site.
func sitesThrough(cuts []bond, i int) int32 { return cuts[i].sitesBefore + int32(min(i, 1)) }

// cleavage is where one chain is cut. Positions count from the start of the protein.
type cleavage struct {
	// sites holds every site, whether it was cut or not.
	sites []int32
	// cuts holds the start of the chain, the sites that were cut, and its end.
	cuts []bond
	// cutBy has, for each cut, a bit for each protease that made it. Only combine fills it.
	cutBy []uint64
	// bonds holds every position, for peptides that may end anywhere.
	bonds []bond

	marks []mark
}

// mark is what the proteases do at one bond.
type mark struct {
	site  bool
	cutBy uint64
}

// cleave cuts protein.Seq[from:to]. Sites are found in the whole chain, never in a peptide,
// since a cut removes the context that some rules need.
func (c *cleavage) cleave(proteases []Protease, protein Protein, from, to int32) {
	c.cuts = append(c.cuts[:0], bond{at: from})
	chain := protein.Seq[from:to]
	if len(proteases) == 1 && proteases[0].Miscleavage == 0 {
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

// combine finds the sites and cuts of several proteases, or of one that may fail.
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
	c.sites = c.sites[:0]
	c.cutBy = append(c.cutBy[:0], 0)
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

// ends returns the bonds on which a peptide from start can end, up to cut last: all of them if
// anywhere is set, which needs listBonds, and else the cuts after cut first.
func (c *cleavage) ends(start int32, first, last int, anywhere bool) []bond {
	if anywhere {
		return c.bonds[start-c.cuts[0].at+1 : c.cuts[last].at-c.cuts[0].at+1]
	}
	return c.cuts[first+1 : last+1]
}

// missedWindow slides over the cuts. It holds as many as a peptide may have inside it
// under each protease's own limit on missed cleavages.
type missedWindow struct {
	proteases []Protease
	cutBy     []uint64
	from, to  int
	missed    [MaxProteases]int
}

// furthest returns the furthest cut, up to last, on which a peptide from cut
// first can end. Neither may be smaller than in the call before.
func (w *missedWindow) furthest(first, last int) int {
	for ; w.from <= first && w.from < w.to; w.from++ {
		w.count(w.from, -1)
	}
	for w.from, w.to = first+1, max(w.to, first+1); w.to < last; w.to++ {
		if !w.count(w.to, 1) {
			w.count(w.to, -1)
			break
		}
	}
	return w.to
}

// count adds change to the missed cleavages of the proteases that made a cut, and reports whether they are within their limits.
func (w *missedWindow) count(cut, change int) bool {
	within := true
	for by := w.cutBy[cut]; by != 0; by &= by - 1 {
		i := bits.TrailingZeros64(by)
		w.missed[i] += change
		within = within && w.missed[i] <= w.proteases[i].Missed
	}
	return within
}
