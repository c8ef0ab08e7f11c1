package parquet

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"math"
	"math/bits"
	"slices"

	"github.com/klauspost/compress/s2"
	"github.com/parquet-go/parquet-go/encoding/delta"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/pepfleet/pepfleet/internal/format/output"
)

// A row group ends at either limit.
const (
	groupRows  = 128 << 10
	groupBytes = 4 << 20
)

// Schema is what the row groups of a file have in common.
type Schema struct {
	Fields []Field
	// Compression is that of the pages, where Plain stands for Snappy.
	Compression output.Compression
	// SortedBy names the field by which rows ascend, with nulls last, if there is one.
	SortedBy string
}

// chunk is what the footer says of one column of a row group.
// Group.Flush writes a chunk for each column, and then the pages; Writer takes them apart again.
type chunk struct {
	Rows, Nulls int64
	// Size is that of the pages, of which the first DictionarySize bytes are a dictionary's.
	Size, DictionarySize, RawSize int64
	Min, Max                      float64
	Uncompressed                  bool
}

// Group gathers rows, and encodes them for a Writer. It is for one goroutine.
type Group struct {
	// Columns has one for each field.
	Columns []Column

	schema     Schema
	compressor *output.Compressor

	// pages gathers the encoded group. raw and packed hold one page, before and after compression.
	pages, raw, packed []byte
}

// NewGroup returns an empty group.
func NewGroup(schema Schema) (*Group, error) {
	columns := make([]Column, len(schema.Fields))
	for i := range columns {
		columns[i] = Column{labels: map[string]uint32{}, min: math.Inf(1), max: math.Inf(-1)}
	}
	compressor, err := output.NewCompressor(schema.Compression)
	return &Group{Columns: columns, schema: schema, compressor: compressor}, err
}

// Full reports that it is time to Flush.
func (g *Group) Full() bool {
	size := 0
	for i := range g.Columns {
		size += len(g.Columns[i].plain)
	}
	return size >= groupBytes || g.Columns[0].rows >= groupRows
}

// Flush writes the rows, if there are any, and begins anew.
func (g *Group) Flush(w io.Writer) error {
	if g.Columns[0].rows == 0 {
		return nil
	}
	chunks := make([]chunk, len(g.Columns))
	g.pages = g.pages[:0]
	for i := range g.Columns {
		switch err := g.encode(&g.Columns[i], g.schema.Fields[i], &chunks[i]); {
		case err != nil:
			return err
		case chunks[i].Rows != chunks[0].Rows:
			return errors.New("the columns of a row group differ in length")
		}
		g.Columns[i].reset()
	}
	if err := binary.Write(w, binary.LittleEndian, chunks); err != nil {
		return err
	}
	_, err := w.Write(g.pages)
	return err
}

// encode adds a column's pages to g.pages, and describes them in ch.
func (g *Group) encode(c *Column, field Field, ch *chunk) (err error) {
	// To unpack one huge value would take most of the time of the search that finds it.
	isHugeValue := field.Type == String && c.rows == 1 && len(c.plain) > groupBytes
	*ch = chunk{Rows: int64(c.rows), Nulls: int64(len(c.nulls)), Min: c.min, Max: c.max, Uncompressed: field.Uncompressed || isHugeValue}
	page := format.DataPageHeader{
		NumValues:               int32(c.rows),
		Encoding:                storage[field.Type].encoding,
		DefinitionLevelEncoding: format.RLE,
		RepetitionLevelEncoding: format.RLE,
		Statistics:              format.Statistics{NullCount: ch.Nulls},
	}
	g.raw = g.raw[:0]
	if !field.Required {
		g.raw = c.appendLevels(g.raw)
	}
	switch {
	case field.Type == Int32, field.Type == String:
		if field.Type == Int32 && len(c.ints) > 0 {
			ch.Min, ch.Max = float64(slices.Min(c.ints)), float64(slices.Max(c.ints))
		}
		g.packed, err = new(delta.BinaryPackedEncoding).EncodeInt32(g.packed[:0], c.ints)
		g.raw = append(append(g.raw, g.packed...), c.plain...)
	case len(c.labels) > 0:
		dictionary := format.DictionaryPageHeader{NumValues: int32(len(c.labels)), Encoding: format.Plain}
		err = g.addPage(ch, format.PageHeader{Type: format.DictionaryPage, DictionaryPageHeader: thrift.New(dictionary)}, c.plain)
		ch.DictionarySize = ch.Size
		page.Encoding = format.RLEDictionary
		width := bits.Len(uint(len(c.labels)))
		g.raw = append(g.raw, byte(width))
		for _, r := range c.runs {
			g.raw = appendRun(g.raw, r.rows, r.label, (width+7)/8)
		}
	default:
		g.raw = append(g.raw, c.plain...)
	}
	return errors.Join(err, g.addPage(ch, format.PageHeader{Type: format.DataPage, DataPageHeader: thrift.New(page)}, g.raw))
}

// addPage compresses a page, adds it to g.pages behind its header, and counts its size in ch.
func (g *Group) addPage(ch *chunk, header format.PageHeader, raw []byte) (err error) {
	page := raw
	if !ch.Uncompressed {
		if g.packed, err = g.compress(g.packed, raw); err != nil {
			return err
		}
		page = g.packed
	}
	header.UncompressedPageSize, header.CompressedPageSize = int32(len(raw)), int32(len(page))
	header.CRC = int32(crc32.ChecksumIEEE(page))
	head, err := thrift.Marshal(new(thrift.CompactProtocol), &header)
	g.pages = append(append(g.pages, head...), page...)
	ch.Size += int64(len(head) + len(page))
	ch.RawSize += int64(len(head) + len(raw))
	return err
}

// compress returns raw compressed, in buf's memory.
func (g *Group) compress(buf, raw []byte) ([]byte, error) {
	if g.schema.Compression == output.Plain {
		return s2.EncodeSnappy(buf[:cap(buf)], raw), nil
	}
	return g.compressor.Append(buf[:0], raw)
}
