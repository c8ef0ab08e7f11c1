// Package mass weighs the peptides that a user lists. It writes a row for each of their modified forms, or for each fragment of those.
package mass

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/big"
	"strings"
	"unicode"

	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/format/peptidelist"
	"github.com/pepfleet/pepfleet/internal/format/rows"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/scoring"
)

// Settings say how the peptides are modified and weighed, and what the table holds.
type Settings struct {
	Catalog   *chem.Catalog
	Chemistry chem.Chemistry
	MassType  chem.MassType
	// Scheme and Modif both modify every peptide: the one by rules, and the other by slots and counts.
	Scheme chem.Scheme
	Modif  chem.Modif
	// ShownModif is what the column "padded" shows.
	ShownModif chem.Modif

	// Ions, if there are any, make a row of each fragment at each of the Charges.
	Ions    []chem.Ion
	Charges []int
	// Matching, unless it is nil, finds a peak for each of those rows.
	Matching *Matching

	// Scoring gives the values of those Columns that are scores, and drops rows.
	Scoring scoring.Settings
	Columns []column.Column
	// Format is TSV or CSV.
	Format rows.Format
	// CountOnly writes the number of rows in place of the table.
	CountOnly bool
	// Unbuffered writes each peptide's rows at once, for someone who is waiting for them.
	Unbuffered bool
	// Warn gets the warnings. It may be nil.
	Warn func(string)
}

// Peptides visits each peptide in turn, and stops at the first error.
type Peptides func(visit func(peptidelist.Peptide) error) error

// Run writes the table, or its number of rows. After an error, out has the rows that came before it.
// The host may be nil if there is no scorer.
func Run(ctx context.Context, host *plugin.Host, out io.Writer, s Settings, peptides Peptides) (err error) {
	w := &weigher{
		Settings:  s,
		residues:  s.Chemistry.Residues(),
		lowerCase: s.Chemistry.LowerCase(),
		table:     rows.NewTable(out, column.MassTable, s.Format, s.Columns),
		row:       column.Row{MassType: s.MassType, Modif: s.ShownModif},
	}
	if w.scored, err = scoring.NewTable(host, s.Scoring, column.MassTable, w.keep); err != nil {
		return err
	}
	if err := peptides(func(p peptidelist.Peptide) error { return w.add(ctx, p) }); err != nil {
		// The first error is the one to tell.
		_ = w.flush(ctx)
		return err
	}
	if err := w.scored.Flush(ctx); err != nil {
		return err
	}
	if s.CountOnly {
		_, err := fmt.Fprintln(out, &w.count)
		return err
	}
	return w.table.Finish()
}

// weigher is the state of one Run.
type weigher struct {
	Settings
	residues *chem.Residues
	// lowerCase has the letters that are custom residues.
	lowerCase string

	// Rows go through scored to the table.
	scored *scoring.Table
	table  *rows.Table
	row    column.Row
	// count is the number of rows, which can be beyond an int64.
	count big.Int
	// doubts are those that were warned of.
	doubts []string
}

func (w *weigher) add(ctx context.Context, p peptidelist.Peptide) (err error) {
	if strings.ContainsFunc(p.Text, unicode.IsControl) {
		return fmt.Errorf("%.80q: expected one peptide, without tabs or control characters", p.Text)
	}
	form := p.Form
	if form == nil {
		// An error of ParseLinked names the peptide already.
		if form, err = w.Catalog.ParseLinked(p.Text, w.lowerCase); err != nil {
			return err
		}
	}
	if err := w.addForm(ctx, form); err != nil {
		return fmt.Errorf("%.80s: %w", p.Text, err)
	}
	return nil
}

