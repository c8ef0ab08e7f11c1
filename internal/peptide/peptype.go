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

// EndsTryptic is protti's rule for the residue before a tryptic bond, in which proline plays no part.
func EndsTryptic(residue byte) bool { return residue == 'K' || residue == 'R' }
