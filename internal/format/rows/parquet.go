package rows

import (
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/parquet"
	"github.com/pepfleet/pepfleet/internal/peptide"
)

// Schema gives the columns their types in Parquet.
func (l Layout) Schema() parquet.Schema {
	schema := parquet.Schema{Compression: l.Pages}
	for _, c := range l.Columns {
		kind := parquet.Double
		switch c {
		case Protein, Accession, Description, Enzyme, PepType:
			kind = parquet.Label
		case Start, End, Length, Missed, NProteins:
			kind = parquet.Int32
		case Sequence, AABefore, AAAfter, Peptidoform, Formula, Modif, PMF:
			kind = parquet.Text
		}
		schema.Fields = append(schema.Fields, parquet.Field{Name: string(c), Type: kind})
	}
	return schema
}

// Flush writes the rows that Parquet has held back for their row group.
func (w *Writer) Flush(out *output.Frames) error {
	if w.group == nil {
		return nil
	}
	return w.group.Flush(out)
}

// addRows adds rows column by column, a few at a time, since peptides can be long.
func (w *Writer) addRows(out *output.Frames, spans []peptide.Span) error {
	for some := range slices.Chunk(spans, 64) {
		for i := range w.group.Columns {
			w.addValues(&w.group.Columns[i], i, some)
		}
		if w.group.Full() {
			if err := w.group.Flush(out); err != nil {
				return err
			}
		}
	}
	return nil
}

func (w *Writer) addValues(c *parquet.Column, cell int, spans []peptide.Span) {
	switch w.values[cell] {
	case noValue:
		c.AddLabel(w.label(w.cells[cell].column), len(spans))
	case startValue:
		for i := range spans {
			c.AddInt(spans[i].Start + 1)
		}
	case endValue:
		for i := range spans {
			c.AddInt(spans[i].End)
		}
	case missedValue:
		for i := range spans {
			c.AddInt(spans[i].Missed)
		}
	case sequenceValue:
		for i := range spans {
			c.AddText(w.seq[spans[i].Start:spans[i].End])
		}
	case massValue:
		for i := range spans {
			c.AddDouble(rounded(w.massOf(spans[i], w.form.Delta)))
		}
	default:
		for _, span := range spans {
			if w.cells[cell].column == NProteins {
				addCount(c, w.form.Scores[w.values[cell]-firstScore])
				continue
			}
			w.addOptional(c, w.values[cell], span)
		}
	}
}

func addCount(c *parquet.Column, count float64) {
	if math.IsNaN(count) {
		c.AddNull()
	} else {
		c.AddInt(int32(count))
	}
}

// label returns what is the same in all rows of a protein.
func (w *Writer) label(c Column) []byte {
	switch c {
	case Protein:
		return w.name
	case Accession:
		return fasta.Accession(w.header)
	case Description:
		return fasta.Description(w.header)
	default:
		return append(w.scratch[:0], w.enzyme...)
	}
}

// rounded is the number that the text formats print, so that all formats agree.
func rounded(mass peptide.Mass, ok bool) float64 {
	if !ok {
		return math.NaN()
	}
	whole, fraction := fiveDecimals(mass)
	return float64(whole*1e5+uint64(fraction)) / 1e5
}

func (w *Writer) addOptional(c *parquet.Column, v value, span peptide.Span) {
	switch v {
	case lengthValue:
		c.AddInt(span.End - span.Start)
	case beforeValue:
		c.AddText([]byte{peptide.Flank(w.seq, span.Start-1)})
	case afterValue:
		c.AddText([]byte{peptide.Flank(w.seq, span.End)})
	case piValue:
		c.AddDouble(float64(w.titration.PI(span.Start, span.End)) / 100)
	case gravyValue:
		if gravy, ok := w.hydropathy.GRAVY(span.Start, span.End); ok {
			c.AddDouble(float64(gravy) / 1e4)
		} else {
			c.AddNull()
		}
	default:
		if v >= firstScore {
			c.AddDouble(w.form.Scores[v-firstScore])
		} else {
			w.addFormCell(c, &w.formCells[firstFormCell-v], span)
		}
	}
}

func (w *Writer) addFormCell(c *parquet.Column, cell *formCell, span peptide.Span) {
	if cell.charge > 0 {
		mass, ok := w.massOf(span, w.form.Delta)
		c.AddDouble(rounded(mz(mass, cell.charge), ok))
	} else if cell.text = w.appendFormCell(cell.text[:0], cell, span, w.form); cell.column == PepType {
		c.AddLabel(cell.text, 1)
	} else {
		c.AddText(cell.text)
	}
}
