package parquet

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"slices"

	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/pepfleet/pepfleet/internal/format/output"
)

const magic = "PAR1"

// Writer joins what Groups flush into one file. It never seeks, writes nothing
// before the first group, and keeps 64 bytes for each column of each group.
type Writer struct {
	w        io.Writer
	schema   Schema
	chunks   []chunk
	metadata []format.KeyValue
	// head gathers the next group's chunks; left is what is still to come of the last one's pages.
	head []byte
	left int64
}

// NewWriter needs the schema of the groups.
func NewWriter(w io.Writer, schema Schema) *Writer {
	return &Writer{w: w, schema: schema, head: make([]byte, 0, len(schema.Fields)*binary.Size(chunk{}))}
}

// Write takes the groups' bytes in pieces of any size.
func (w *Writer) Write(p []byte) (n int, err error) {
	for n < len(p) && err == nil {
		rest := p[n:]
		if w.left > 0 {
			rest = rest[:min(int64(len(rest)), w.left)]
			w.left -= int64(len(rest))
			_, err = w.w.Write(rest)
		} else {
			rest = rest[:min(len(rest), cap(w.head)-len(w.head))]
			if w.head = append(w.head, rest...); len(w.head) == cap(w.head) {
				err = w.beginGroup()
			}
		}
		n += len(rest)
	}
	return n, err
}

func (w *Writer) beginGroup() error {
	chunks := make([]chunk, len(w.schema.Fields))
	if _, err := binary.Decode(w.head, binary.LittleEndian, chunks); err != nil {
		return err
	}
	for _, ch := range chunks {
		w.left += ch.Size
	}
	err := w.begin()
	w.chunks, w.head = append(w.chunks, chunks...), w.head[:0]
	return err
}

func (w *Writer) begin() (err error) {
	if w.chunks == nil {
		_, err = io.WriteString(w.w, magic)
	}
	return err
}

// Note adds a key and its value to the footer.
func (w *Writer) Note(key, value string) {
	w.metadata = append(w.metadata, format.KeyValue{Key: key, Value: value})
}

// Close writes the footer. It does not close the underlying writer.
func (w *Writer) Close() error {
	if w.left != 0 || len(w.head) > 0 {
		return errors.New("a Parquet row group is incomplete")
	}
	before, after, err := w.footerEnds()
	if err = errors.Join(err, w.begin()); err != nil {
		return err
	}
	out, size := bufio.NewWriter(w.w), 0
	put := func(p []byte) {
		size += len(p)
		_, _ = out.Write(p) // Flush has the error
	}
	put(before)
	offset, ordinal := int64(len(magic)), 0
	for chunks := range slices.Chunk(w.chunks, len(w.schema.Fields)) {
		group := w.describeGroup(chunks, offset)
		group.Ordinal = int16(min(ordinal, math.MaxInt16))
		encoded, err := thrift.Marshal(new(thrift.CompactProtocol), &group)
		if err != nil {
			return err
		}
		put(encoded)
		offset, ordinal = offset+group.TotalCompressedSize, ordinal+1
	}
	put(after)
	put(append(binary.LittleEndian.AppendUint32(nil, uint32(size)), magic...))
	return out.Flush()
}

// footerEnds returns what comes before and after the footer's row groups,
// which would take ten times the memory if they were all described at once.
func (w *Writer) footerEnds() (before, after []byte, err error) {
	type opening struct {
		Version int32                              `thrift:"1,required"`
		Schema  thrift.Slice[format.SchemaElement] `thrift:"2,required"`
		NumRows int64                              `thrift:"3,required"`
	}
	file := format.FileMetaData{Version: 2, CreatedBy: "pepfleet", RowGroups: []format.RowGroup{}, KeyValueMetadata: w.metadata}
	file.Schema = append(file.Schema, format.SchemaElement{Name: "schema", NumChildren: thrift.New(int32(len(w.schema.Fields)))})
	for _, field := range w.schema.Fields {
		file.Schema = append(file.Schema, field.element())
		file.ColumnOrders = append(file.ColumnOrders, format.ColumnOrder{Value: &format.TypeDefinedOrder{}})
	}
	groups := len(w.chunks) / len(w.schema.Fields)
	for i := range groups {
		file.NumRows += w.chunks[i*len(w.schema.Fields)].Rows
	}
	start, startErr := thrift.Marshal(new(thrift.CompactProtocol), &opening{file.Version, file.Schema, file.NumRows})
	whole, err := thrift.Marshal(new(thrift.CompactProtocol), &file)
	if err = errors.Join(startErr, err); err != nil {
		return nil, nil, err
	}
	// Where start has its closing byte, whole names the next field, and then has one byte for the empty list.
	const listOfStructs = 0xfc
	return binary.AppendUvarint(append(slices.Clone(whole[:len(start)]), listOfStructs), uint64(groups)), whole[len(start)+1:], nil
}

