package parquet

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/pepfleet/pepfleet/internal/format/output"
)

// footerOpening is the fields of format.FileMetaData that come before its row groups.
type footerOpening struct {
	Version int32                              `thrift:"1,required"`
	Schema  thrift.Slice[format.SchemaElement] `thrift:"2,required"`
	NumRows int64                              `thrift:"3,required"`
}

// listOfStructs is how Thrift begins a list of structures whose length follows.
const listOfStructs = 0xfc

// footerEnds returns what comes before and after the footer's row groups,
// which would take ten times the memory if they were all described at once.
func (w *Writer) footerEnds() (before, after []byte, err error) {
	file := format.FileMetaData{
		Version:          2,
		CreatedBy:        "pepfleet",
		Schema:           []format.SchemaElement{{Name: "schema", NumChildren: thrift.New(int32(len(w.schema.Fields)))}},
		RowGroups:        []format.RowGroup{},
		KeyValueMetadata: w.metadata,
	}
	for _, field := range w.schema.Fields {
		file.Schema = append(file.Schema, field.element())
		file.ColumnOrders = append(file.ColumnOrders, format.ColumnOrder{Value: &format.TypeDefinedOrder{}})
	}
	groups := w.groups()
	for _, chunks := range groups {
		file.NumRows += chunks[0].Rows
	}
	opening, openingErr := thrift.Marshal(new(thrift.CompactProtocol), &footerOpening{file.Version, file.Schema, file.NumRows})
	whole, err := thrift.Marshal(new(thrift.CompactProtocol), &file)
	if err = errors.Join(openingErr, err); err != nil {
		return nil, nil, err
	}
	// Where opening has its closing byte, whole names the next field, and then has one byte for the empty list.
	before = slices.Concat(whole[:len(opening)], []byte{listOfStructs}, binary.AppendUvarint(nil, uint64(len(groups))))
	return before, whole[len(opening)+1:], nil
}

func (f Field) element() format.SchemaElement {
	e := format.SchemaElement{Name: f.Name, Type: thrift.New(storage[f.Type].physical), RepetitionType: thrift.New(format.Optional)}
	if f.Required {
		e.RepetitionType = thrift.New(format.Required)
	}
	if storage[f.Type].physical == format.ByteArray {
		e.ConvertedType = thrift.New(deprecated.UTF8)
		e.LogicalType.Value = &format.StringType{}
	}
	return e
}

var codecs = map[output.Compression]format.CompressionCodec{
	output.Plain: format.Snappy,
	output.Gzip:  format.Gzip,
	output.Zstd:  format.Zstd,
}

// describeGroup returns the footer's entry for a row group whose pages begin at offset.
func (w *Writer) describeGroup(ordinal int, chunks []chunk, offset int64) format.RowGroup {
	group := format.RowGroup{NumRows: chunks[0].Rows, FileOffset: offset, Ordinal: int16(min(ordinal, math.MaxInt16))}
	for i, ch := range chunks {
		field := w.schema.Fields[i]
		column := ch.describe(field, codecs[w.schema.Compression], offset+group.TotalCompressedSize)
		group.Columns = append(group.Columns, format.ColumnChunk{MetaData: column})
		group.TotalByteSize += ch.RawSize
		group.TotalCompressedSize += ch.Size
		if field.Name == w.schema.SortedBy {
			group.SortingColumns = []format.SortingColumn{{ColumnIdx: int32(i)}}
		}
	}
	return group
}

func (ch chunk) describe(field Field, codec format.CompressionCodec, offset int64) format.ColumnMetaData {
	column := format.ColumnMetaData{
		Type:                  storage[field.Type].physical,
		Encoding:              []format.Encoding{format.RLE, storage[field.Type].encoding},
		PathInSchema:          []string{field.Name},
		Codec:                 codec,
		NumValues:             ch.Rows,
		TotalUncompressedSize: ch.RawSize,
		TotalCompressedSize:   ch.Size,
		DataPageOffset:        offset + ch.DictionarySize,
		Statistics:            format.Statistics{NullCount: ch.Nulls},
	}
	if ch.DictionarySize > 0 {
		column.DictionaryPageOffset = offset
		column.Encoding = append(column.Encoding, format.RLEDictionary)
	}
	if ch.Uncompressed {
		column.Codec = format.Uncompressed
	}
	if ch.Min <= ch.Max { // the bounds let readers skip a row group
		column.Statistics.MinValue = field.Type.encodeBound(ch.Min, -1)
		column.Statistics.MaxValue = field.Type.encodeBound(ch.Max, +1)
	}
	return column
}

// encodeBound encodes the least or greatest value of a column.
// A zero takes the given sign, since the range must hold zeros of either sign.
func (t Type) encodeBound(bound, signOfZero float64) []byte {
	switch {
	case t == Int32:
		return binary.LittleEndian.AppendUint32(nil, uint32(int32(bound)))
	case bound == 0:
		bound = math.Copysign(0, signOfZero)
	}
	return binary.LittleEndian.AppendUint64(nil, math.Float64bits(bound))
}
