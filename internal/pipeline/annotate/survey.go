package annotate

import (
	"context"
	"errors"
	"maps"

	"github.com/pepfleet/pepfleet/internal/format/table"
)

// survey is the first pass. It prepares the locator, checks every row, and finds the proteins with a row at residue 1.
// It reports whether the table can be read in pieces.
func (a *annotator) survey(ctx context.Context, in Table) (isDivisible bool, err error) {
	t, err := openInput(in, a.Settings, ignoreAside)
	if err != nil {
		return false, err
	}
	defer t.Close()
	a.names, _ = mergeNames(a.names, t.Names)
	if err := a.prepareLocator(ctx, in, t); err != nil {
		return false, err
	}
	if a.pieceBytes == 0 {
		return false, surveyRows(ctx, t, a.loc, a.met.seen)
	}
	if err := a.surveyPieces(ctx, in, t); !errors.Is(err, table.ErrNotInPieces) {
		return true, err
	}
	again, err := openInput(in, a.Settings, ignoreAside)
	if err != nil {
		return false, err
	}
	defer again.Close()
	return false, surveyRows(ctx, again, a.loc, a.met.seen)
}

// fewRowsBytes is about the most that a table of a few rows has.
const fewRowsBytes = 16 << 10

func (a *annotator) prepareLocator(ctx context.Context, in Table, t *input) error {
	if a.Fasta == nil {
		a.loc = newFlankReader(t, a.protease, a.FirstMet, a.warnAbout(in))
	}
	if a.loc != nil {
		return nil
	}
	searcher, err := newSearcher(ctx, a.Settings, a.protease, a.warn)
	if err != nil {
		return err
	}
	a.loc = searcher
	if in.Data.Size() > fewRowsBytes {
		searcher.proteome.ExpectManySearches()
	}
	if a.Quality {
		a.inspector = newInspector(searcher)
	}
	return nil
}

// surveyRows adds to seen the proteins with a row at residue 1.
func surveyRows(ctx context.Context, t *input, loc locator, seen map[string]bool) error {
	return t.eachPlace(ctx, loc, func(p place) error {
		if p.start == 1 {
			seen[p.protein] = true
		}
		return nil
	})
}

func (a *annotator) surveyPieces(ctx context.Context, in Table, t *input) error {
	type surveyor struct {
		loc  locator
		seen map[string]bool
	}
	return table.Pieces[surveyor]{
		Stage: "checking rows",
		Bytes: a.pieceBytes,
		Work: func(s *surveyor, rows *table.Reader) error {
			if s.loc == nil {
				s.loc, s.seen = a.loc.fork(), map[string]bool{}
			}
			clear(s.seen)
			return surveyRows(ctx, t.in(rows, ignoreAside), s.loc, s.seen)
		},
		Take: func(s *surveyor, _ int) error {
			maps.Copy(a.met.seen, s.seen)
			return nil
		},
	}.Read(t.Reader, in.Data)
}
