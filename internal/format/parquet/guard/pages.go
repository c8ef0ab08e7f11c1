package guard

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/snappy"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"

	"github.com/pepfleet/pepfleet/internal/format/text"
)

// maxHeldValues bounds the values of the pages that are in memory at once.
const maxHeldValues = 1 << 27

// budget is what the columns of a file share: the bytes and values that they have read so far, and buffers for one page.
type budget struct {
	file                *io.SectionReader
	packed, unpacked    uint64
	heldValues          int64
	packedPage, scratch []byte
}

// spend counts the bytes of a page, and fails if the file has become a decompression bomb.
func (b *budget) spend(packed, unpacked uint64) error {
	b.packed += packed
	b.unpacked += unpacked
	return text.CheckInflation("its pages", b.packed, b.unpacked)
}

// Column reads the pages of one column, and checks each just before the library gets to it.
type Column struct {
	*parquet.Column
	*budget
	pages  parquet.Pages
	chunks []*format.ColumnMetaData
	// chunk is the one being read, through r.
	chunk *format.ColumnMetaData
	r     *bufio.Reader
	// held counts the values of the current page.
	held int64
}

// ReadPage returns the next page of data once it has been checked, or io.EOF.
func (c *Column) ReadPage() (parquet.Page, error) {
	if err := c.checkNext(); err != nil {
		return nil, err
	}
	if c.pages == nil {
		c.pages = c.Pages()
	}
	return c.pages.ReadPage()
}

// checkNext checks the next page of data, and a dictionary before it.
func (c *Column) checkNext() error {
	for {
		if err := c.seekPage(); err != nil {
			return err
		}
		var h format.PageHeader
		if err := thrift.NewDecoder(new(thrift.CompactProtocol).NewReader(c.r)).Decode(&h); err != nil {
			return fmt.Errorf("a page has no header: %s", err.Error())
		}
		if err := c.check(&h); err != nil || h.Type != format.DictionaryPage {
			return err
		}
	}
}

// seekPage moves on to the next chunk at the end of one, and returns io.EOF after the last.
func (c *Column) seekPage() error {
	for {
		if c.r != nil {
			if _, err := c.r.Peek(1); !errors.Is(err, io.EOF) {
				return err
			}
		}
		if len(c.chunks) == 0 {
			return io.EOF
		}
		c.chunk, c.chunks = c.chunks[0], c.chunks[1:]
		start := cmp.Or(c.chunk.DictionaryPageOffset, c.chunk.DataPageOffset)
		c.r = bufio.NewReader(io.NewSectionReader(c.file, start, c.chunk.TotalCompressedSize))
	}
}

var errPageSize = errors.New("a page is not of the size that it claims")

// check reads and unpacks the page behind a header, and compares it with what the header claims.
func (c *Column) check(h *format.PageHeader) (err error) {
	packed, unpacked := int(h.CompressedPageSize), int(h.UncompressedPageSize)
	v2 := h.DataPageHeaderV2.V
	values := int64(max(h.DataPageHeader.V.NumValues, h.DictionaryPageHeader.V.NumValues, v2.NumValues))
	levels := int(v2.RepetitionLevelsByteLength) + int(v2.DefinitionLevelsByteLength) // which are never compressed
	c.heldValues += values - c.held
	c.held = values
	switch {
	case min(v2.RepetitionLevelsByteLength, v2.DefinitionLevelsByteLength, v2.NumNulls) < 0,
		levels > min(packed, unpacked),
		levels > 0 && h.Type != format.DataPageV2,
		int64(packed) > c.file.Size():
		return errPageSize
	case c.heldValues > maxHeldValues:
		return fmt.Errorf("its pages hold over %d values at once; if the file is sound, save it in smaller row groups", maxHeldValues)
	}
	if err := c.spend(uint64(packed), uint64(unpacked)); err != nil {
		return err
	}
	c.packedPage = slices.Grow(c.packedPage[:0], packed)[:packed]
	if _, err := io.ReadFull(c.r, c.packedPage); err != nil {
		return errPageSize
	}
	data := c.packedPage[levels:]
	if isPlain := h.Type == format.DataPageV2 && v2.IsCompressed.Valid && !v2.IsCompressed.V; !isPlain && len(data) > 0 {
		c.scratch = slices.Grow(c.scratch[:0], unpacked-levels)
		if data, err = unpack(c.scratch[:unpacked-levels], data, c.chunk.Codec); err != nil {
			return errPageSize
		}
	}
	return c.checkCounts(h, values, c.packedPage[:levels], data)
}

// unpack decompresses data into room, and fails if it does not fit.
func unpack(room, data []byte, codec format.CompressionCodec) ([]byte, error) {
	switch codec {
	case format.Snappy:
		if n, err := snappy.DecodedLen(data); err != nil || n > len(room) {
			return nil, errPageSize
		}
		return snappy.Decode(room, data)
	case format.Gzip:
		r, err := gzip.NewReader(bytes.NewReader(data))
		if err != nil {
			return nil, err
		}
		return readInto(room, r)
	case format.Brotli:
		return readInto(room, brotli.NewReader(bytes.NewReader(data)))
	case format.Zstd:
		return cappedZstd().DecodeAll(data, room[:0:len(room)])
	case format.Lz4Raw:
		n, err := lz4.UncompressBlock(data, room)
		return room[:n], err
	default:
		return data, nil // not compressed, or in a way that the library refuses
	}
}

// readInto reads all of r, and fails if that does not fit into room.
func readInto(room []byte, r io.Reader) ([]byte, error) {
	unpacked := bytes.NewBuffer(room[:0])
	if _, err := io.CopyN(unpacked, r, int64(len(room))+1); !errors.Is(err, io.EOF) {
		return nil, errPageSize
	}
	return unpacked.Bytes(), nil
}

// cappedZstd writes no more than there is room for.
var cappedZstd = sync.OnceValue(func() *zstd.Decoder {
	decoder, _ := zstd.NewReader(nil, zstd.WithDecodeAllCapLimit(true)) // fails only for a bad option
	return decoder
})
