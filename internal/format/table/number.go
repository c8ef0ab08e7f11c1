package table

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/text"
	"github.com/pepfleet/pepfleet/internal/lazyregexp"
)

var (
	errNotANumber = errors.New("is not a number")
	errAmbiguous  = errors.New("is ambiguous: the file's other numbers do not show whether that mark is a decimal one " +
		"or groups thousands; save the table without thousands separators and with decimal points")

	// A number with a decimal point or comma is a sign, a whole part that may be in groups of three, and an optional rest.
	// One with an exponent has no groups.
	withPoint = lazyregexp.New(`^[-+]?(\d*(\.\d*)?([eE][-+]?\d+)?|[1-9]\d{0,2}([, ']\d{3})+(\.\d*)?)$`)
	withComma = lazyregexp.New(`^[-+]?(\d*(,\d*)?([eE][-+]?\d+)?|[1-9]\d{0,2}([. ']\d{3})+(,\d*)?)$`)

	plainSigns = strings.NewReplacer("\u2212", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "\u2019", "'")
	fromPoint  = strings.NewReplacer(",", "", " ", "", "'", "")
	fromComma  = strings.NewReplacer(".", "", " ", "", "'", "", ",", ".")
)

// parsePlain reads up to maxPlainLength digits with an optional minus and point, which is nearly
// every field. Both terms of its division are exact, so it rounds as strconv does.
func parsePlain(field []byte) (x float64, decimals int, ok bool) {
	sign := 1.0
	if len(field) > 0 && field[0] == '-' {
		sign = -1
		field = field[1:]
	}
	var digits uint64
	point := -1
	for i, c := range field {
		switch {
		case c-'0' <= 9:
			digits = 10*digits + uint64(c-'0')
		case c == '.' && point < 0 && i > 0:
			point = i
			decimals = len(field) - i - 1
		default:
			return 0, 0, false
		}
	}
	if len(field) == 0 || len(field) > maxPlainLength {
		return 0, 0, false
	}
	return sign * float64(digits) / math.Pow10(decimals), decimals, true
}

// maxPlainLength is how many decimal digits a float64 always holds exactly.
const maxPlainLength = 15

// decimalMarks says which decimal marks a file has been seen to use. Only a number
// such as 1,234 or 1.234 needs it: every other one can be read in one way alone.
type decimalMarks struct{ point, comma bool }

// observe notes the decimal mark of a field that can be read in only one way.
func (m *decimalMarks) observe(field []byte) {
	if _, decimals, ok := parsePlain(field); ok && decimals != 3 {
		m.point = m.point || decimals > 0
		return
	}
	switch asPoint, asComma := readings(field); {
	case !math.IsNaN(asPoint) && math.IsNaN(asComma):
		m.point = true
	case math.IsNaN(asPoint) && !math.IsNaN(asComma):
		m.comma = true
	}
}

// parse reads a number, and returns NaN for a missing value.
func (m decimalMarks) parse(field []byte) (float64, error) {
	if x, decimals, ok := parsePlain(field); ok && (!m.comma || decimals != 3) {
		return x, nil
	}
	switch strings.ToUpper(string(field)) {
	case "", "NA", "N/A", "#N/A", "NAN", "NULL":
		return math.NaN(), nil
	}
	switch asPoint, asComma := readings(field); {
	case math.IsNaN(asPoint) && math.IsNaN(asComma):
		return math.NaN(), errNotANumber
	case math.IsNaN(asComma), asPoint == asComma:
		return asPoint, nil
	case math.IsNaN(asPoint), m.comma && !m.point:
		return asComma, nil
	case m.point && !m.comma:
		return asPoint, nil
	default:
		return math.NaN(), errAmbiguous
	}
}

// ParsePosition reads a position that is counted from 1. Since it must be whole, 1,200 and 1.200 can only be 1200.
// But 1.000 is whole with a decimal point too, and is read as 1.
func ParsePosition(field []byte) (position int, ok bool) {
	if x, _, isPlain := parsePlain(field); isPlain && isPosition(x) {
		return int(x), true
	}
	switch asPoint, asComma := readings(field); {
	case isPosition(asPoint):
		return int(asPoint), true
	case isPosition(asComma):
		return int(asComma), true
	default:
		return 0, false
	}
}

func isPosition(x float64) bool { return x == math.Trunc(x) && x >= 1 && x <= math.MaxInt32 }

// readings returns a field's value with a decimal point and with a decimal comma, or NaN where it has none.
func readings(field []byte) (asPoint, asComma float64) {
	spelling := plainSigns.Replace(string(text.ToUTF8(field)))
	return readAs(spelling, withPoint(), fromPoint), readAs(spelling, withComma(), fromComma)
}

func readAs(spelling string, form *regexp.Regexp, toPlain *strings.Replacer) float64 {
	if x, err := strconv.ParseFloat(toPlain.Replace(spelling), 64); err == nil && form.MatchString(spelling) {
		return x
	}
	return math.NaN()
}
