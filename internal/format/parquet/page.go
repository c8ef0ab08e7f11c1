package parquet

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"math"
	"slices"

	"github.com/klauspost/compress/s2"
	"github.com/parquet-go/parquet-go/encoding/delta"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/pepfleet/pepfleet/internal/format/parquet/guard"
	"github.com/pepfleet/pepfleet/internal/hugepage"
)

// Page reads a column of a row group as a Group wrote it with Snappy: one page, without a dictionary.
// The library would copy the values twice more, which is most of the time for a large one.
type Page struct {
	rows        int
	data        []byte
	packed, raw []byte
}

// maxSnappyRatio is the most that Snappy can shrink data: a copy of 64 bytes takes at least 2.
const maxSnappyRatio = 32

var errPage = errors.New("a page is not as it was written")

// Read loads the page of a chunk of so many rows. What came from the one before is no longer valid.
func (p *Page) Read(file *io.SectionReader, chunk *format.ColumnMetaData, rows int) (err error) {
	defer guard.Contain(&err)
	if chunk.TotalCompressedSize < 0 || chunk.TotalCompressedSize > file.Size() {
		return errPage
	}
	p.packed = resized(p.packed, int(chunk.TotalCompressedSize))
	if _, err := file.ReadAt(p.packed, chunk.DataPageOffset); err != nil {
		return err
	}
	var h format.PageHeader
	r := bytes.NewReader(p.packed)
	err = thrift.NewDecoder(new(thrift.CompactProtocol).NewReader(r)).Decode(&h)
	p.rows = rows
	p.data = p.packed[len(p.packed)-r.Len():]
	if err != nil || int(h.DataPageHeader.V.NumValues) != rows || h.CRC != int32(crc32.ChecksumIEEE(p.data)) {
		return errPage
	}
	if chunk.Codec == format.Snappy {
		size, err := s2.DecodedLen(p.data)
		if err != nil || size/maxSnappyRatio > len(p.data) {
			return errPage
		}
		p.raw = resized(p.raw, size)
		if p.data, err = s2.Decode(p.raw, p.data); err != nil {
			return errPage
		}
	}
	if len(p.data) != int(h.UncompressedPageSize) {
		return errPage
	}
	return nil
}

func resized(buf []byte, size int) []byte {
	if cap(buf) < size {
		return hugepage.Make[byte](size + min(size/8, groupBytes))[:size]
	}
	return buf[:size]
}

// Ints returns the values of a required column of Int32, in dst's memory.
func (p *Page) Ints(dst []int32) (_ []int32, err error) {
	defer guard.Contain(&err)
	if _, fit := guard.SkipDeltas(p.data, uint64(p.rows)); !fit {
		return nil, errPage
	}
	dst, err = new(delta.BinaryPackedEncoding).DecodeInt32(dst[:0], p.data)
	if err != nil || len(dst) != p.rows {
		return nil, errPage
	}
	return dst, nil
}

// Strings returns the values of a column of String. text has them end to end, in the
// page's memory. ends has the offset at which each one ends, in dst's memory.
func (p *Page) Strings(dst []int32) (text []byte, ends []int32, err error) {
	if ends, err = p.Ints(dst); err != nil {
		return nil, nil, err
	}
	end := 0
	for i, length := range ends {
		end += int(length)
		if length < 0 || end > len(p.data) {
			return nil, nil, errPage
		}
		ends[i] = int32(end)
	}
	return p.data[len(p.data)-end:], ends, nil
}

// Doubles visits the values of an optional column of Double, and skips its nulls.
func (p *Page) Doubles(visit func(float64)) error {
	if len(p.data) < 4 {
		return errPage
	}
	start := 4 + int64(binary.LittleEndian.Uint32(p.data)) // past the definition levels and their size
	if size := int64(len(p.data)) - start; size < 0 || size%8 != 0 || size/8 > int64(p.rows) {
		return errPage
	}
	for value := range slices.Chunk(p.data[start:], 8) {
		visit(math.Float64frombits(binary.LittleEndian.Uint64(value)))
	}
	return nil
}

// Bools returns the values of a column of Bool, in dst's memory.
func (p *Page) Bools(dst []bool) ([]bool, error) {
	if len(p.data) != (p.rows+7)/8 {
		return nil, errPage
	}
	dst = dst[:0]
	for i := range p.rows {
		dst = append(dst, p.data[i/8]>>(i%8)&1 != 0)
	}
	return dst, nil
}
