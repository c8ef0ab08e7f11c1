package locate

import (
	"bytes"
	"slices"
	"strings"
	"unicode"

	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

// AppendStripped appends the bare residues of a peptide that is spelt as a search engine spells it.
// Whatever it does not understand is kept, so that the peptide matches nothing.
func AppendStripped(dst, spelt []byte) []byte {
	if capitals(spelt) {
		return append(dst, spelt...)
	}
	if bytes.ContainsFunc(spelt, unicode.IsUpper) {
		if bare, err := chem.BareSequence(string(spelt)); err == nil {
			return append(dst, bare...)
		}
	}
	return appendUnmarked(dst, spelt)
}

// appendUnmarked removes marks that do not say which modification they are, as in AM*CK.
func appendUnmarked(dst, spelt []byte) []byte {
	if n := len(spelt); n > 4 && spelt[1] == '.' && spelt[n-2] == '.' && !isDigit(spelt[n-1]) {
		spelt = spelt[2 : n-2] // K.PEPTIDE.R
	}
	begin := len(dst)
	depth := 0
	for i, c := range spelt {
		rest := spelt[i+1:]
		switch {
		case c == '[' || c == '(' || c == '{':
			depth++
		case depth > 0 && (c == ']' || c == ')' || c == '}'):
			depth--
		case depth > 0, isDigit(c), strings.IndexByte("_-+/*#@ ", c) >= 0:
		case c == '.' && (i == 0 || len(rest) == 0 || isDigit(rest[0]) || rest[0] == '(' || rest[0] == '['):
		case c == 'n' && i == 0 && bytes.HasPrefix(rest, []byte("[")): // the N-terminus
		case c == 'c' && bytes.HasPrefix(rest, []byte("[")) && bytes.IndexByte(rest, ']') == len(rest)-1: // the C-terminus
		default:
			dst = append(dst, c)
		}
	}
	if depth > 0 {
		return append(dst[:begin], spelt...)
	}
	// Among capitals, a small letter is a modified residue.
	hasCapital := slices.ContainsFunc(dst[begin:], func(c byte) bool { return symbol(c) > 0 })
	for i := begin; hasCapital && i < len(dst); i++ {
		if dst[i]-'a' < 26 {
			dst[i] -= 'a' - 'A'
		}
	}
	return dst
}

func isDigit(c byte) bool { return c-'0' < 10 }
