package scoring

import (
	"context"

	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/plugin"
)

// Table is a Sieve for a command whose rows are column.Rows of peptides that stand alone, as those of mass and of an index do.
type Table struct {
	// Dropped counts the rows that the filters have left out.
	Dropped int64

	sieve  *Sieve[*column.Row]
	scored bool
	// direct takes the rows if there is nothing to score and nothing to test.
	direct func(*column.Row) error
}

// NewTable returns a table that passes the rows that it keeps to write, with their scores in Row.Form.
func NewTable(host *plugin.Host, s Settings, source column.Table, write func(*column.Row) error) (t *Table, err error) {
	t = &Table{scored: len(s.Scorers) > 0}
	if !s.Active() {
		t.direct = write
	}
	var form column.Form
	t.sieve, err = NewSieve(host, s, source, Output[*column.Row]{
		Keep: func(row *column.Row, scores []column.Score) error {
			form.Scores = scores
			row.Form = &form
			return write(row)
		},
		Drop: func(*column.Row) { t.Dropped++ },
	})
	return t, err
}

// Add takes a row, which the caller may then use again.
// peptidoform gives its ProForma without a charge, and is called only if that is wanted.
func (t *Table) Add(ctx context.Context, row *column.Row, charge int, peptidoform func() []byte) error {
	if t.direct != nil {
		return t.direct(row)
	}
	admitted := t.sieve.Admits(row)
	switch {
	case row.Err != nil:
		return row.Err
	case !admitted:
		t.Dropped++
		return nil
	case !t.scored:
		return t.sieve.Add(ctx, row, Peptide{})
	}
	p := Peptide{Chain: row.Chain, Alone: true, Charge: charge}
	// Linked chains are no sequence that a scorer could take.
	if row.Variant == nil || len(row.Variant.Linked) == 0 {
		p.Span = row.Span
	}
	if t.sieve.WantsForms() {
		p.Peptidoform = peptidoform()
	}
	return t.sieve.Add(ctx, row.Clone(), p)
}

// Flush writes the rows that wait for their scores.
func (t *Table) Flush(ctx context.Context) error { return t.sieve.Flush(ctx) }
