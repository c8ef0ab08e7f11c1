package transfer

// YieldTo puts a run's own identifications before any transfer: an anchor is
// not transferred, unless to its own feature, and no other peptide takes that feature.
// Anchors that have one then need Settle to copy it.
func (all *Matching) YieldTo(own []*Peptide, sharedCode int) {
	taken := make(map[int64]bool, len(own))
	for _, p := range own {
		taken[p.FeatureID] = true
	}
	for i := range all.Matches {
		switch m := &all.Matches[i]; {
		case m.Code != 1 || m.Matched == m.Right:
		case taken[all.features[m.Matched].ID]:
			m.Code, m.shared = sharedCode, true
		case m.Anchor && m.Right == NoFeature:
			m.Code = 0
		}
	}
}
