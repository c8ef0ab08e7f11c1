package pepindex

import (
	"cmp"
	"encoding/json"
	"io"
	"slices"
	"strconv"

	"github.com/klauspost/compress/s2"
	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress/snappy"
)

// record is the schema. Sequences have no repeats for Snappy to find.
type record struct {
	Sequence  string   `parquet:"sequence,uncompressed"`
	Mass      *float64 `parquet:"mass,plain"`
	Proteins  string   `parquet:"proteins"`
	Count     int32    `parquet:"n_proteins,plain"`
	Unique    bool     `parquet:"is_unique,plain"`
	Decoy     bool     `parquet:"is_decoy,plain"`
	Spellings string   `parquet:"spellings"`
}

// The places of record's fields.
const (
	sequenceColumn = iota
	massColumn
	proteinsColumn
	countColumn
	uniqueColumn
	decoyColumn
	spellingsColumn
	columns
)

const (
	// groupBytes is the size of a row group, which is what a search reads.
	groupBytes = 1 << 20
	// rowOverhead is what a row takes beside its text.
	rowOverhead = 24

	// In a file's metadata: the format's version, and the Range of each row group.
	versionKey = "pepfleet.index.version"
	groupsKey  = "pepfleet.index.groups"
)

// fastSnappy takes a fraction of the time of the library's, which searches harder for matches.
type fastSnappy struct{ snappy.Codec }

func (*fastSnappy) Encode(dst, src []byte) ([]byte, error) {
	return s2.EncodeSnappy(dst[:cap(dst)], src), nil
}

// Writer writes parts, one after the other.
type Writer struct {
	file   *parquet.GenericWriter[record]
	out    countingWriter
	values []parquet.Value

	rows   int64
	groups []Range
	// filled is the bytes of the open row group, and members its rows.
	filled, members int
}

// Begin starts a part.
func (w *Writer) Begin(out io.Writer) {
	*w = Writer{out: countingWriter{w: out}, values: w.values, groups: []Range{}}
	w.file = parquet.NewGenericWriter[record](&w.out, parquet.NewSchema("peptide", parquet.SchemaOf(record{})),
		parquet.Compression(new(fastSnappy)), parquet.WriteBufferSize(256<<10),
		parquet.DataPageVersion(1), parquet.DataPageStatistics(false),
		parquet.CreatedBy("pepfleet-index", strconv.Itoa(Version)+".0.0", "parquet-go"),
		parquet.KeyValueMetadata(versionKey, strconv.Itoa(Version)),
		parquet.SkipPageBounds("sequence"), parquet.SkipPageBounds("proteins"), parquet.SkipPageBounds("spellings"),
		parquet.SortingWriterConfig(parquet.SortingColumns(parquet.Ascending("mass"))))
}

// Write adds rows, which must come in order. Some hundreds at a time are best.
func (w *Writer) Write(rows []Row) error {
	w.rows += int64(len(rows))
	from := 0
	for i := range rows {
		row := &rows[i]
		size := rowOverhead + len(row.Sequence) + len(row.Proteins) + len(row.Spellings)
		// A huge row begins a group, so that searches for its neighbours stay fast. It
		// gets one companion, since the library copies a page of one value once more.
		if w.members > 1 && w.filled+size > groupBytes {
			if err := cmp.Or(w.writeColumns(rows[from:i]), w.file.Flush()); err != nil {
				return err
			}
			w.filled, w.members, from = 0, 0, i
		}
		if w.members == 0 {
			w.groups = append(w.groups, Range{First: row.Key})
		}
		w.groups[len(w.groups)-1].Last = row.Key
		w.filled, w.members = w.filled+size, w.members+1
	}
	return w.writeColumns(rows[from:])
}

func (w *Writer) writeColumns(rows []Row) error {
	w.values = slices.Grow(w.values[:0], len(rows))[:len(rows)]
	for number, column := range w.file.ColumnWriters() {
		for i := range rows {
			switch row, value := &rows[i], &w.values[i]; number {
			case sequenceColumn:
				*value = parquet.ByteArrayValue(row.Sequence)
			case massColumn:
				if daltons, has := row.Key.Daltons(); has {
					*value = parquet.DoubleValue(daltons).Level(0, 1, massColumn)
				} else {
					*value = parquet.NullValue()
				}
			case proteinsColumn:
				*value = parquet.ByteArrayValue(row.Proteins)
			case countColumn:
				*value = parquet.Int32Value(row.Count)
			case uniqueColumn:
				*value = parquet.BooleanValue(row.Unique())
			case decoyColumn:
				*value = parquet.BooleanValue(row.Decoy)
			case spellingsColumn:
				*value = parquet.ByteArrayValue(row.Spellings)
			}
		}
		if _, err := column.WriteRowValues(w.values); err != nil {
			return err
		}
	}
	return nil
}

// End finishes the part, and describes all of it but its name.
func (w *Writer) End() (Part, error) {
	groups, err := json.Marshal(w.groups)
	if err != nil {
		return Part{}, err
	}
	w.file.SetKeyValueMetadata(groupsKey, string(groups))
	err = w.file.Close()
	part := Part{Rows: w.rows, Bytes: w.out.written}
	if w.file = nil; w.rows > 0 {
		part.Range = Range{w.groups[0].First, w.groups[len(w.groups)-1].Last}
	}
	return part, err
}

type countingWriter struct {
	w       io.Writer
	written int64
}

func (c *countingWriter) Write(p []byte) (int, error) {
	n, err := c.w.Write(p)
	c.written += int64(n)
	return n, err
}
