package annotate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/parallel"
)

// write is the last pass. It copies each row to w with its new cells.
func (a *annotator) write(ctx context.Context, in Table, isDivisible bool, sifted *verdicts, w *writer) error {
	t, err := openInput(in, a.Settings, w.writeAside)
	if err != nil {
		return err
	}
	defer t.Close()
	addedNames := append(a.addedColumns(), column.Names(sifted.columns)...)
	if len(a.tables) > 1 {
		addedNames = append(addedNames, "source_table")
	}
	if replaced := w.begin(t.Whole, a.names, addedNames); replaced != nil {
		a.warn("these columns were there already, and have new values: " + strings.Join(replaced, ", "))
	}
	// The verdicts are by row, and the quality takes the first row of each peptide, so both need the rows in their order.
	if isDivisible && !a.Scoring.Active() && a.inspector == nil {
		err = a.writePieces(ctx, in, t, w)
	} else {
		err = a.writeRows(ctx, t, a.loc, sifted, w, &a.summary)
	}
	if err == nil {
		t.warnOfGuesses(a.warnAbout(in))
	}
	return err
}

// writeRows writes the rows that t has left.
func (a *annotator) writeRows(ctx context.Context, t *input, loc locator, sifted *verdicts, w *writer, summary *Summary) error {
	var added cells
	isSifted := a.Scoring.Active()
	row := -1
	return t.eachPlace(ctx, loc, func(p place) error {
		row++
		if isSifted && !sifted.kept[row] {
			summary.Filtered++
			return nil
		}
		summary.count(p, a.met, t)
		if a.inspector != nil {
			a.inspector.add(t, p, a.met)
		}
		added.fill(loc, p, a.met)
		sifted.addCells(&added)
		if len(a.tables) > 1 {
			added.text(t.File())
		}
		return w.writeRow(t.Whole, &added)
	})
}

// annotatedPiece is the output of one piece of a table.
type annotatedPiece struct {
	t       *input
	loc     locator
	w       *writer
	summary Summary
	// isFull says that t has rows left, because those before them have filled w.
	isFull bool
}

func (a *annotator) writePieces(ctx context.Context, in Table, t *input, w *writer) error {
	// forks has the writers that may have bytes left to write at the end.
	forks := map[*writer]bool{}
	err := table.Pieces[annotatedPiece]{
		Stage: "annotating rows",
		Bytes: a.pieceBytes,
		Work: func(p *annotatedPiece, rows *table.Reader) error {
			if p.loc == nil {
				p.loc, p.w = a.loc.fork(), w.fork(maxGrowth*a.pieceBytes)
			}
			p.t = t.in(rows, p.w.writeAside)
			p.t.ahead = p.t.rows.Sample()
			p.t.ahead.Skims = true
			p.summary = Summary{}
			return a.fill(ctx, p)
		},
		Take: func(p *annotatedPiece, linesBefore int) error {
			forks[p.w] = true
			for p.isFull {
				if err := w.place(p.w); err != nil {
					return err
				}
				if err := a.fill(ctx, p); err != nil {
					return err
				}
			}
			a.summary.add(p.summary, linesBefore)
			t.addGuesses(p.t, linesBefore)
			return w.place(p.w)
		},
	}.Read(t.Reader, in.Data)
	if errors.Is(err, table.ErrNotInPieces) {
		return fmt.Errorf("%s could be read once, but not again; was it changed meanwhile?", in.Name)
	}
	return cmp.Or(err, finishAll(slices.Collect(maps.Keys(forks))))
}

// fill writes out what the piece's writer held before, and then gives it rows until they end or it is full.
func (a *annotator) fill(ctx context.Context, p *annotatedPiece) error {
	if err := p.w.finish(); err != nil {
		return err
	}
	err := a.writeRows(ctx, p.t, p.loc, new(verdicts), p.w, &p.summary)
	p.isFull = errors.Is(err, errFull)
	if p.isFull {
		return nil
	}
	return err
}

func finishAll(forks []*writer) error {
	errs := make([]error, len(forks))
	parallel.Each(len(forks), func(i int) { errs[i] = forks[i].finish() })
	return cmp.Or(errs...)
}

// maxGrowth is how many times its own size the output of a piece may have before it waits to be written.
// That bounds the memory where rows grow a lot, as they do with a list of all matches.
const maxGrowth = 32
