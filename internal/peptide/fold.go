package peptide

import "cmp"

// AppendFolded appends seq with each I replaced by L: the spelling by which peptides are compared when I = L.
// Fold only after the digest, since sites depend on a protein's own spelling.
func AppendFolded(dst, seq []byte) []byte {
	dst = append(dst, seq...)
	folded := dst[len(dst)-len(seq):]
	for i, residue := range folded {
		folded[i] = fold(residue)
	}
	return dst
}

// Folder folds one sequence after another in the same memory.
type Folder struct{ folded []byte }

// Fold returns seq as AppendFolded spells it if ilEqual is set, and else as it is. The result is valid until the next call.
func (f *Folder) Fold(seq []byte, ilEqual bool) []byte {
	if !ilEqual {
		return seq
	}
	f.folded = AppendFolded(f.folded[:0], seq)
	return f.folded
}

// CompareFolded orders two peptides as AppendFolded spells them.
func CompareFolded(a, b []byte) int {
	for i := range min(len(a), len(b)) {
		if fold(a[i]) != fold(b[i]) {
			return cmp.Compare(fold(a[i]), fold(b[i]))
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
