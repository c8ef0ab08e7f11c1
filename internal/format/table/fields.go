package table

import (
	"bytes"
	"encoding/binary"
	"math/bits"
)

// split splits a row without quotes. Fields are short, so it looks at eight
// bytes at a time, where bytes.IndexByte would be called for each field.
func split(fields [][]byte, row []byte, separator byte) [][]byte {
	const ones, low7 = 0x0101010101010101, 0x7F7F7F7F7F7F7F7F
	if len(row) > maxColumns && bytes.Count(row, []byte{separator}) >= maxColumns {
		return make([][]byte, maxColumns+1) // which the caller refuses
	}
	start, i := 0, 0
	for ; i+8 <= len(row); i += 8 {
		// Each separator becomes a zero byte in word, and a set top bit in found.
		word := binary.LittleEndian.Uint64(row[i:]) ^ uint64(separator)*ones
		for found := ^(word&low7 + low7 | word | low7); found != 0; found &= found - 1 {
			end := i + bits.TrailingZeros64(found)/8
			fields = append(fields, row[start:end])
			start = end + 1
		}
	}
	for ; i < len(row); i++ {
		if row[i] == separator {
			fields = append(fields, row[start:i])
			start = i + 1
		}
	}
	return append(fields, row[start:])
}

// quoting is the state of the quotes at the end of a row.
type quoting uint8

const (
	closed quoting = iota
	// open means that the row ends inside quotes.
	open
	// stray means that a field of several lines goes on after its quotes, which shows two stray quotes with rows between them.
	stray
)

// splitQuoted follows RFC 4180, except that a quote is special only at the start of a field, and so not in 5"-end.
func splitQuoted(fields [][]byte, row []byte, separator byte) ([][]byte, quoting) {
	for more := true; more && len(fields) <= maxColumns; {
		var field, tail []byte
		inner, quoted := bytes.CutPrefix(bytes.TrimLeft(row, " "), []byte{'"'})
		for quoted {
			end := bytes.IndexByte(inner, '"')
			if end < 0 {
				return fields, open
			}
			row, quoted = bytes.CutPrefix(inner[end+1:], []byte{'"'})
			if quoted {
				end++ // a doubled quote stands for one
			}
			if field == nil {
				field = inner[:end:end] // so that an append copies
			} else {
				field = append(field, inner[:end]...)
			}
			inner = row
		}
		switch tail, row, more = bytes.Cut(row, []byte{separator}); {
		case field == nil:
			fields = append(fields, tail)
		case len(trim(tail)) > 0 && bytes.IndexByte(field, '\n') >= 0:
			return fields, stray
		default:
			fields = append(fields, append(field, tail...))
		}
	}
	return fields, closed
}

// trim is bytes.TrimSpace with a shortcut for the usual field, which begins and ends with printable ASCII.
func trim(field []byte) []byte {
	if n := len(field); n == 0 || field[0]-'!' <= '~'-'!' && field[n-1]-'!' <= '~'-'!' {
		return field
	}
	return bytes.TrimSpace(field)
}

// HasNoValue reports whether a field is empty, or says that its value is missing.
func HasNoValue(field []byte) bool { return len(field) == 0 || IsMissing(field) }

// IsMissing reports whether a field is how R, mzTab, pandas or a spreadsheet writes that there is no value.
func IsMissing(field []byte) bool {
	switch string(field) {
	case "NA", "null", "NaN", "nan", "N/A", "#N/A":
		return true
	}
	return false
}
