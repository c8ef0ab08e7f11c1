package pepindex

import (
	"bytes"
	"io"
	"slices"
	"strconv"

	"github.com/pepfleet/pepfleet/internal/format/rows"
	"github.com/pepfleet/pepfleet/internal/peptide"
)

// Query is a sequence or a mass to search for.
type Query struct {
	// Text is as the user wrote it.
	Text string
	// Sequence is nil for a mass.
	Sequence []byte
	Daltons  float64
}

// field is a column of a Table.
type field struct {
	name   string
	append func(t *Table, row *Row, q *Query)
}

func fields() []field {
	return []field{
		{"sequence", func(t *Table, row *Row, _ *Query) { t.text(row.Sequence) }},
		{"mass", func(t *Table, row *Row, _ *Query) {
			if daltons, has := row.Key.Daltons(); has {
				t.pending = rows.AppendMass(t.pending, peptide.MassOf(daltons))
			} else {
				t.missing()
			}
		}},
		{"proteins", func(t *Table, row *Row, _ *Query) { t.text(row.Proteins) }},
		{"n_proteins", func(t *Table, row *Row, _ *Query) { t.pending = strconv.AppendInt(t.pending, int64(row.Count), 10) }},
		{"is_unique", func(t *Table, row *Row, _ *Query) { t.pending = strconv.AppendBool(t.pending, row.Unique()) }},
		{"is_decoy", func(t *Table, row *Row, _ *Query) { t.pending = strconv.AppendBool(t.pending, row.Decoy) }},
		{"spellings", func(t *Table, row *Row, _ *Query) { t.text(row.Spellings) }},
		{"length", func(t *Table, row *Row, _ *Query) {
			t.pending = strconv.AppendInt(t.pending, int64(len(row.Sequence)), 10)
		}},
		{"query", func(t *Table, _ *Row, q *Query) { t.text([]byte(q.Text)) }},
		{"ppm", func(t *Table, row *Row, q *Query) {
			if daltons, _ := row.Key.Daltons(); q.Daltons > 0 {
				t.pending = strconv.AppendFloat(t.pending, (q.Daltons-daltons)/q.Daltons*1e6, 'f', 3, 64)
			} else {
				t.missing()
			}
		}},
	}
}

// ColumnNames lists the columns that a Table can have.
func ColumnNames() (names []string) {
	for _, f := range fields() {
		names = append(names, f.name)
	}
	return names
}

// flushBytes is how much a Table holds back.
const flushBytes = 256 << 10

// Table writes the rows of an index as text.
type Table struct {
	// Rows counts those that were written.
	Rows int64

	format  rows.Format
	fields  []field
	before  []string // each field
	pending []byte
}

// NewTable checks the names of the columns, which FASTA does without.
func NewTable(format rows.Format, columns []string) (*Table, error) {
	t, known := &Table{format: format}, ColumnNames()
	separator := map[rows.Format]string{rows.TSV: "\t", rows.CSV: ","}[format]
	chosen, err := rows.ParseColumns(columns, known, nil)
	if err != nil {
		return nil, err
	}
	for i, column := range chosen {
		name := string(column)
		before := separator
		switch {
		case format == rows.JSONL && i == 0:
			before = `{"` + name + `":`
		case format == rows.JSONL:
			before = `,"` + name + `":`
		case i == 0:
			before = ""
		}
		if t.fields, t.before = append(t.fields, fields()[slices.Index(known, name)]), append(t.before, before); separator != "" {
			t.pending = append(t.pending, before+name...)
		}
	}
	if separator != "" {
		t.pending = append(t.pending, '\n')
	}
	return t, nil
}

func (t *Table) text(text []byte) {
	if len(text) == 0 {
		t.missing()
	} else {
		t.pending = t.format.AppendText(t.pending, text)
	}
}

func (t *Table) missing() {
	if t.format == rows.JSONL {
		t.pending = append(t.pending, "null"...)
	}
}

// Write adds a row, with the query that found it.
func (t *Table) Write(w io.Writer, row *Row, q *Query) error {
	if t.Rows++; t.format == rows.FASTA {
		t.appendFASTA(row)
	} else {
		for i, f := range t.fields {
			t.pending = append(t.pending, t.before[i]...)
			if f.name != "proteins" || len(row.Proteins) < flushBytes || t.format != rows.TSV || !rows.IsPlainInTSV(row.Proteins) {
				f.append(t, row, q)
			} else if err := t.writeUncopied(w, row.Proteins); err != nil {
				return err
			}
		}
	}
	if t.format == rows.JSONL {
		t.pending = append(t.pending, '}')
	}
	if t.pending = append(t.pending, '\n'); len(t.pending) < flushBytes {
		return nil
	}
	return t.Flush(w)
}

// writeUncopied is for the names of a peptide that millions of proteins have.
func (t *Table) writeUncopied(w io.Writer, text []byte) error {
	if err := t.Flush(w); err != nil {
		return err
	}
	_, err := w.Write(text)
	return err
}

// appendFASTA names a peptide by its first protein, so that a decoy's name begins
// as search engines expect, and by its number, so that no name comes twice.
func (t *Table) appendFASTA(row *Row) {
	first, others, _ := bytes.Cut(row.Proteins, []byte{Separator})
	t.pending = strconv.AppendInt(append(append(append(t.pending, '>'), first...), '|'), t.Rows, 10)
	if row.Count > 1 {
		t.pending = append(append(t.pending, ' '), others...)
	}
	t.pending = append(append(t.pending, '\n'), row.Sequence...)
}

// Flush writes what Write has held back.
func (t *Table) Flush(w io.Writer) error {
	_, err := w.Write(t.pending)
	t.pending = t.pending[:0]
	return err
}
