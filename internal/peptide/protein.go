package peptide

// MaxResidues is the length of the longest protein. With that limit, no protein is too heavy for a Mass.
const MaxResidues = 1 << 26

// Protein is a sequence of letters, which are capitals except for custom residues. A Stop in it ends a chain.
type Protein struct {
	Seq []byte
	// Number tells the protein from others of its job, for random miscleavage.
	Number uint64
}

// Stop is the sign that no peptide holds or spans.
const Stop = '*'

// Flank returns the residue at a place beside a peptide, or "-" beyond the end of its chain.
func Flank(seq []byte, at int32) byte {
	if at < 0 || int(at) == len(seq) || seq[at] == Stop {
		return '-'
	}
	return seq[at]
}

// Span is a peptide: Seq[Start:End] of its protein, with Missed sites inside.
type Span struct{ Start, End, Missed int32 }
