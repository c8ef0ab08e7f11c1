package rows

import (
	"encoding/binary"
	"math/bits"

	"github.com/pepfleet/pepfleet/internal/format/column"
)

// Numbers are most of a row, and strconv would take most of a digest's time. The functions in this file write at buf[n:]
// and return the new n. They may overwrite up to numberRoom bytes, which is more than they keep.
const numberRoom = 32

// smallLimit is the first number that is too large for the tables below.
const smallLimit = 10_000

// These tables have the text of each small number, with the first digit in the lowest byte. They never change.
var (
	// fourDigits pads the text with zeros.
	fourDigits [smallLimit]uint32
	// smallNumbers does not pad it, and has its length in the highest byte.
	smallNumbers [smallLimit]uint64
)

func init() {
	const asciiZeros = 0x30303030
	for i := range fourDigits {
		digits := uint32(i/1000 | i/100%10<<8 | i/10%10<<16 | i%10<<24)
		// The bit that is added keeps the last digit, so that 0 is written as "0".
		leadingZeros := bits.TrailingZeros32(digits|1<<24) / 8
		fourDigits[i] = digits + asciiZeros
		smallNumbers[i] = uint64(fourDigits[i]>>(8*leadingZeros)) | uint64(4-leadingZeros)<<56
	}
}

// putSmall writes a number below smallLimit. Its callers test for that, since it would otherwise be too large to inline.
func putSmall(buf []byte, n int, v uint64) int {
	digits := smallNumbers[v]
	binary.LittleEndian.PutUint64(buf[n:n+8], digits)
	return n + int(digits>>56)
}

// putLarge writes any other number: all but the last four digits, and then those.
func putLarge(buf []byte, n int, v uint64) int {
	if high := v / smallLimit; high < smallLimit {
		n = putSmall(buf, n, high)
	} else {
		n = putLarge(buf, n, high)
	}
	binary.LittleEndian.PutUint32(buf[n:n+4], fourDigits[v%smallLimit])
	return n + 4
}

// putDecimal writes the value of a column.Decimal, with from 1 to 5 places, or what stands for a missing value.
func (e *encoder) putDecimal(buf []byte, n int, value int64, ok bool, places int) int {
	if !ok {
		return n + copy(buf[n:], e.missing)
	}
	if value < 0 {
		buf[n] = '-'
		n++
		value = -value
	}
	whole, fraction := splitDecimal(value)
	if whole < smallLimit {
		n = putSmall(buf, n, whole)
	} else {
		n = putLarge(buf, n, whole)
	}
	binary.LittleEndian.PutUint64(buf[n:n+8], '.'|fiveDigits(fraction)<<8)
	return n + 1 + places
}

// splitDecimal returns the parts before and after the point of a column.Decimal that is not negative.
func splitDecimal(value int64) (whole uint64, fraction uint32) {
	return uint64(value) / column.DecimalOne, uint32(uint64(value) % column.DecimalOne)
}

// fiveDigits returns the text of a number below 100,000, padded with zeros.
func fiveDigits(v uint32) uint64 {
	return uint64('0'+v/smallLimit) | uint64(fourDigits[v%smallLimit])<<8
}
