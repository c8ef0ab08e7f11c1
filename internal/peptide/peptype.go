package peptide

// TypeName names a peptide by how many of its two ends the enzyme explains.
// The names are protti's, which keeps "tryptic" whatever the enzyme.
func TypeName(nTerminusFits, cTerminusFits bool) string {
	switch {
	case nTerminusFits && cTerminusFits:
		return "fully-tryptic"
	case nTerminusFits || cTerminusFits:
		return "semi-tryptic"
	default:
		return "non-tryptic"
	}
}
