package engine

import (
	"bytes"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/dialect"
	"github.com/pepfleet/pepfleet/internal/format/table"
)

// Proteins returns the names in a field's cell, joined by ";" and without what the engine writes beside them.
func (r *Rows) Proteins(f dialect.Field) []byte {
	cell := r.Raw(f)
	if r.proteinExtras != nil {
		cell = r.proteinExtras.ReplaceAll(cell, nil)
	}
	if separator := []byte(r.Dialect.ProteinSeparator); len(separator) > 0 && bytes.Contains(cell, separator) {
		cell = bytes.ReplaceAll(cell, separator, []byte(";"))
	}
	return cell
}

// Start returns the position of the peptide in its first protein, as the table writes it. It is empty if there is none.
func (r *Rows) Start() []byte {
	cell := r.Cell(dialect.Start)
	switch {
	case len(cell) == 0:
		return nil
	case !slices.ContainsFunc(cell, func(c byte) bool { return c < '0' || c > '9' }):
		return cell
	case r.startPattern != nil && (cell[0] < '0' || cell[0] > '9' || bytes.ContainsAny(cell, "([|")):
		if parts := r.startPattern.FindSubmatch(cell); parts != nil {
			return parts[1]
		}
		return nil // the cell names a protein, without a place
	case r.MzTab, isList(r.Cell(dialect.Before)):
		cell = firstOfList(cell)
	case bytes.ContainsAny(cell, ";|"): // a comma alone groups thousands
		cell = cell[:bytes.IndexAny(cell, ";|")]
	}
	if table.IsMissing(cell) {
		return nil
	}
	return cell
}

const listSeparators = ",;|"

func isList(flanks []byte) bool { return len(flanks) > 1 && bytes.ContainsAny(flanks, listSeparators) }

func firstOfList(cell []byte) []byte {
	if end := bytes.IndexAny(cell, listSeparators); end >= 0 {
		return bytes.TrimSpace(cell[:end])
	}
	return cell
}

// HasFlanks reports whether the table has the residues around its peptides, in columns or in the peptides themselves.
// It must be called before the first row is read.
func (r *Rows) HasFlanks() bool {
	if r.Has(dialect.Before) && r.Has(dialect.After) || r.Has(dialect.Flanks) {
		return true
	}
	for sample := r.Sample(); sample.Next(); {
		if before, _, _ := CutFlanks(sample.Spelling()); before != nil {
			return true
		}
	}
	return false
}

// Flanks returns the cells of the residues around the peptide, in the first of its proteins.
// ok is false if the row does not say. An empty cell, or one with a mark, stands for an end of the protein.
func (r *Rows) Flanks() (before, after []byte, ok bool) {
	switch {
	case r.Has(dialect.Before) && r.Has(dialect.After):
		before, after = r.Raw(dialect.Before), r.Raw(dialect.After)
		if len(before) > 1 || len(after) > 1 {
			before, after = firstOfList(before), firstOfList(after)
		}
		return before, after, !table.IsMissing(before) && !table.IsMissing(after)
	case r.Has(dialect.Flanks):
		both := firstOfList(r.Cell(dialect.Flanks))
		if len(both) != 2 {
			return nil, nil, false
		}
		return both[:1], both[1:], true
	default:
		before, _, after = CutFlanks(r.Spelling())
		return before, after, before != nil
	}
}

// Spelling returns the peptide with the modifications that are written into it.
func (r *Rows) Spelling() []byte {
	if modified := r.Cell(dialect.Modified); len(modified) > 0 {
		return modified
	}
	return r.Raw(dialect.Sequence) // which may be the dipeptide NA
}

// CutFlanks splits K.PEPTIDE.R, or Proteome Discoverer's [KR].PEPTIDE.[-], of whose alternatives it takes the first.
// A peptide without flanks is returned whole.
func CutFlanks(spelling []byte) (before, peptide, after []byte) {
	first, last := bytes.IndexByte(spelling, '.'), bytes.LastIndexByte(spelling, '.')
	if last <= first+1 {
		return nil, spelling, nil
	}
	before, after = flank(spelling[:first]), flank(spelling[last+1:])
	if before == nil || after == nil {
		return nil, spelling, nil
	}
	return before, spelling[first+1 : last], after
}

// flank returns the residue or the mark that a text stands for, or nil if it is no flank.
func flank(text []byte) []byte {
	isBracketed := len(text) > 2 && text[0] == '[' && text[len(text)-1] == ']'
	if isBracketed {
		text = text[1 : len(text)-1]
	}
	isOther := func(c rune) bool { return (c < 'A' || c > 'Z') && c != '-' && c != '_' && c != '*' }
	if len(text) != 1 && !isBracketed || bytes.ContainsFunc(text, isOther) {
		return nil
	}
	return text[:1]
}
