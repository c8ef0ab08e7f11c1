package peptide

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
