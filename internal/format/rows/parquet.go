package rows

import (
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/parquet"
	"github.com/pepfleet/pepfleet/internal/peptide"
)

var parquetTypes = [...]parquet.Type{
	column.Text:         parquet.Text,
	column.Label:        parquet.Label,
	column.ProteinLabel: parquet.Label,
	column.Letter:       parquet.Text,
	column.Integer:      parquet.Int32,
	column.Decimal:      parquet.Double,
	column.Bool:         parquet.Bool,
	column.Real:         parquet.Double,
}

// Schema gives the columns their types in Parquet.
func (l Layout) Schema() parquet.Schema {
	schema := parquet.Schema{Compression: l.Pages}
	for _, name := range l.Columns {
		c, _ := l.find(name)
		schema.Fields = append(schema.Fields, parquet.Field{Name: name, Type: parquetTypes[c.Type], Required: c.Type == column.Bool})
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

// loadLabels keeps the values that all rows of the protein share.
func (w *Writer) loadLabels() {
	for i := range w.cells {
		if c := &w.cells[i]; c.source == fromProtein {
			c.text = append(c.text[:0], c.Text(&w.row)...)
		}
	}
}

// addToGroup adds rows column by column. It takes only a few at a time, since long peptides could overfill the row group.
func (w *Writer) addToGroup(out *output.Frames, spans []peptide.Span) error {
	for some := range slices.Chunk(spans, 64) {
		for i := range w.group.Columns {
			w.addValues(&w.group.Columns[i], &w.cells[i], some)
		}
		if w.group.Full() {
			if err := w.group.Flush(out); err != nil {
				return err
			}
		}
	}
	return nil
}

func (w *Writer) addValues(dst *parquet.Column, c *cell, spans []peptide.Span) {
	switch c.source {
	case fromProtein:
		dst.AddLabel(c.text, len(spans))
	case fromStart:
		for i := range spans {
			dst.AddInt(spans[i].Start + 1)
		}
	case fromEnd:
		for i := range spans {
			dst.AddInt(spans[i].End)
		}
	case fromMissed:
		for i := range spans {
			dst.AddInt(spans[i].Missed)
		}
	case fromSequence:
		for i := range spans {
			dst.AddText(w.row.Chain[spans[i].Start:spans[i].End])
		}
	case fromMass:
		for i := range spans {
			mass, ok := w.row.SpanMass(spans[i].Start, spans[i].End)
			addDecimal(dst, column.RoundMass(mass), ok)
		}
	default:
		for _, w.row.Span = range spans {
			addValue(dst, &c.Column, &w.row)
		}
	}
}

func addValue(dst *parquet.Column, c *column.Column, row *column.Row) {
	switch c.Type {
	case column.Integer:
		if value, ok := c.Number(row); ok {
			dst.AddInt(int32(value))
		} else {
			dst.AddNull()
		}
	case column.Decimal:
		value, ok := c.Number(row)
		addDecimal(dst, value, ok)
	case column.Bool:
		value, _ := c.Number(row)
		dst.AddBool(value != 0)
	case column.Real:
		dst.AddDouble(c.Float(row))
	case column.Label:
		dst.AddLabel(c.Text(row), 1)
	default:
		dst.AddText(c.Text(row))
	}
}

// addDecimal adds the same number that the text formats print, so that all formats agree.
func addDecimal(dst *parquet.Column, value int64, ok bool) {
	if ok {
		dst.AddDouble(float64(value) / column.DecimalOne)
	} else {
		dst.AddNull()
	}
}
