package annotate

import (
	"cmp"
	"context"

	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/peptide/locate"
)

// unknownResidue stands where the table does not say.
const unknownResidue = 'X'

// flankReader takes a peptide's place from the table's own columns.
type flankReader struct {
	protease protease
}

// newFlankReader warns of the rules that the table has too few columns for.
func newFlankReader(t *input, p protease, rule MetRule, warn func(string)) flankReader {
	if rule != Never && (!t.has(Protein) || !t.has(Start)) {
		warn("the first-methionine rule was skipped: it needs the columns protein_id and start")
	}
	if p.Name != Trypsin && !t.has(Peptide) {
		warn("there is no column of peptides, so " + p.Name + " is judged without their first residues")
	}
	return flankReader{p}
}

func (r flankReader) fork() locator { return r }

func (flankReader) learnMethionines(*methionines) {}

func (flankReader) addCells(*cells, place) {}

func (r flankReader) locate(ctx context.Context, t *input) (p place, err error) {
	p.start = t.start()
	// Only the methionine rule needs the protein, and only at its first two residues.
	if p.start <= 2 && !table.IsMissing(t.cell(Protein)) {
		p.protein = string(t.cell(Protein))
	}
	before, after, hasFlanks := t.rows.Flanks()
	last := t.cell(Last)
	// MaxQuant leaves the place of a decoy empty, which must not read as a whole protein.
	unplaced := len(before)+len(after) == 0 && t.has(Start) && p.start == 0
	switch {
	case unplaced, !hasFlanks, table.IsMissing(last):
		p.gap = NoFlanks
		return p, nil
	case !t.has(Protein):
		p.start = 0 // the methionine rule needs both
	}
	p.flanks = locate.Flanks{Before: t.residue(Before, before), Last: t.residue(Last, last), After: t.residue(After, after)}
	if r.protease.Name == Trypsin && t.has(Last) {
		p.ends = p.flanks.Tryptic()
		return p, nil
	}
	residues := []byte{unknownResidue, p.flanks.Last}
	if t.has(Peptide) {
		if residues = t.peptide(nil); len(residues) == 0 {
			return p, nil
		}
		p.flanks.Last = capital(residues[len(residues)-1])
	}
	p.ends, err = r.judge(ctx, residues, p.flanks)
	return p, err
}

// judge cuts a peptide together with its flanks, which are all that is known of its protein.
func (r flankReader) judge(ctx context.Context, residues []byte, flanks locate.Flanks) (locate.Ends, error) {
	seq := make([]byte, 0, len(residues)+2)
	if flanks.Before != 0 {
		seq = append(seq, flanks.Before)
	}
	from := len(seq)
	for _, c := range residues {
		seq = append(seq, cmp.Or(capital(c), unknownResidue))
	}
	if flanks.After != 0 {
		seq = append(seq, flanks.After)
	}
	sites, err := r.protease.sites(ctx, "", seq)
	return r.protease.ends(flanks, sites, from, from+len(residues)), err
}
