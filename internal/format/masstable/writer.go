package masstable

import (
	"context"
	"fmt"
	"io"
	"math/big"

	"github.com/pepfleet/pepfleet/internal/format/rows"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

// Layout says what the table holds.
type Layout struct {
	// Columns may be empty, for the default ones.
	Columns  []string
	MassType chem.MassType
	// Modif is what the column "padded" shows.
	Modif chem.Modif
	// Ions, if there are any, make a row of each fragment at each of the Charges.
	Ions    []chem.Ion
	Charges []int
	// CountOnly writes the number of rows in place of the table.
	CountOnly bool
	// Format is TSV or CSV.
	Format rows.Format
}

const flushSize = 256 << 10

// Writer streams a table in whole rows.
type Writer struct {
	layout  Layout
	columns []column
	missing string
	// header waits for the first row, so that a failure before it writes nothing.
	header, pending []byte
	rows            big.Int
}

// NewWriter checks the columns.
func NewWriter(layout Layout) (*Writer, error) {
	w := &Writer{layout: layout}
	names := layout.Columns
	if len(names) == 0 && len(layout.Ions) == 0 {
		names = []string{"sequence", "peptidoform", "mass"}
	} else if len(names) == 0 {
		names = []string{"peptidoform", "ion", "index", "fragment", "charge", "mz"}
	}
	chosen, err := rows.ParseColumns(names, ColumnNames(), func(c rows.Column) bool { return c.Charge() != 0 })
	if err != nil {
		return nil, err
	}
	for _, name := range chosen {
		c := columnOf(name)
		if c.ofFragment && len(layout.Ions) == 0 {
			return nil, fmt.Errorf("the column %s needs --fragments", name)
		}
		w.columns = append(w.columns, c)
	}
	shape := rows.Layout{Format: layout.Format, Columns: chosen}
	w.header, w.missing = shape.Header(), shape.Missing()
	return w, nil
}

// Write adds the rows of one peptide.
func (w *Writer) Write(ctx context.Context, out io.Writer, v *chem.Variants) error {
	if w.layout.CountOnly {
		return w.count(v)
	}
	if err := v.CheckListable(); err != nil {
		return err
	}
	for form := range v.All() {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := w.writeForm(out, &row{Layout: &w.layout, variants: v, form: form, charge: form.Charge}); err != nil {
			return err
		}
	}
	return nil
}

func (w *Writer) count(v *chem.Variants) error {
	forms, err := v.Count()
	n := big.NewInt(forms)
	if len(w.layout.Ions) > 0 {
		n.Mul(n, big.NewInt(int64(v.Length()-1)*int64(len(w.layout.Ions)*len(w.layout.Charges))))
	}
	w.rows.Add(&w.rows, n)
	return err
}

func (w *Writer) writeForm(out io.Writer, r *row) error {
	if len(r.Ions) == 0 {
		return w.writeRow(out, r)
	}
	for _, r.ion = range r.Ions {
		masses, err := r.variants.Residues.Fragments(r.form, r.ion, r.MassType)
		if err != nil {
			return err
		}
		for _, r.charge = range r.Charges {
			for i, mass := range masses {
				r.index, r.fragmentMass = i+1, mass
				if err := w.writeRow(out, r); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func (w *Writer) writeRow(out io.Writer, r *row) error {
	text := append(w.pending, w.header...) //nolint:gocritic // pending takes the row only if it is whole
	for _, c := range w.columns {
		switch value, err := c.value(r); {
		case err != nil:
			return err
		case value == "":
			text = append(text, w.missing...)
		case c.numeric:
			text = append(text, value...)
		default:
			text = r.Format.AppendText(text, []byte(value))
		}
		text = append(text, r.Format.Separator()...)
	}
	text[len(text)-1] = '\n'
	if w.pending, w.header = text, nil; len(text) < flushSize {
		return nil
	}
	return w.Flush(out)
}

// Flush writes the rows that are waiting.
func (w *Writer) Flush(out io.Writer) error {
	if len(w.pending) == 0 {
		return nil
	}
	_, err := out.Write(w.pending)
	w.pending = w.pending[:0]
	return err
}

// Finish completes the table, or writes the count.
func (w *Writer) Finish(out io.Writer) error {
	if w.layout.CountOnly {
		w.pending = append(w.rows.Append(nil, 10), '\n')
	} else {
		w.pending = append(w.pending, w.header...)
	}
	return w.Flush(out)
}