// addForm gives a parsed peptide its further modifications, and counts or writes the variants that result.
func (w *weigher) addForm(ctx context.Context, form *chem.Form) error {
	variants, err := w.Catalog.Variants(form, w.Modif, w.Scheme, w.residues)
	if err != nil {
		return err
	}
	w.warnOfDoubts(variants)
	if err := w.checkColumns(form); err != nil {
		return err
	}
	if w.CountOnly && len(w.Scoring.Filters) == 0 && w.Matching == nil {
		return w.countRows(variants)
	}
	return w.writeVariants(ctx, variants)
}

func (w *weigher) countRows(variants *chem.Variants) error {
	forms, err := variants.Count()
	n := big.NewInt(forms)
	if len(w.Ions) > 0 {
		if err := w.checkFragments(variants); err != nil {
			return err
		}
		rowsPerForm := int64(variants.Length()-1) * int64(len(w.Ions)*len(w.Charges))
		n.Mul(n, big.NewInt(rowsPerForm))
	}
	w.count.Add(&w.count, n)
	return err
}

// checkFragments returns the error that listing the fragments would give, so that they are not counted either.
// All forms of a peptide give the same error, so only the first is tried.
func (w *weigher) checkFragments(variants *chem.Variants) error {
	for form := range variants.All() {
		_, err := variants.Residues.Fragments(form, w.Ions[0], w.MassType)
		return err
	}
	return nil
}

func (w *weigher) writeVariants(ctx context.Context, variants *chem.Variants) error {
	if err := variants.CheckListable(); err != nil {
		return err
	}
	w.row.Variants = variants
	for form := range variants.All() {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := w.writeForm(ctx, form); err != nil {
			return err
		}
	}
	if w.Unbuffered {
		return w.flush(ctx)
	}
	return nil
}

func (w *weigher) flush(ctx context.Context) error {
	return errors.Join(w.scored.Flush(ctx), w.table.Flush())
}

func (w *weigher) writeRow(ctx context.Context) error {
	// A row that waits for its scores is written when another peptide is being read, so its errors must be found before.
	if len(w.Scoring.Scorers) > 0 && w.row.Try(w.Columns) != nil {
		return w.row.Err
	}
	return w.scored.Add(ctx, &w.row, w.row.Variant.Charge, w.uncharged)
}

// uncharged returns the form of the row in ProForma, without its charge.
func (w *weigher) uncharged() []byte {
	form := *w.row.Variant
	form.Charge, form.Adducts = 0, nil
	return []byte(w.row.Variants.Residues.ProForma(&form))
}

// keep takes a row that has passed the filters.
func (w *weigher) keep(row *column.Row) error {
	if w.CountOnly {
		w.count.Add(&w.count, big.NewInt(1))
		return nil
	}
	return w.table.Write(row)
}

func (w *weigher) writeForm(ctx context.Context, form *chem.Form) error {
	w.row.SetPeptide(form.Sequence())
	w.row.Variant = form
	w.row.Charge = form.Charge
	if len(w.Ions) == 0 {
		return w.writeRow(ctx)
	}
	if w.Matching == nil {
		return w.writeFragments(ctx, form, nil)
	}
	matched := FormMatch{Peptidoform: w.row.Variants.Residues.ProForma(form), Ions: map[int][]MatchedIon{}}
	err := w.writeFragments(ctx, form, &matched)
	w.Matching.Matched(matched)
	return err
}

// writeFragments takes nil for matched if there is no spectrum.
func (w *weigher) writeFragments(ctx context.Context, form *chem.Form, matched *FormMatch) error {
	for _, ion := range w.Ions {
		masses, err := w.row.Variants.Residues.Fragments(form, ion, w.MassType)
		if err != nil {
			return err
		}
		for _, w.row.Charge = range w.Charges {
			for i, mass := range masses {
				w.row.Fragment = column.Fragment{Ion: ion, Length: i + 1, Mass: mass}
				if matched != nil {
					w.Matching.match(&w.row.Fragment, w.row.Charge, matched)
				}
				if err := w.writeRow(ctx); err != nil {
					return err
				}
			}
		}
	}
	return nil
}
