package rows

import (
	"bytes"
	"io"
	"strconv"

	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/format/pepindex"
	"github.com/pepfleet/pepfleet/internal/format/table"
)

// flushBytes is how much a Table holds back.
const flushBytes = 256 << 10

// Table writes the rows of mass or of an index as text, one at a time.
type Table struct {
	// Rows counts those that were written.
	Rows int64

	encoder
	kind    column.Table
	out     io.Writer
	columns []column.Column
	fields  []field
	end     string
	// header waits for the first row, so that a failure before that row writes nothing.
	header []byte
	// pending has the whole rows that are not yet written.
	pending []byte
}

// NewTable returns a table of TSV, CSV or JSON Lines. The rows of an index can also be FASTA, which ignores the columns.
func NewTable(out io.Writer, kind column.Table, format Format, columns []column.Column) *Table {
	names := column.Names(columns)
	t := &Table{encoder: newEncoder(format, len(columns)), kind: kind, out: out, columns: columns, header: format.header(names)}
	t.fields, t.end = format.fields(names)
	// The index commands leave a missing value empty even where it is the only one on its line.
	if kind == column.IndexTable && format == CSV {
		t.missing = ""
	}
	return t
}

// Write adds a row. If a column cannot be filled, it returns the reason and adds nothing.
func (t *Table) Write(row *column.Row) error {
	whole := len(t.pending)
	if t.Rows == 0 {
		t.pending = append(t.pending, t.header...)
	}
	if t.format == FASTA {
		t.appendFASTA(row.Entry)
	} else if err := t.appendFields(row); err != nil {
		return err
	}
	if row.Err != nil {
		t.pending = t.pending[:whole]
		return row.Err
	}
	t.pending = append(t.pending, t.end...)
	t.Rows++
	if len(t.pending) < flushBytes {
		return nil
	}
	return t.Flush()
}

func (t *Table) appendFields(row *column.Row) error {
	// Millions of proteins can have one peptide. Their names go straight to the output, which saves the memory of a copy.
	hasHugeList := row.Entry != nil && len(row.Entry.Proteins) >= flushBytes && t.format == TSV && table.IsPlainInTSV(row.Entry.Proteins)
	for i := range t.columns {
		t.pending = append(t.pending, t.fields[i].before...)
		if !hasHugeList || t.columns[i].Name != column.Proteins {
			t.pending = t.appendValue(t.pending, &t.columns[i], row)
			continue
		}
		if err := t.Flush(); err != nil {
			return err
		}
		if _, err := t.out.Write(row.Entry.Proteins); err != nil {
			return err
		}
	}
	return nil
}

// appendFASTA names a peptide by its first protein, so that a decoy's name begins as search engines expect,
// and by its number, so that no name comes twice.
func (t *Table) appendFASTA(entry *pepindex.Row) {
	first, others, _ := bytes.Cut(entry.Proteins, []byte{pepindex.Separator})
	text := append(append(t.pending, '>'), first...)
	text = strconv.AppendInt(append(text, '|'), t.Rows+1, 10)
	if entry.Count > 1 {
		text = append(append(text, ' '), others...)
	}
	t.pending = append(append(text, '\n'), entry.Sequence...)
}

// Flush writes the rows that Write has held back.
func (t *Table) Flush() error {
	// An index's table may be empty, without even a header. The empty write then gives a compressed file the one member that it needs.
	if len(t.pending) == 0 && t.kind != column.IndexTable {
		return nil
	}
	_, err := t.out.Write(t.pending)
	t.pending = t.pending[:0]
	return err
}

// Finish is the last Flush. It gives a table without rows its header.
func (t *Table) Finish() error {
	if t.Rows == 0 {
		t.pending = t.header
	}
	return t.Flush()
}
