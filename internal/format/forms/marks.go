package forms

import (
	"bytes"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/dialect"
	"github.com/pepfleet/pepfleet/internal/format/engine"
	"github.com/pepfleet/pepfleet/internal/lazyregexp"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/peptide/locate"
)

// This file rewrites the spellings that can be understood only by knowing which engine wrote them.

// AppendResidues appends the peptide of the current row without its modifications. It keeps whatever it does not understand.
// guessed reports that it took a small letter among capitals for a residue, though in a table of this kind that may be a mark.
func AppendResidues(dst []byte, rows *engine.Rows) (_ []byte, guessed bool) {
	cell := rows.Raw(dialect.Sequence)
	if len(cell) == 0 {
		cell = rows.Raw(dialect.Modified)
	}
	if !slices.ContainsFunc(cell, func(c byte) bool { return c < 'A' || c > 'Z' }) {
		return append(dst, cell...), false
	}
	if rows.Dialect.SmallLetters == 0 && rows.Dialect.ProteinSeparator != "|" { // Otherwise respell may change the residues.
		if residues, ok := locate.AppendUntagged(dst, cell); ok {
			return residues, false
		}
	}
	spelling, _ := respell(string(cell), &rows.Dialect)
	_, peptide, _ := engine.CutFlanks([]byte(spelling))
	return locate.AppendStripped(dst, peptide), hasSmallResidue(peptide)
}

// hasSmallResidue reports whether a peptide has both capitals and small letters outside its brackets. The n of n[43] is none.
func hasSmallResidue(peptide []byte) bool {
	var small, capital bool
	depth := 0
	for i, c := range peptide {
		switch {
		case c == '[' || c == '(' || c == '{' || c == '<':
			depth++
		case c == ']' || c == ')' || c == '}' || c == '>' && depth == 1 && peptide[0] == '<':
			depth--
		case depth > 0, bytes.HasPrefix(peptide[i+1:], []byte("[")) && (c == 'n' || c == 'c'):
		case c >= 'a' && c <= 'z':
			small = true
		case c >= 'A' && c <= 'Z':
			capital = true
		}
	}
	return small && capital
}

var unsignedNumber = lazyregexp.New(`\[(\d*\.?\d+)\]`)

// respell returns a peptide in a spelling that package chem reads with no hint, and the slots of the residues
// that were marked as modified. Of MetaMorpheus's alternatives, it takes the first.
func respell(spelling string, d *dialect.Dialect) (_ string, marked []int32) {
	spelling, _ = cutAlternatives(spelling, d)
	switch {
	case d.UnsignedDifferences && strings.Contains(spelling, "["):
		return unsignedNumber().ReplaceAllString(spelling, "[+$1]"), nil
	case d.SmallLetters == dialect.ModifiedResidues:
		return capitalise(spelling)
	case d.SmallLetters == dialect.Prefixes:
		return bracketPrefixes(strings.TrimSuffix(spelling, "_decoy")), nil
	default:
		return spelling, nil
	}
}

// cutAlternatives returns the first of the peptides that fit a spectrum equally well. They are parted as their proteins are.
func cutAlternatives(spelling string, d *dialect.Dialect) (first string, several bool) {
	if d.ProteinSeparator != "|" {
		return spelling, false
	}
	first, _, several = strings.Cut(spelling, "|")
	return first, several
}

func capitalise(spelling string) (_ string, marked []int32) {
	_, peptide, _ := engine.CutFlanks([]byte(spelling))
	if bytes.ContainsAny(peptide, "[(") {
		return spelling, nil
	}
	for i, c := range peptide {
		if c >= 'a' && c <= 'z' {
			marked = append(marked, int32(i+1))
		}
	}
	return string(bytes.ToUpper(peptide)), marked
}

// prefix is one of AlphaPept's marks. One for the N-terminus goes there if it stands first, and else on its residue.
type prefix struct {
	mark, name string
	place      chem.Place
}

// prefixes has longer marks before those that they begin with. They are those of AlphaPept's modifications.tsv.
var prefixes = []prefix{
	{"ox", "Oxidation", chem.OnResidue}, {"deam", "Deamidated", chem.OnResidue},
	{"arg10", "Arg10", chem.OnResidue}, {"arg6", "Arg6", chem.OnResidue}, {"lys8", "Lys8", chem.OnResidue},
	{"am", "Amidated", chem.CTerm}, {"a", "Acetyl", chem.NTerm},
	{"tmt0", "TMT", chem.NTerm}, {"tmt2", "TMT2plex", chem.NTerm}, {"tmt6", "TMT6plex", chem.NTerm},
	{"itraq4", "iTRAQ4plex", chem.NTerm}, {"itraq8", "iTRAQ8plex", chem.NTerm},
	{"cm", "Pyro-carbamidomethyl", chem.NTerm}, {"c", "Carbamidomethyl", chem.OnResidue},
	{"pgE", "Glu->pyro-Glu", chem.NTerm}, {"pgQ", "Gln->pyro-Glu", chem.NTerm}, {"p", "Phospho", chem.OnResidue},
}

var markedResidue = lazyregexp.New(`[a-z0-9]*[A-Z]`)

// bracketPrefixes turns aAoxMK into [Acetyl]-AM[Oxidation]K. A mark that it does not know becomes a modification's name.
func bracketPrefixes(spelling string) string {
	if strings.ContainsAny(spelling, "[(") {
		return spelling
	}
	var nTerminus, cTerminus string
	isFirst := true
	residues := markedResidue().ReplaceAllStringFunc(spelling, func(rest string) string {
		tags := ""
		for len(rest) > 1 {
			p := prefix{mark: rest[:len(rest)-1], name: "mark " + rest[:len(rest)-1]}
			if i := slices.IndexFunc(prefixes, func(known prefix) bool { return strings.HasPrefix(rest, known.mark) }); i >= 0 {
				p = prefixes[i]
			}
			rest = rest[min(len(p.mark), len(rest)-1):]
			switch {
			case p.place == chem.NTerm && isFirst && nTerminus == "":
				nTerminus = "[" + p.name + "]-"
			case p.place == chem.CTerm:
				cTerminus = "-[" + p.name + "]"
			default:
				tags += "[" + p.name + "]"
			}
		}
		isFirst = false
		return rest + tags
	})
	return nTerminus + residues + cTerminus
}