func (t Type) physical() format.Type {
	return [...]format.Type{Int32: format.Int32, Double: format.Double, Text: format.ByteArray, Label: format.ByteArray, String: format.ByteArray, Bool: format.Boolean}[t]
}

// encoding is that of values that have no dictionary.
func (t Type) encoding() format.Encoding {
	switch t {
	case Int32:
		return format.DeltaBinaryPacked
	case String:
		return format.DeltaLengthByteArray
	default:
		return format.Plain
	}
}

func (f Field) element() format.SchemaElement {
	e := format.SchemaElement{Name: f.Name, Type: thrift.New(f.Type.physical()), RepetitionType: thrift.New(format.Optional)}
	if f.Required {
		e.RepetitionType = thrift.New(format.Required)
	}
	if f.Type.physical() == format.ByteArray {
		e.ConvertedType, e.LogicalType.Value = thrift.New(deprecated.UTF8), &format.StringType{}
	}
	return e
}

func (w *Writer) describeGroup(chunks []chunk, offset int64) format.RowGroup {
	codec := map[output.Compression]format.CompressionCodec{output.Plain: format.Snappy, output.Gzip: format.Gzip, output.Zstd: format.Zstd}[w.schema.Compression]
	group := format.RowGroup{NumRows: chunks[0].Rows, FileOffset: offset}
	for i, ch := range chunks {
		field := w.schema.Fields[i]
		column := format.ColumnMetaData{
			Type: field.Type.physical(), Encoding: []format.Encoding{format.RLE, field.Type.encoding()}, PathInSchema: []string{field.Name}, Codec: codec,
			NumValues: ch.Rows, TotalUncompressedSize: ch.RawSize, TotalCompressedSize: ch.Size,
			DataPageOffset: offset + ch.DictionarySize, Statistics: ch.statistics(field.Type),
		}
		if ch.DictionarySize > 0 {
			column.DictionaryPageOffset, column.Encoding = offset, append(column.Encoding, format.RLEDictionary)
		}
		if ch.Uncompressed {
			column.Codec = format.Uncompressed
		}
		if field.Name == w.schema.SortedBy {
			group.SortingColumns = []format.SortingColumn{{ColumnIdx: int32(i)}}
		}
		group.Columns = append(group.Columns, format.ColumnChunk{MetaData: column})
		group.TotalByteSize, group.TotalCompressedSize, offset = group.TotalByteSize+ch.RawSize, group.TotalCompressedSize+ch.Size, offset+ch.Size
	}
	return group
}

// statistics let readers skip row groups by a range of numbers.
func (ch chunk) statistics(kind Type) format.Statistics {
	encode := func(v, zero float64) []byte {
		if kind == Int32 {
			return binary.LittleEndian.AppendUint32(nil, uint32(int32(v)))
		}
		if v == 0 { // the range must hold zeros of either sign
			v = zero
		}
		return binary.LittleEndian.AppendUint64(nil, math.Float64bits(v))
	}
	s := format.Statistics{NullCount: ch.Nulls}
	if ch.Min <= ch.Max {
		s.MinValue, s.MaxValue = encode(ch.Min, math.Copysign(0, -1)), encode(ch.Max, 0)
	}
	return s
}
