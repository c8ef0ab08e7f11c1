package transfer

import "math"

// Performance sums up the matches.
type Performance struct {
	Transfers int
	// Enrichment is how many per cent more the transfers are than the quant run's own peptides.
	Enrichment float64
	// The next three count distinct features, by whether they were transferred to, identified, or both.
	OnlyTransferred, OnlyIdentified, Both int

	Codes      map[int]int
	Agreements map[Agreement]int
	// Quantified counts the peptides with a quantity, by its source.
	Quantified   map[Source]int
	Unquantified int
	IntensitySum float64
}

// Evaluate compares the matches with the quant run's own peptides. With ownFirst (see Matching.PreferOwn),
// only the other peptides count as transfers, and every transfer is a gain.
func Evaluate(matches []Match, features []Feature, quant []*Peptide, ownFirst bool) Performance {
	p := Performance{Codes: map[int]int{}, Agreements: map[Agreement]int{}, Quantified: map[Source]int{}}
	identified := map[int64]bool{}
	for _, q := range quant {
		if q.FeatureID != NoID {
			identified[q.FeatureID] = true
		}
	}
	for i := range matches {
		m := &matches[i]
		p.Codes[m.Code]++
		p.Agreements[m.Agreement()]++
		if math.IsNaN(m.Quantity) {
			p.Unquantified++
		} else {
			p.Quantified[m.Source]++
			p.IntensitySum += m.Quantity
		}
		if m.Code == 1 && (!ownFirst || !m.Anchor) {
			p.Transfers++
		}
		if m.Code == 1 && !ownFirst && identified[features[m.Matched].ID] {
			p.Both++
		}
	}
	p.OnlyTransferred = p.Transfers - p.Both
	p.OnlyIdentified = len(identified) - p.Both
	p.Enrichment = 100 * float64(p.Transfers-len(quant)) / float64(len(quant))
	if ownFirst {
		p.Enrichment += 100
	}
	return p
}
