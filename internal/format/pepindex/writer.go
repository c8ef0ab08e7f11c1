package pepindex

import (
	"encoding/json"
	"io"
	"strconv"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress/zstd"
)

// record is the schema. It keeps to plain encoding, which every reader of Parquet knows.
type record struct {
	Sequence  string   `parquet:"sequence,plain"`
	Mass      *float64 `parquet:"mass,plain"`
	Proteins  string   `parquet:"proteins,plain"`
	Count     int32    `parquet:"n_proteins,plain"`
	Unique    bool     `parquet:"is_unique,plain"`
	Decoy     bool     `parquet:"is_decoy,plain"`
	Spellings string   `parquet:"spellings,plain"`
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
	// batchRows are handed to the library at once.
	batchRows = 512

	// In a file's metadata: the format's version, and the Range of each row group.
	versionKey = "pepfleet.index.version"
	groupsKey  = "pepfleet.index.groups"
)

// Writer writes parts, one after the other.
type Writer struct {
	codec  zstd.Codec
	file   *parquet.Writer
	out    countingWriter
	values [columns][]parquet.Value

	rows   int64
	groups []Range
	// filled is the bytes of the open row group.
	filled int
}

// Begin starts a part.
func (w *Writer) Begin(out io.Writer) {
	w.out, w.rows, w.groups, w.filled = countingWriter{w: out}, 0, []Range{}, 0
	w.codec.Level = zstd.SpeedFastest
	w.file = parquet.NewWriter(&w.out, parquet.NewSchema("peptide", parquet.SchemaOf(record{})),
		parquet.Compression(&w.codec), parquet.DataPageVersion(1), parquet.DataPageStatistics(false),
		parquet.CreatedBy("pepfleet-index", strconv.Itoa(Version)+".0.0", "parquet-go"),
		parquet.KeyValueMetadata(versionKey, strconv.Itoa(Version)),
		parquet.SkipPageBounds("sequence"), parquet.SkipPageBounds("proteins"), parquet.SkipPageBounds("spellings"),
		parquet.SortingWriterConfig(parquet.SortingColumns(parquet.Ascending("mass"))))
}

// Write adds rows, which must come in order.
func (w *Writer) Write(rows []Row) error {
	for i := range rows {
		row := &rows[i]
		size := rowOverhead + len(row.Sequence) + len(row.Proteins) + len(row.Spellings)
		// A huge row gets a group to itself, so that searches for its neighbours stay fast.
		if w.filled > 0 && w.filled+size > groupBytes {
			if err := w.endGroup(); err != nil {
				return err
			}
		}
		if w.filled == 0 {
			w.groups = append(w.groups, Range{First: row.Key})
		}
		w.groups[len(w.groups)-1].Last = row.Key
		w.filled += size
		if w.add(row); len(w.values[0]) == batchRows {
			if err := w.handOver(); err != nil {
				return err
			}
		}
	}
	w.rows += int64(len(rows))
	return w.handOver()
}

func (w *Writer) add(row *Row) {
	v := &w.values
	mass := parquet.NullValue()
	if daltons, has := row.Key.Daltons(); has {
		mass = parquet.DoubleValue(daltons).Level(0, 1, massColumn)
	}
	v[sequenceColumn] = append(v[sequenceColumn], parquet.ByteArrayValue(row.Sequence))
	v[massColumn] = append(v[massColumn], mass)
	v[proteinsColumn] = append(v[proteinsColumn], parquet.ByteArrayValue(row.Proteins))
	v[countColumn] = append(v[countColumn], parquet.Int32Value(row.Count))
	v[uniqueColumn] = append(v[uniqueColumn], parquet.BooleanValue(row.Unique()))
	v[decoyColumn] = append(v[decoyColumn], parquet.BooleanValue(row.Decoy))
	v[spellingsColumn] = append(v[spellingsColumn], parquet.ByteArrayValue(row.Spellings))
}

func (w *Writer) handOver() error {
	for i, column := range w.file.ColumnWriters() {
		values := w.values[i]
		if w.values[i] = values[:0]; len(values) == 0 {
			continue
		}
		_, err := column.WriteRowValues(values)
		if clear(values); err != nil {
			return err
		}
	}
	return nil
}

func (w *Writer) endGroup() error {
	if err := w.handOver(); err != nil {
		return err
	}
	w.filled = 0
	return w.file.Flush()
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
