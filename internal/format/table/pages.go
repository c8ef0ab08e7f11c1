package table

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/snappy"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"
)

// The Parquet library allocates what a page claims to need, and then unpacks
// it however large it turns out. So each page is tried here first.

// maxHeldValues bounds the values of the pages that are in memory at once.
const maxHeldValues = 1 << 27

// CheckFooter skips through the footer of a Parquet file, which shows that its lists are as long as they claim.
func CheckFooter(file *io.SectionReader) error {
	var end [8]byte
	if _, err := file.ReadAt(end[:], file.Size()-8); err != nil || string(end[4:]) != "PAR1" {
		return errors.New("it has no footer")
	}
	size := int64(binary.LittleEndian.Uint32(end[:]))
	footer := bufio.NewReader(io.NewSectionReader(file, max(0, file.Size()-8-size), size))
	if err := thrift.NewDecoder(new(thrift.CompactProtocol).NewReader(footer)).Decode(&struct{}{}); err != nil {
		return fmt.Errorf("its footer makes no sense: %s", err.Error())
	}
	return nil
}

// CheckPages tries all pages of a Parquet file, for a caller that reads it through the library.
func CheckPages(file *io.SectionReader, groups []format.RowGroup) (err error) {
	scout := pageScout{pageBudget: &pageBudget{file: file}}
	for _, group := range groups {
		for i := range group.Columns {
			scout.chunks = append(scout.chunks, &group.Columns[i].MetaData)
		}
	}
	for err == nil {
		err = scout.checkNext()
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

// pageBudget is what the columns of a file share.
type pageBudget struct {
	file                *io.SectionReader
	packed, unpacked    uint64
	heldValues          int64
	packedPage, scratch []byte
}

// pageScout walks a column's pages, one step ahead of the library.
type pageScout struct {
	*pageBudget
	chunks []*format.ColumnMetaData
	// chunk is the one being read, through r.
	chunk *format.ColumnMetaData
	r     *bufio.Reader
	held  int64
}

// checkNext checks the next page of data, and a dictionary before it.
func (s *pageScout) checkNext() error {
	for {
		if err := s.seekPage(); err != nil {
			return err
		}
		var h format.PageHeader
		if err := thrift.NewDecoder(new(thrift.CompactProtocol).NewReader(s.r)).Decode(&h); err != nil {
			return fmt.Errorf("a page has no header: %s", err.Error())
		}
		if err := s.check(&h); err != nil || h.Type != format.DictionaryPage {
			return err
		}
	}
}

// seekPage moves on to the next chunk at the end of one, and returns io.EOF after the last.
func (s *pageScout) seekPage() error {
	for {
		if s.r != nil {
			if _, err := s.r.Peek(1); !errors.Is(err, io.EOF) {
				return err
			}
		}
		if len(s.chunks) == 0 {
			return io.EOF
		}
		s.chunk, s.chunks = s.chunks[0], s.chunks[1:]
		start := s.chunk.DataPageOffset
		if s.chunk.DictionaryPageOffset != 0 {
			start = s.chunk.DictionaryPageOffset
		}
		s.r = bufio.NewReader(io.NewSectionReader(s.file, start, s.chunk.TotalCompressedSize))
	}
}

var errPageSize = errors.New("a page is not of the size that it claims")

func (s *pageScout) check(h *format.PageHeader) error {
	packed, unpacked, v2 := int(h.CompressedPageSize), int(h.UncompressedPageSize), h.DataPageHeaderV2.V
	values := int64(max(h.DataPageHeader.V.NumValues, h.DictionaryPageHeader.V.NumValues, v2.NumValues))
	levels := int(v2.RepetitionLevelsByteLength) + int(v2.DefinitionLevelsByteLength) // which are never compressed
	if levels < 0 || levels > min(packed, unpacked) || int64(packed) > s.file.Size() {
		return errPageSize
	}
	if s.heldValues, s.held = s.heldValues+values-s.held, values; s.heldValues > maxHeldValues {
		return fmt.Errorf("its pages hold over %d values at once; if the file is sound, save it in smaller row groups", maxHeldValues)
	}
	s.packed, s.unpacked = s.packed+uint64(packed), s.unpacked+uint64(unpacked)
	if err := checkInflation("its pages", s.packed, s.unpacked); err != nil {
		return err
	}
	s.packedPage = resized(s.packedPage, packed)
	if _, err := io.ReadFull(s.r, s.packedPage); err != nil {
		return errPageSize
	}
	if v2.IsCompressed.Valid && !v2.IsCompressed.V || packed == levels {
		return nil
	}
	if !s.fits(s.chunk.Codec, s.packedPage[levels:], unpacked-levels) {
		return errPageSize
	}
	return nil
}

func resized(buf []byte, size int) []byte {
	if cap(buf) < size {
		return make([]byte, size)
	}
	return buf[:size]
}

// fits reports whether data unpacks to at most size bytes.
func (b *pageBudget) fits(codec format.CompressionCodec, data []byte, size int) bool {
	ends := func(r io.Reader) bool {
		_, err := io.CopyN(io.Discard, r, int64(size)+1)
		return errors.Is(err, io.EOF)
	}
	switch codec {
	case format.Snappy:
		n, err := snappy.DecodedLen(data)
		return err == nil && n <= size
	case format.Gzip:
		r, err := gzip.NewReader(bytes.NewReader(data))
		return err == nil && ends(r)
	case format.Brotli:
		return ends(brotli.NewReader(bytes.NewReader(data)))
	case format.Zstd:
		b.scratch = resized(b.scratch, size)
		_, err := cappedZstd().DecodeAll(data, b.scratch[:0:size])
		return err == nil
	case format.Lz4Raw:
		b.scratch = resized(b.scratch, size)
		_, err := lz4.UncompressBlock(data, b.scratch)
		return err == nil
	default:
		return true // not compressed, or in a way that the library refuses
	}
}

// cappedZstd writes no more than there is room for.
var cappedZstd = sync.OnceValue(func() *zstd.Decoder {
	decoder, _ := zstd.NewReader(nil, zstd.WithDecodeAllCapLimit(true)) // fails only for a bad option
	return decoder
})
