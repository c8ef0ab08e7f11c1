package peptide

import "cmp"

// AppendFolded appends the spelling by which peptides are compared when I = L.
// It comes after the digest: sites are those of a protein's own spelling.
func AppendFolded(dst, seq []byte) []byte {
	dst = append(dst, seq...)
	folded := dst[len(dst)-len(seq):]
	for i, residue := range folded {
		folded[i] = fold(residue)
	}
	return dst
}

// CompareFolded orders two peptides as AppendFolded spells them.
func CompareFolded(a, b []byte) int {
	for i := range min(len(a), len(b)) {
		if x, y := fold(a[i]), fold(b[i]); x != y {
			return cmp.Compare(x, y)
		}
	}
	return cmp.Compare(len(a), len(b))
}

func fold(residue byte) byte {
	if residue == 'I' {
		return 'L'
	}
	return residue
}
