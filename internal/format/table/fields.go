package table

import (
	"bytes"
	"encoding/binary"
	"math/bits"
)

// split takes a row without quotes. Fields are short, so it looks at eight
// bytes at a time, where bytes.IndexByte would be called for each field.
func split(fields [][]byte, row []byte, separator byte) [][]byte {
	const ones, low7 = 0x0101010101010101, 0x7F7F7F7F7F7F7F7F
	if len(row) > maxColumns && bytes.Count(row, []byte{separator}) >= maxColumns {
		return make([][]byte, maxColumns+1) // which is refused
	}
	start, i := 0, 0
	for ; i+8 <= len(row); i += 8 {
		x := binary.LittleEndian.Uint64(row[i:]) ^ uint64(separator)*ones
		for zero := ^(x&low7 + low7 | x | low7); zero != 0; zero &= zero - 1 {
			end := i + bits.TrailingZeros64(zero)/8
			fields, start = append(fields, row[start:end]), end+1
		}
	}
	for ; i < len(row); i++ {
		if row[i] == separator {
			fields, start = append(fields, row[start:i]), i+1
		}
	}
	return append(fields, row[start:])
}

type quoting uint8

const (
	closed quoting = iota
	open
	stray
)

// splitQuoted follows RFC 4180, except that a quote is only special at the start
// of a field, as in 5"-end. It also says whether the row ends inside quotes, or has
// a field of several lines that goes on after them: two stray quotes, with rows between.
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
		if tail, row, more = bytes.Cut(row, []byte{separator}); field == nil {
			field = tail
		} else if len(trim(tail)) > 0 && bytes.IndexByte(field, '\n') >= 0 {
			return fields, stray
		} else {
			field = append(field, tail...)
		}
		fields = append(fields, field)
	}
	return fields, closed
}

func trim(field []byte) []byte {
	if n := len(field); n == 0 || field[0]-'!' <= '~'-'!' && field[n-1]-'!' <= '~'-'!' {
		return field
	}
	return bytes.TrimSpace(field)
}

// HasNoValue reports whether a field is empty, or says that its value is missing.
func HasNoValue(field []byte) bool { return len(field) == 0 || IsMissing(field) }

// IsMissing knows how R, mzTab, pandas and spreadsheets write that there is no value.
func IsMissing(field []byte) bool {
	switch string(field) {
	case "NA", "null", "NaN", "nan", "N/A", "#N/A":
		return true
	}
	return false
}
