// Package scoring adds the columns of peptide scorers to the rows of any command, and filters those rows.
//
// A command that lists peptides puts each row through a [Sieve]. It first asks [Sieve.Admits], which applies the filters
// that need no score, and then calls [Sieve.Add]. The sieve holds rows back until it has a batch for the scorers,
// and returns them in their order with their scores. Package cli/scoreflags has the flags.
package scoring

import (
	"context"
	"fmt"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/plugin"
)

// Settings say which scorers add columns, and which rows are kept. The plan of an unfinished job holds their JSON.
type Settings struct {
	Scorers []Scorer        `json:"scorers,omitempty"`
	Filters []column.Filter `json:"filters,omitempty"`
	// ScoreCharge is what a scorer that wants a charge is told of a peptide that has none.
	ScoreCharge int `json:"score_charge,omitempty"`
}

// Scorer is a plugin that adds some columns.
type Scorer struct {
	plugin.Ref
	Columns int `json:"columns"`
}

// Active reports whether the settings change any row.
func (s Settings) Active() bool { return len(s.Scorers) > 0 || len(s.Filters) > 0 }

// ScorerRefs lists the plugins.
func (s Settings) ScorerRefs() []plugin.Ref {
	return lists.Map(s.Scorers, func(scorer Scorer) plugin.Ref { return scorer.Ref })
}

// FilterNeeds returns all that the columns of the filters need of a row.
func (s Settings) FilterNeeds(source column.Source) (needs column.Need) {
	for _, filter := range s.Filters {
		c, _ := source.Find(filter.Name)
		needs |= c.Needs
	}
	return needs
}

// ScoreColumns defines the columns of the scorers, and then some extra ones. The host must know the scorers.
func (s Settings) ScoreColumns(host *plugin.Host, extra ...string) []column.Column {
	var names, texts []string
	for _, scorer := range s.Scorers {
		d := host.Describe(scorer.Ref)
		names = append(names, d.GetColumns()...)
		texts = append(texts, d.GetTextColumns()...)
	}
	return column.Scores(append(names, extra...), texts...)
}

// Peptide is what the scorers may ask of a row. One with an empty Span has no scores.
type Peptide struct {
	// The peptide is a Span of a Chain, which has as much of its protein as is known. Nothing of it is, if it stands Alone.
	Chain []byte
	Span  peptide.Span
	Alone bool
	// Peptidoform is in ProForma, without a charge. It may be left out unless the sieve WantsForms.
	Peptidoform []byte
	// Charge is 0 if it is unknown.
	Charge int
}

// Output is the end of a sieve that its rows come out of. A Row is whatever the command needs in order to write one.
type Output[Row any] struct {
	// Keep takes the rows that pass, in order. The scores are valid during the call.
	Keep func(row Row, scores []column.Score) error
	// Drop, if set, is told of the others.
	Drop func(Row)
	// Extra, if set, names one more column after the scorers'. Compute returns its number for each row of a batch.
	Extra   string
	Compute func(context.Context, []Row) ([]float64, error)
	// BatchResidues, if set, is the size of a batch in place of the usual one.
	BatchResidues int
}

const (
	// usualResidues make a batch of about 64,000 peptides, which the host divides among calls as their cost suggests.
	usualResidues = 1 << 20
	// leastResidues is what a row counts as at least, so that rows without a peptide cannot fill the memory.
	leastResidues = 8
)

// Sieve scores rows in batches, and filters them. It is for one goroutine.
type Sieve[Row any] struct {
	out     Output[Row]
	batches []*batch
	columns []column.Column
	// early are the filters that need no score, and late the others.
	early, late []func(*column.Row) bool

	waiting  []Row
	residues int
	// scored holds the scores of one row at a time.
	scored column.Row
}

// NewSieve returns a sieve for the rows of a source. The host may be nil if there is no scorer.
func NewSieve[Row any](host *plugin.Host, s Settings, source column.Source, out Output[Row]) (*Sieve[Row], error) {
	sieve := &Sieve[Row]{out: out, columns: s.ScoreColumns(host), scored: column.Row{Form: &column.Form{}}}
	if out.Extra != "" {
		sieve.columns = s.ScoreColumns(host, out.Extra)
	}
	if out.BatchResidues == 0 {
		sieve.out.BatchResidues = usualResidues
	}
	for _, scorer := range s.Scorers {
		d := host.Describe(scorer.Ref)
		if d == nil || len(d.GetColumns()) != scorer.Columns {
			return nil, fmt.Errorf("plugin %s is not loaded here, or has other columns than the job expects", scorer.ID())
		}
		sieve.batches = append(sieve.batches, newBatch(host, scorer.Ref, d, s.ScoreCharge))
	}
	for _, filter := range s.Filters {
		test, err := filter.Compile(source, sieve.columns)
		switch {
		case err != nil:
			return nil, err
		case filter.OnScore():
			sieve.late = append(sieve.late, test)
		default:
			sieve.early = append(sieve.early, test)
		}
	}
	return sieve, nil
}

// WantsForms reports whether a scorer must be told of modifications.
func (s *Sieve[Row]) WantsForms() bool {
	return slices.ContainsFunc(s.batches, func(b *batch) bool { return b.wants.GetPeptidoform() })
}

// Admits reports whether a row passes the filters that need no score. One that does not is not worth scoring.
func (s *Sieve[Row]) Admits(row *column.Row) bool { return passesAll(s.early, row) }

func passesAll(tests []func(*column.Row) bool, row *column.Row) bool {
	for _, passes := range tests {
		if !passes(row) {
			return false
		}
	}
	return true
}

// Add takes a row, which must stay valid until it comes out, and its peptide, which need not.
func (s *Sieve[Row]) Add(ctx context.Context, row Row, p Peptide) error {
	if len(s.columns) == 0 {
		return s.out.Keep(row, nil)
	}
	for _, b := range s.batches {
		b.add(p)
	}
	s.waiting = append(s.waiting, row)
	s.residues += max(leastResidues, int(p.Span.End-p.Span.Start))
	if s.residues < s.out.BatchResidues {
		return nil
	}
	return s.Flush(ctx)
}

// Flush scores the rows that wait, and passes them on. After an error, they are lost.
func (s *Sieve[Row]) Flush(ctx context.Context) error {
	if len(s.waiting) == 0 {
		return nil
	}
	defer s.reset()
	extra, err := s.score(ctx)
	if err != nil {
		return err
	}
	form := s.scored.Form
	for i, row := range s.waiting {
		form.Scores = form.Scores[:0]
		for _, b := range s.batches {
			form.Scores = b.appendScores(form.Scores, i)
		}
		if extra != nil {
			form.Scores = append(form.Scores, column.Score{Number: extra[i]})
		}
		if passesAll(s.late, &s.scored) {
			err = s.out.Keep(row, form.Scores)
		} else if s.out.Drop != nil {
			s.out.Drop(row)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// score asks the scorers, and returns the values of the extra column.
func (s *Sieve[Row]) score(ctx context.Context) (extra []float64, err error) {
	for _, b := range s.batches {
		if err := b.score(ctx); err != nil {
			return nil, err
		}
	}
	if s.out.Extra == "" {
		return nil, nil
	}
	return s.out.Compute(ctx, s.waiting)
}

func (s *Sieve[Row]) reset() {
	clear(s.waiting)
	s.waiting = s.waiting[:0]
	s.residues = 0
	for _, b := range s.batches {
		b.reset()
	}
}
