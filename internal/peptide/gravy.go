package peptide

// Hydropathy gives the GRAVY of the peptides of one protein at a time.
type Hydropathy struct{ prefixSums }

// NewHydropathy uses the scale of Kyte and Doolittle (1982), which has the 20
// standard residues only.
func NewHydropathy() *Hydropathy {
	tenths := map[byte]int64{
		'A': 18, 'C': 25, 'D': -35, 'E': -35, 'F': 28, 'G': -4, 'H': -32, 'I': 45, 'K': -39, 'L': 38,
		'M': 19, 'N': -35, 'P': -16, 'Q': -35, 'R': -45, 'S': -8, 'T': -7, 'V': 42, 'W': -9, 'Y': -13,
	}
	h := &Hydropathy{newPrefixSums(tenths)}
	h.valueless = append(h.valueless, "abcdefghijklmnopqrstuvwxyz"...) // Custom residues have no hydropathy.
	return h
}

// GRAVY returns the mean hydropathy of a span of the loaded protein in
// ten-thousandths, with halves rounded away from zero, if it has one.
func (h *Hydropathy) GRAVY(start, end int32) (int64, bool) {
	total := 1000 * int64(h.sum(start, end))
	n := int64(end - start)
	if total < 0 {
		return (2*total - n) / (2 * n), h.Known(start, end)
	}
	return (2*total + n) / (2 * n), h.Known(start, end)
}
