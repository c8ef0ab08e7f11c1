package precursors

import (
	"bytes"
	"context"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/precursorlist"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/scoring"
)

// lister gives each form its charges, and writes the precursors that pass the limits and the filters.
type lister struct {
	spec     Spec
	residues *chem.Residues
	speller  *precursorlist.Speller
	sieve    *scoring.Sieve[*precursorlist.Precursor]
	// tested is what the filters see. They need a row too, but only for its memory.
	tested precursorlist.Precursor
	row    column.Row

	out        *output.Frames
	tally      Tally
	text, rows []byte
}

func newLister(host *plugin.Host, spec Spec) (l *lister, err error) {
	l = &lister{spec: spec, residues: spec.Recipe.Chemistry.Residues(), speller: precursorlist.NewSpeller(spec.List, spec.Recipe)}
	l.sieve, err = scoring.NewSieve(host, spec.Scoring, Columns{&l.tested}, scoring.Output[*precursorlist.Precursor]{
		Keep: l.write,
		Drop: func(*precursorlist.Precursor) { l.tally.Filtered++ },
	})
	return l, err
}

// list takes a form, whose charge it changes.
func (l *lister) list(ctx context.Context, p *precursorlist.Precursor) (err error) {
	for _, charge := range l.spec.Charges {
		p.Charge = charge
		switch mz := p.MZ(); {
		case p.Mass <= 0 || mz < l.spec.MinMZ:
			l.tally.TooLow++
		case l.spec.MaxMZ != 0 && mz > l.spec.MaxMZ:
			l.tally.TooHigh++
		case l.spec.Scoring.Active():
			err = l.sift(ctx, p)
		default:
			err = l.write(p, nil)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (l *lister) sift(ctx context.Context, p *precursorlist.Precursor) error {
	l.tested = *p
	if !l.sieve.Admits(&l.row) {
		l.tally.Filtered++
		return nil
	}
	held := *p
	held.Mods, held.Proteins = slices.Clone(p.Mods), bytes.Clone(p.Proteins)
	scored := scoring.Peptide{Chain: p.Sequence, Span: peptide.Span{End: int32(len(p.Sequence))}, Alone: true, Charge: p.Charge}
	if l.sieve.WantsForms() {
		scored.Peptidoform = l.proForma(p)
	}
	return l.sieve.Add(ctx, &held, scored)
}

// proForma returns text that is valid until the next call.
func (l *lister) proForma(p *precursorlist.Precursor) []byte {
	l.text = l.residues.AppendProForma(l.text[:0], p.Sequence, p.Mods)
	return l.text
}

func (l *lister) write(p *precursorlist.Precursor, scores []column.Score) error {
	// A count needs the rows only where the layout may leave some out.
	if !l.spec.CountOnly || l.spec.List.Layout != precursorlist.Plain {
		p.Scores = scores
		l.rows = l.speller.Append(l.rows[:0], p)
		if len(l.rows) == 0 {
			l.tally.Inexpressible++
			return nil
		}
	}
	l.tally.Listed++
	if p.Decoy {
		l.tally.ListedDecoys++
	}
	if len(p.Sequence) > PrositLength || p.Charge > PrositCharge {
		l.tally.BeyondProsit++
	}
	if l.spec.CountOnly {
		return nil
	}
	_, err := l.out.Write(l.rows)
	return err
}
