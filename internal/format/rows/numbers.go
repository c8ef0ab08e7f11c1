package rows

import (
	"encoding/binary"
	"math/bits"
	"strconv"

	"github.com/pepfleet/pepfleet/internal/peptide"
)

// Numbers are most of a row, and strconv would take most of a digest's time.
// These functions write at buf[n:] and return the new n. They may overwrite up
// to numberRoom bytes, more than they keep.
const numberRoom = 32

// The text of 0 to 9999, first digit in the lowest byte. fourDigits pads with
// zeros; smallNumbers has the length in its highest byte. They never change.
var (
	fourDigits   [10000]uint32
	smallNumbers [10000]uint64
)

func init() {
	for i := range fourDigits {
		digits := uint32(i/1000 | i/100%10<<8 | i/10%10<<16 | i%10<<24)
		zeros := bits.TrailingZeros32(digits|1<<24) / 8
		fourDigits[i] = digits + 0x30303030
		smallNumbers[i] = uint64(fourDigits[i]>>(8*zeros)) | uint64(4-zeros)<<56
	}
}

func putInt(buf []byte, n int, v uint64) int {
	if v >= 10000 {
		return putLarge(buf, n, v)
	}
	digits := smallNumbers[v]
	binary.LittleEndian.PutUint64(buf[n:], digits)
	return n + int(digits>>56)
}

func putLarge(buf []byte, n int, v uint64) int { return len(strconv.AppendUint(buf[:n], v, 10)) }

// putFraction writes a point and the last places digits of v, which is below 100,000.
func putFraction(buf []byte, n int, v uint32, places int) int {
	binary.LittleEndian.PutUint64(buf[n:], '.'|fiveDigits(v)>>(8*(5-places))<<8)
	return n + 1 + places
}

func fiveDigits(v uint32) uint64 { return uint64('0'+v/10000) | uint64(fourDigits[v%10000])<<8 }

// fiveDecimals rounds halves up.
func fiveDecimals(mass peptide.Mass) (whole uint64, fraction uint32) {
	const unit = peptide.Dalton / 1e5
	units := uint64((mass + unit/2) / unit)
	return units / 1e5, uint32(units % 1e5)
}

// AppendMass appends a mass as a digest prints it.
func AppendMass(dst []byte, mass peptide.Mass) []byte {
	var buf [2 * numberRoom]byte
	whole, fraction := fiveDecimals(mass)
	return append(dst, buf[:putFraction(buf[:], putInt(buf[:], 0, whole), fraction, 5)]...)
}
