package guard

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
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

// budget is what the columns of a file share.
type budget struct {
	file                *io.SectionReader
	packed, unpacked    uint64
	heldValues          int64
	packedPage, scratch []byte
}

func (b *budget) spend(packed, unpacked uint64) error {
	b.packed, b.unpacked = b.packed+packed, b.unpacked+unpacked
	return text.CheckInflation("its pages", b.packed, b.unpacked)
}

// Column walks its pages one step ahead of the library.
type Column struct {
	*parquet.Column
	*budget
	pages  parquet.Pages
	chunks []*format.ColumnMetaData
	// chunk is the one being read, through r.
	chunk *format.ColumnMetaData
	r     *bufio.Reader
	held  int64
}

// ReadPage returns the next page of data once it has been tried, or io.EOF.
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
		start := c.chunk.DataPageOffset
		if c.chunk.DictionaryPageOffset != 0 {
			start = c.chunk.DictionaryPageOffset
		}
		c.r = bufio.NewReader(io.NewSectionReader(c.file, start, c.chunk.TotalCompressedSize))
	}
}

var errPageSize = errors.New("a page is not of the size that it claims")

func (c *Column) check(h *format.PageHeader) error {
	packed, unpacked, v2 := int(h.CompressedPageSize), int(h.UncompressedPageSize), h.DataPageHeaderV2.V
	values := int64(max(h.DataPageHeader.V.NumValues, h.DictionaryPageHeader.V.NumValues, v2.NumValues))
	levels := int(v2.RepetitionLevelsByteLength) + int(v2.DefinitionLevelsByteLength) // which are never compressed
	if min(v2.RepetitionLevelsByteLength, v2.DefinitionLevelsByteLength, v2.NumNulls) < 0 || levels > min(packed, unpacked) ||
		int64(packed) > c.file.Size() || levels > 0 && h.Type != format.DataPageV2 {
		return errPageSize
	}
	if c.heldValues, c.held = c.heldValues+values-c.held, values; c.heldValues > maxHeldValues {
		return fmt.Errorf("its pages hold over %d values at once; if the file is sound, save it in smaller row groups", maxHeldValues)
	}
	if err := c.spend(uint64(packed), uint64(unpacked)); err != nil {
		return err
	}
	c.packedPage = resized(c.packedPage, packed)
	if _, err := io.ReadFull(c.r, c.packedPage); err != nil {
		return errPageSize
	}
	data := c.packedPage[levels:]
	if isPlain := h.Type == format.DataPageV2 && v2.IsCompressed.Valid && !v2.IsCompressed.V; !isPlain && len(data) > 0 {
		var err error
		c.scratch = resized(c.scratch, unpacked-levels)
		if data, err = unpack(c.scratch, data, c.chunk.Codec); err != nil {
			return errPageSize
		}
	}
	return c.checkCounts(h, values, c.packedPage[:levels], data)
}

func resized(buf []byte, size int) []byte {
	if cap(buf) < size {
		return make([]byte, size)
	}
	return buf[:size]
}

// unpack fails where data does not fit into room.
func unpack(room, data []byte, codec format.CompressionCodec) ([]byte, error) {
	fill := func(r io.Reader) ([]byte, error) {
		unpacked := bytes.NewBuffer(room[:0])
		if _, err := io.CopyN(unpacked, r, int64(len(room))+1); !errors.Is(err, io.EOF) {
			return nil, errPageSize
		}
		return unpacked.Bytes(), nil
	}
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
		return fill(r)
	case format.Brotli:
		return fill(brotli.NewReader(bytes.NewReader(data)))
	case format.Zstd:
		return cappedZstd().DecodeAll(data, room[:0:len(room)])
	case format.Lz4Raw:
		n, err := lz4.UncompressBlock(data, room)
		return room[:n], err
	default:
		return data, nil // not compressed, or in a way that the library refuses
	}
}

// cappedZstd writes no more than there is room for.
var cappedZstd = sync.OnceValue(func() *zstd.Decoder {
	decoder, _ := zstd.NewReader(nil, zstd.WithDecodeAllCapLimit(true)) // fails only for a bad option
	return decoder
})
