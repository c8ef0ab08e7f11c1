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
	if residues, ok := AppendUntagged(dst, spelt); ok {
		return residues
	}
	return appendParsed(dst, spelt)
}

// AppendUntagged is AppendStripped for the usual spellings, and reports whether spelt is one: capitals, among which stand only
// tags in brackets, masses, charges and underscores. It needs no parser, which would take most of the time of a whole search.
func AppendUntagged(dst, spelt []byte) (_ []byte, ok bool) {
	if len(spelt) < 2 || spelt[1] == '.' { // The first letter may be a flank.
		return dst, false
	}
	residues := dst
	for i := 0; i < len(spelt); i++ {
		switch c := spelt[i]; {
		case symbol(c) > 0:
			residues = append(residues, c)
		case c == '[' || c == '(':
			length := tagLength(spelt[i:])
			if length == 0 {
				return dst, false
			}
			i += length - 1
		case isDigit(c), c == '_', c == '+', c == '-':
		case c == '.' && i+1 < len(spelt) && isDigit(spelt[i+1]):
		case c == 'n' && i == 0 && spelt[1] == '[':
		default:
			return dst, false
		}
	}
	return residues, len(residues) > len(dst)
}

// tagLength measures the brackets that text begins with. It returns 0 if they do not pair, or may hold residues,
// as those of ProForma's (RANGE)[tag] and (?UNORDERED) do.
func tagLength(text []byte) int {
	closers := make([]byte, 0, 8)
	for i, c := range text {
		switch c {
		case '[':
			closers = append(closers, ']')
		case '(':
			closers = append(closers, ')')
		case '{', '}', '?':
			return 0
		case ']', ')':
			if c != closers[len(closers)-1] {
				return 0
			}
			closers = closers[:len(closers)-1]
			switch {
			case len(closers) > 0:
			case c == ')' && bytes.HasPrefix(text[i+1:], []byte("[")):
				return 0
			default:
				return i + 1
			}
		}
	}
	return 0
}

// appendParsed is AppendStripped for any spelling.
func appendParsed(dst, spelt []byte) []byte {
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
