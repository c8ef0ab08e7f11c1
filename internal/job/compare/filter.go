package compare

import (
	"context"

	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/recipe"
	"github.com/pepfleet/pepfleet/internal/scoring"
)

// filter passes on only the peptides that the job's filters keep, so that the others are neither counted nor cover anything.
type filter struct {
	sieve *scoring.Sieve[occurrence]
	// row has the protein of that number.
	row     column.Row
	protein int
	// needsMasses says that a filter weighs peptides.
	needsMasses bool
}

// occurrence is a peptide in its protein.
type occurrence struct {
	protein int
	span    peptide.Span
}

func (h *handler) newFilter(take func(int, []peptide.Span)) (f *filter, err error) {
	needs := h.scoring.FilterNeeds(column.DigestTable)
	f = &filter{needsMasses: needs&column.NeedMasses != 0}
	if f.row, err = column.NewDigestRow(peptide.NewMasses(h.recipe.MassType), needs, h.recipe.PKa); err != nil {
		return nil, err
	}
	var one [1]peptide.Span
	f.sieve, err = scoring.NewSieve(h.plugins, h.scoring, column.DigestTable, scoring.Output[occurrence]{
		Keep: func(o occurrence, _ []column.Score) error {
			one[0] = o.span
			take(o.protein, one[:])
			return nil
		},
	})
	return f, err
}

// load sets the protein and the enzyme of the peptides that follow.
func (f *filter) load(number int, protein recipe.Substrate, enzyme string) {
	f.protein = number
	f.row.SetProtein(protein.Header, protein.Seq, enzyme)
	if f.needsMasses {
		f.row.Masses.Load(protein.Seq)
	}
}

func (f *filter) add(ctx context.Context, spans []peptide.Span) error {
	for _, f.row.Span = range spans {
		if !f.sieve.Admits(&f.row) {
			continue
		}
		p := scoring.Peptide{Chain: f.row.Chain, Span: f.row.Span}
		p.Peptidoform = p.Chain[p.Span.Start:p.Span.End] // A comparison has no modifications.
		if err := f.sieve.Add(ctx, occurrence{f.protein, f.row.Span}, p); err != nil {
			return err
		}
	}
	return nil
}
