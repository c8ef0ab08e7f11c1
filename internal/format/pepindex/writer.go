package pepindex

import (
	"cmp"
	"encoding/json"
	"io"
	"strconv"

	"github.com/pepfleet/pepfleet/internal/format/parquet"
)

func schema() parquet.Schema {
	return parquet.Schema{SortedBy: "mass", Fields: []parquet.Field{
		sequenceColumn:  {Name: "sequence", Type: parquet.String, Required: true, Uncompressed: true},
		massColumn:      {Name: "mass", Type: parquet.Double},
		proteinsColumn:  {Name: "proteins", Type: parquet.String, Required: true},
		countColumn:     {Name: "n_proteins", Type: parquet.Int32, Required: true},
		uniqueColumn:    {Name: "is_unique", Type: parquet.Bool, Required: true},
		decoyColumn:     {Name: "is_decoy", Type: parquet.Bool, Required: true},
		spellingsColumn: {Name: "spellings", Type: parquet.String, Required: true},
	}}
}

// StoredColumns lists the columns of an index's files, in their order.
func StoredColumns() []string {
	var names []string
	for _, field := range schema().Fields {
		names = append(names, field.Name)
	}
	return names
}

// These are the places of the columns in a file.
const (
	sequenceColumn = iota
	massColumn
	proteinsColumn
	countColumn
	uniqueColumn
	decoyColumn
	spellingsColumn
	columnCount
)

const (
	// groupBytes is the size of a row group, which is what a search reads.
	groupBytes = 1 << 20
	// rowOverhead is what a row takes beside its text.
	rowOverhead = 24

	// Under these keys, a file's metadata has the format's version and the Range of each row group.
	versionKey = "pepfleet.index.version"
	groupsKey  = "pepfleet.index.groups"
)

// Writer writes parts, one after the other.
type Writer struct {
	file  *parquet.Writer
	group *parquet.Group

	rows   int64
	groups []Range
	// filled is the bytes of the open row group.
	filled int
}

// Begin starts a part. The one before it must have ended.
func (w *Writer) Begin(out io.Writer) {
	*w = Writer{file: parquet.NewWriter(out, schema()), group: w.group, groups: []Range{}}
	if w.group == nil {
		// NewGroup fails only for an unknown compression.
		w.group, _ = parquet.NewGroup(schema())
	}
}

// Write adds rows, which must come in order.
func (w *Writer) Write(rows []Row) error {
	w.rows += int64(len(rows))
	c := w.group.Columns[:columnCount]
	for i := range rows {
		row := &rows[i]
		size := rowOverhead + len(row.Sequence) + len(row.Proteins) + len(row.Spellings)
		// A group ends before the row that would overfill it. So a huge row is alone, and searches for its neighbours stay fast.
		if w.filled == 0 || w.filled+size > groupBytes {
			if err := w.group.Flush(w.file); err != nil {
				return err
			}
			w.filled = 0
			w.groups = append(w.groups, Range{First: row.Key})
		}
		w.filled += size
		w.groups[len(w.groups)-1].Last = row.Key

		if daltons, has := row.Key.Daltons(); has {
			c[massColumn].AddDouble(daltons)
		} else {
			c[massColumn].AddNull()
		}
		c[sequenceColumn].AddString(row.Sequence)
		c[proteinsColumn].AddString(row.Proteins)
		c[countColumn].AddInt(row.Count)
		c[uniqueColumn].AddBool(row.Unique())
		c[decoyColumn].AddBool(row.Decoy)
		c[spellingsColumn].AddString(row.Spellings)
	}
	return nil
}

// End finishes the part, and describes its rows and their keys.
func (w *Writer) End() (Part, error) {
	groups, err := json.Marshal(w.groups)
	if err = cmp.Or(err, w.group.Flush(w.file)); err != nil {
		return Part{}, err
	}
	w.file.Note(versionKey, strconv.Itoa(Version))
	w.file.Note(groupsKey, string(groups))
	part := Part{Rows: w.rows}
	if w.rows > 0 {
		part.Range = overall(w.groups)
	}
	return part, w.file.Close()
}
