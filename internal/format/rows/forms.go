package rows

import (
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

// Form is what a row knows of a peptide beyond its span.
type Form struct {
	Mods  []chem.Placed
	Delta chem.Mass
	// Type is that of the pep_type column.
	Type string
	// Scores has a value for each of Layout.Scores.
	Scores []float64
}

func (c Column) needsForm() bool {
	return c.Charge() > 0 || slices.Contains([]Column{Peptidoform, Formula, Modif, PMF, PepType}, c)
}

// NeedsForms reports whether rows must be written with WriteForm.
func (l Layout) NeedsForms() bool { return slices.ContainsFunc(l.Columns, Column.needsForm) }

// AppendForm appends what the column Formula, Modif or PMF says of a modified peptide, which may be nothing.
func (c Column) AppendForm(dst []byte, residues *chem.Residues, seq []byte, mods []chem.Placed) []byte {
	switch c {
	case Formula:
		return append(dst, residues.Formula(seq, mods)...)
	case Modif:
		return chem.AppendColons(dst, len(seq), mods)
	default:
		return append(dst, chem.Counts(mods)...)
	}
}

// formCell is a column whose text is made before its row, since its size is not known.
type formCell struct {
	column Column
	charge int
	text   []byte
}

// WriteForm appends the row of one form of a peptide.
func (w *Writer) WriteForm(out *output.Frames, span peptide.Span, form *Form) error {
	if w.isClassic && w.plainForms {
		var done bool
		if out.Bytes, done = w.classic.appendForm(out.Bytes, w.seq, w.masses, span, form); done {
			return nil
		}
	}
	if w.form = form; w.group != nil {
		return w.addRows(out, []peptide.Span{span})
	}
	room := w.room + int(span.End-span.Start)
	for i := range w.formCells {
		c := &w.formCells[i]
		c.text = w.appendFormCell(c.text[:0], c, span, form)
		room += len(c.text)
	}
	if err := out.Reserve(room); err != nil {
		return err
	}
	out.Bytes, _ = w.fill(out.Bytes, []peptide.Span{span})
	return nil
}

func (w *Writer) appendFormCell(dst []byte, c *formCell, span peptide.Span, form *Form) []byte {
	seq, text := w.seq[span.Start:span.End], w.scratch[:0]
	switch c.column {
	case Peptidoform:
		text = w.masses.Residues.AppendProForma(text, seq, form.Mods)
	case Formula, Modif, PMF:
		text = c.column.AppendForm(text, w.masses.Residues, seq, form.Mods)
	case PepType:
		text = append(text, form.Type...)
	default:
		if mass, ok := w.massOf(span, form.Delta); ok {
			return AppendMass(dst, mz(mass, c.charge))
		}
	}
	if w.scratch = text; len(text) == 0 {
		return append(dst, w.missing...)
	}
	return w.format.AppendText(dst, text)
}

func (w *Writer) massOf(span peptide.Span, delta chem.Mass) (peptide.Mass, bool) {
	mass, known := w.masses.Of(span.Start, span.End)
	mass, left := mass.Plus(delta)
	return mass, known && left
}

func mz(mass peptide.Mass, charge int) peptide.Mass { return peptide.Mass(chem.Mass(mass).MZ(charge)) }
