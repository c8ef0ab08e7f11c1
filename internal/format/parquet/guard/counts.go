package guard

import (
	"encoding/binary"
	"errors"
	"math/bits"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/delta"
	"github.com/parquet-go/parquet-go/format"
)

// Five bytes of a run or a delta header can stand for two billion values, and
// the library makes room for them all before it compares them with the page's count.

// padding is how many values a writer may add to fill its last group.
const padding = 1 << 12

var errCount = errors.New("a page has more values than it claims")

// checkCounts refuses a page that encodes more than the values that it claims.
// levels holds the levels of a page of version 2, and data the rest of any page, unpacked.
func (c *Column) checkCounts(h *format.PageHeader, values int64, levels, data []byte) error {
	most := uint64(max(values, 0)) + padding
	repetitionBits := bits.Len(uint(c.MaxRepetitionLevel()))
	definitionBits := bits.Len(uint(c.MaxDefinitionLevel()))
	switch h.Type {
	case format.DictionaryPage:
		isFixed := c.Type().Kind() == parquet.FixedLenByteArray
		if values > 8*int64(len(data)) || isFixed && values*int64(c.Type().Length()) > int64(len(data)) {
			return errPageSize
		}
		return nil
	case format.DataPageV2:
		v2 := h.DataPageHeaderV2.V
		if repetitionBits > 0 && !runsFit(levels[:v2.RepetitionLevelsByteLength], repetitionBits, most) ||
			definitionBits > 0 && !runsFit(levels[v2.RepetitionLevelsByteLength:], definitionBits, most) {
			return errCount
		}
		return c.checkValues(v2.Encoding, data, most)
	default:
		v1 := h.DataPageHeader.V
		data, repetitionsFit := skipLevels(data, v1.RepetitionLevelEncoding, repetitionBits, most)
		data, definitionsFit := skipLevels(data, v1.DefinitionLevelEncoding, definitionBits, most)
		if !repetitionsFit || !definitionsFit {
			return errCount
		}
		return c.checkValues(v1.Encoding, data, most)
	}
}

// skipLevels returns what follows the levels in a page of version 1, and reports whether they are at most so many.
func skipLevels(data []byte, encoding format.Encoding, width int, most uint64) (rest []byte, fit bool) {
	if width == 0 {
		return data, true
	}
	levels, rest := cutSized(data)
	return rest, encoding != format.RLE || runsFit(levels, width, most)
}

func (c *Column) checkValues(encoding format.Encoding, data []byte, most uint64) error {
	fit := true
	switch encoding {
	case format.RLEDictionary, format.PlainDictionary: //nolint:staticcheck // older writers use it
		fit = len(data) == 0 || runsFit(data[1:], int(data[0]), most)
	case format.RLE:
		runs, _ := cutSized(data)
		fit = c.Type().Kind() == parquet.Boolean && runsFit(runs, 1, most)
	case format.DeltaBinaryPacked, format.DeltaLengthByteArray:
		_, fit = SkipDeltas(data, most)
	case format.DeltaByteArray:
		return c.checkPrefixes(data, most)
	default:
	}
	if !fit {
		return errCount
	}
	return nil
}

// checkPrefixes checks a page of DELTA_BYTE_ARRAY. What each value repeats of the one before counts as unpacked bytes.
func (c *Column) checkPrefixes(data []byte, most uint64) error {
	suffixes, fit := SkipDeltas(data, most)
	if _, suffixesFit := SkipDeltas(suffixes, most); !fit || !suffixesFit {
		return errCount
	}
	if c.Type().Kind() == parquet.FixedLenByteArray {
		return c.spend(0, (most-padding)*uint64(max(c.Type().Length(), 0)))
	}
	prefixes, err := new(delta.BinaryPackedEncoding).DecodeInt32(nil, data)
	if err != nil && len(data) > 0 {
		return errCount
	}
	var repeated uint64
	for _, length := range prefixes {
		repeated += uint64(max(length, 0))
	}
	return c.spend(0, repeated)
}

// cutSized splits off a block that follows its length of four bytes.
func cutSized(data []byte) (block, rest []byte) {
	if len(data) < 4 {
		return nil, nil
	}
	end := 4 + min(uint64(binary.LittleEndian.Uint32(data)), uint64(len(data)-4))
	return data[4:end], data[end:]
}

// runsFit reports whether run-length encoded values of so many bits are at most so many.
func runsFit(data []byte, width int, most uint64) bool {
	for len(data) > 0 {
		head, n := binary.Uvarint(data)
		count := head >> 1
		size := uint64(width+7) / 8 // of one value, which is repeated
		switch {
		case n <= 0 || count > most:
			return false
		case count == 0: // the library takes such a run to have no value
			size = 0
		case head&1 != 0: // count groups of eight values, which are bit-packed
			size = count * uint64(width)
			count *= 8
		}
		if count > most {
			return false
		}
		most -= count
		data = skip(data, uint64(n)+size)
	}
	return true
}

// skip drops n bytes, or as many as there are.
func skip(data []byte, n uint64) []byte { return data[min(n, uint64(len(data))):] }

// maxDeltaBlock bounds the values in one block of the delta encoding.
const maxDeltaBlock = 1 << 16

// SkipDeltas returns what follows delta-encoded integers, and reports whether they are at most so many.
func SkipDeltas(data []byte, most uint64) (rest []byte, fit bool) {
	if len(data) == 0 { // all values are null
		return nil, true
	}
	var header [4]uint64 // the last is the first value
	for i := range header {
		if header[i], data, fit = cutUvarint(data); !fit {
			return nil, false
		}
	}
	block, miniblocks, count := header[0], header[1], header[2]
	if count > most || block > maxDeltaBlock || miniblocks == 0 || miniblocks > block {
		return nil, false
	}
	for done := uint64(1); done < count; {
		// A block has its least delta, the width in bits of each miniblock, and the miniblocks that are needed.
		if _, data, fit = cutUvarint(data); !fit {
			return nil, false
		}
		widths := data[:min(miniblocks, uint64(len(data)))]
		data = data[len(widths):]
		for i := 0; i < len(widths) && done < count; i++ {
			done += block / miniblocks
			data = skip(data, block/miniblocks*uint64(widths[i])/8)
		}
	}
	return data, true
}

func cutUvarint(data []byte) (value uint64, rest []byte, ok bool) {
	value, n := binary.Uvarint(data)
	return value, data[max(n, 0):], n > 0
}
