package comparison

import "github.com/pepfleet/pepfleet/internal/peptide/bitset"

// Site is a residue of a mapped protein that the digest should cover. At counts from 0.
type Site struct{ Protein, At int }

// Covers reports whether a map of the result has a site.
func (r *Result) Covers(m Bits, site Site) bool {
	return m.Has(r.layout.origins[site.Protein] + site.At)
}

// atSites returns a map with one bit for each of the Sites.
func (r *Result) atSites(m Bits) Bits {
	covered := bitset.New(len(r.Sites))
	for i, site := range r.Sites {
		if r.Covers(m, site) {
			covered.Add(i)
		}
	}
	return covered
}
