package annotate

import (
	"context"
	"math"
	"slices"
	"strconv"
	"unicode"

	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/peptide/locate"
)

// unknownResidue stands where the table does not say.
const unknownResidue = 'X'

// flankReader takes a peptide's place from the table's own columns.
type flankReader struct {
	protease protease
}

func (flankReader) added() []string { return nil }

func (flankReader) fillCells(cells *cells, _ finding) { cells.reset() }

func (r flankReader) examine(ctx context.Context, t *table.Whole, c columns) (f finding, err error) {
	f.start = readStart(t, c)
	if protein := c.cell(t, Protein); f.start <= 2 && !table.IsMissing(protein) {
		f.protein = string(protein)
	}
	before, last, after := c.cell(t, Before), c.cell(t, Last), c.cell(t, After)
	// MaxQuant leaves the place of a decoy empty, which must not read as a whole protein.
	unplaced := len(before)+len(after) == 0 && c[Start] >= 0 && f.start == 0
	if unplaced || table.IsMissing(before) || table.IsMissing(last) || table.IsMissing(after) {
		f.gap = NoFlanks
		return f, nil
	}
	if c[Protein] < 0 {
		f.start = 0 // the methionine rule needs both
	}
	f.flanks = locate.Flanks{Before: readResidue(t, c, Before), Last: readResidue(t, c, Last), After: readResidue(t, c, After)}
	if r.protease.Name == Trypsin && c[Last] >= 0 {
		f.ends = f.flanks.Tryptic()
		return f, nil
	}
	seq := []byte{unknownResidue, max(f.flanks.Last, '?')}
	if c[Peptide] >= 0 {
		if seq = readPeptide(nil, t, c); len(seq) == 0 {
			return f, nil
		}
		f.flanks.Last = byte(unicode.ToUpper(rune(seq[len(seq)-1])))
	}
	from, to := 0, len(seq)
	if f.flanks.Before != 0 {
		seq, from, to = slices.Insert(seq, 0, f.flanks.Before), 1, to+1
	}
	if f.flanks.After != 0 {
		seq = append(seq, f.flanks.After)
	}
	for i, c := range seq {
		if seq[i] = byte(unicode.ToUpper(rune(c))); seq[i]-'A' >= 26 {
			seq[i] = unknownResidue
		}
	}
	sites, err := r.protease.sites(ctx, seq)
	f.ends = r.protease.ends(f.flanks, sites, from, to)
	return f, err
}

// readResidue returns 0 for an empty cell or a mark that is no letter.
func readResidue(t *table.Whole, c columns, role Role) byte {
	cell := c.cell(t, role)
	if len(cell) > 1 {
		t.Fail("column %s: %q is not one residue", t.Names()[c[role]], cell)
	} else if len(cell) == 1 && cell[0]&^0x20-'A' < 26 {
		return cell[0] &^ 0x20
	}
	return 0
}

// readStart returns 0 if there is none.
func readStart(t *table.Whole, c columns) int {
	cell := c.cell(t, Start)
	if table.HasNoValue(cell) {
		return 0
	}
	x, err := strconv.ParseFloat(string(cell), 64)
	if err != nil || x != math.Trunc(x) || x < 1 || x > math.MaxInt32 {
		t.Fail("column %s: %q is not a position counted from 1", t.Names()[c[Start]], cell)
		return 0
	}
	return int(x)
}

func readPeptide(dst []byte, t *table.Whole, c columns) []byte {
	if dst = locate.AppendStripped(dst, c.cell(t, Peptide)); len(dst) == 0 {
		t.Fail("column %s has no peptide", t.Names()[c[Peptide]])
	}
	return dst
}
