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

// checkCounts takes the levels of a page of version 2, and the rest unpacked.
func (c *Column) checkCounts(h *format.PageHeader, values int64, levels, data []byte) error {
	most, encoding := uint64(max(values, 0))+padding, h.DataPageHeader.V.Encoding
	repetitionBits, definitionBits := bits.Len(uint(c.MaxRepetitionLevel())), bits.Len(uint(c.MaxDefinitionLevel()))
	switch h.Type {
	case format.DictionaryPage:
		if values > 8*int64(len(data)) || c.Type().Kind() == parquet.FixedLenByteArray && values*int64(c.Type().Length()) > int64(len(data)) {
			return errPageSize
		}
		return nil
	case format.DataPageV2:
		v2 := h.DataPageHeaderV2.V
		encoding = v2.Encoding
		if repetitionBits > 0 && !runsFit(levels[:v2.RepetitionLevelsByteLength], repetitionBits, most) ||
			definitionBits > 0 && !runsFit(levels[v2.RepetitionLevelsByteLength:], definitionBits, most) {
			return errCount
		}
	default:
		encodings := [...]format.Encoding{h.DataPageHeader.V.RepetitionLevelEncoding, h.DataPageHeader.V.DefinitionLevelEncoding}
		for i, width := range [...]int{repetitionBits, definitionBits} {
			if width == 0 {
				continue
			}
			if levels, data = cutSized(data); encodings[i] == format.RLE && !runsFit(levels, width, most) {
				return errCount
			}
		}
	}
	return c.checkValues(encoding, data, most)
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

// checkPrefixes counts as unpacked what each value repeats of the one before.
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

// cutSized takes off a block that follows its length.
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
		count, size := head>>1, uint64(width+7)/8
		if n <= 0 || count > most {
			return false
		}
		if head&1 != 0 {
			count, size = 8*count, count*uint64(width)
		}
		if count > most {
			return false
		} else if count == 0 { // which the library takes to have no value
			size = 0
		}
		most, data = most-count, data[min(uint64(n)+size, uint64(len(data))):]
	}
	return true
}

// SkipDeltas returns what follows delta-encoded integers, and reports whether they are at most so many.
func SkipDeltas(data []byte, most uint64) (rest []byte, fit bool) {
	const maxBlock = 1 << 16
	if len(data) == 0 { // all values are null
		return nil, true
	}
	fit = true
	next := func() uint64 {
		value, n := binary.Uvarint(data)
		data, fit = data[max(n, 0):], fit && n > 0
		return value
	}
	block, parts, count, _ := next(), next(), next(), next()
	if !fit || count > most || block > maxBlock || parts == 0 || parts > block {
		return nil, false
	}
	for done := uint64(1); done < count; {
		if next(); !fit {
			return nil, false
		}
		widths := data[:min(parts, uint64(len(data)))]
		data = data[len(widths):]
		for _, width := range widths {
			if done < count {
				done, data = done+block/parts, data[min(block/parts*uint64(width)/8, uint64(len(data))):]
			}
		}
	}
	return data, true
}
