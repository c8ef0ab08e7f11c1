package annotate

import (
	"bytes"
	"context"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/format/forms"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/locate"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/scoring"
)

// testedColumns are those that a filter can test: the added ones, and then the table's own.
type testedColumns struct {
	t          *input
	addedNames []string
	// added has the cells of the current row.
	added *cells
}

// FilterColumns returns the columns that the filters of the settings can name.
func FilterColumns(s Settings, in Table) (column.Source, error) {
	t, err := openInput(in, s, ignoreAside)
	if err != nil {
		return nil, err
	}
	defer t.Close()
	return testedColumns{t: t, addedNames: s.addedColumns()}, nil
}

func (c testedColumns) Names() []string { return slices.Concat(c.addedNames, c.t.Names) }

func (c testedColumns) Find(name string, extra ...column.Column) (column.Column, bool) {
	if i := slices.Index(column.Names(extra), name); i >= 0 {
		return extra[i], true
	}
	i := slices.IndexFunc(c.Names(), func(known string) bool { return strings.EqualFold(known, name) })
	own := i - len(c.addedNames)
	text := func(*column.Row) []byte {
		if own < 0 {
			return c.added.at(i)
		}
		return c.t.Bytes(own)
	}
	number := func(r *column.Row) float64 {
		if table.HasNoValue(text(r)) {
			return math.NaN()
		}
		if own >= 0 {
			return c.t.Float(own)
		}
		x, err := strconv.ParseFloat(string(text(r)), 64)
		if err != nil {
			c.t.Fail("column %s: %.40q is not a number", name, text(r))
		}
		return x
	}
	return column.Column{Name: name, Type: column.Cell, Text: text, Float: number}, i >= 0 && name != ""
}

// verdicts say what scorers and filters have made of each row.
type verdicts struct {
	columns []column.Column
	kept    []bool
	// scores has a cell for each column of each row that is kept.
	scores cells
	// next is the first of those cells that has not been written.
	next int
}

func (v *verdicts) keep(row int, scores []column.Score) error {
	v.kept[row] = true
	for i, score := range scores {
		switch {
		case v.columns[i].Type == column.Text:
			v.scores.text(score.Text)
		case math.IsNaN(score.Number):
			v.scores.text("")
		default:
			v.scores.endCell(table.Cell(v.scores.data).Float(score.Number))
		}
	}
	return nil
}

// addCells adds the scores of the next row that is kept.
func (v *verdicts) addCells(added *cells) {
	for range v.columns {
		added.endCell(append(added.data, v.scores.at(v.next)...))
		v.next++
	}
}

// sift is a pass between the other two, if there are scorers or filters. It finishes before any row is written, since a plugin may fail.
func (a *annotator) sift(ctx context.Context, host *plugin.Host, in Table) (*verdicts, error) {
	s, loc := a.Settings, a.loc
	if !s.Scoring.Active() {
		return new(verdicts), nil
	}
	t, err := openInput(in, s, ignoreAside)
	if err != nil {
		return nil, err
	}
	defer t.Close()
	if len(s.Scoring.Scorers) > 0 && !t.has(Peptide) {
		return nil, ErrNoPeptides
	}
	v := &verdicts{columns: s.Scoring.ScoreColumns(host)}
	v.scores.reset()
	tested := testedColumns{t: t, addedNames: s.addedColumns(), added: new(cells)}
	sieve, err := scoring.NewSieve(host, s.Scoring, tested, scoring.Output[int]{Keep: v.keep})
	if err != nil {
		return nil, err
	}
	reader := peptideReader{t: t, loc: loc, isWanted: len(v.columns) > 0, withCharge: s.Scoring.ScoreCharge != 0}
	if sieve.WantsForms() {
		reader.namer = forms.NewNamer(t.rows, forms.Options{})
	}
	err = t.eachPlace(ctx, loc, func(p place) error {
		v.kept = append(v.kept, false)
		tested.added.fill(loc, p, a.met)
		if !sieve.Admits(nil) {
			return nil
		}
		scored, err := reader.read(ctx, p)
		if err != nil {
			return err
		}
		return sieve.Add(ctx, len(v.kept)-1, scored)
	})
	if err != nil {
		return nil, err
	}
	if err := reader.finish(a.warnAbout(in)); err != nil {
		return nil, err
	}
	return v, sieve.Flush(ctx)
}

// peptideReader tells scorers of the peptide of the current row.
type peptideReader struct {
	t                    *input
	loc                  locator
	isWanted, withCharge bool
	// namer is nil unless a scorer wants modifications.
	namer *forms.Namer
}

func (r peptideReader) read(ctx context.Context, p place) (scored scoring.Peptide, err error) {
	if !r.isWanted {
		return scored, nil
	}
	residues := r.t.peptide(nil)
	if len(residues) == 0 || slices.ContainsFunc(residues, func(c byte) bool { return c < 'A' || c > 'Z' }) {
		return scored, nil
	}
	if scored, err = r.loc.surround(ctx, residues, p); err != nil {
		return scored, err
	}
	if r.withCharge {
		scored.Charge = r.t.rows.Charge()
	}
	if r.namer != nil {
		scored.Peptidoform = residues
		if id := r.namer.Read(); id != nil && id.ProForma != "" {
			scored.Peptidoform = []byte(id.ProForma)
		}
	}
	return scored, nil
}

func (r peptideReader) finish(warn func(string)) error {
	if r.namer == nil {
		return nil
	}
	outcome, err := r.namer.Finish()
	for _, warning := range slices.Concat(outcome.Notes, outcome.Warnings) {
		warn(warning)
	}
	return err
}

// between puts a peptide between the flanks of its place, which are all that is known of its protein.
func (p protease) between(ctx context.Context, residues []byte, at place) (scoring.Peptide, error) {
	before := bytes.Trim([]byte{at.flanks.Before}, "\x00")
	after := bytes.Trim([]byte{at.flanks.After}, "\x00")
	from, to := len(before), len(before)+len(residues)
	scored := scoring.Peptide{
		Chain: slices.Concat(before, residues, after), Span: peptide.Span{Start: int32(from), End: int32(to)}, Alone: at.gap != noGap,
	}
	if p.Plugin != nil && p.Plugin.SeesProteins {
		return scored, nil
	}
	sites, err := p.sites(ctx, "", scored.Chain)
	scored.Span.Missed = int32(locate.Missed(sites, from, to))
	return scored, err
}

func (r flankReader) surround(ctx context.Context, residues []byte, p place) (scoring.Peptide, error) {
	return r.protease.between(ctx, residues, p)
}

func (s *searcher) surround(ctx context.Context, residues []byte, p place) (scoring.Peptide, error) {
	if p.gap != noGap {
		return s.judge.protease.between(ctx, residues, p)
	}
	chain := s.proteome.Sequence(s.matchedProtein)
	from, to := p.start-1, p.start-1+len(residues)
	// Where I matches L, the row's own spelling is the one to score.
	if !bytes.Equal(chain[from:to], residues) {
		chain = slices.Concat(chain[:from], residues, chain[to:])
	}
	return scoring.Peptide{Chain: chain, Span: peptide.Span{Start: int32(from), End: int32(to), Missed: int32(s.missed)}}, nil
}
