package table

import (
	"errors"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/text"
)

var (
	errNotANumber = errors.New("is not a number")
	errAmbiguous  = errors.New("is ambiguous: the file's other numbers do not show whether that mark is a decimal one or groups thousands; save the table without thousands separators and with decimal points")

	// A spelling is a sign, a whole part that may be in groups of three, and an optional rest.
	withPoint = regexp.MustCompile(`^[-+]?(\d*|[1-9]\d{0,2}([, ']\d{3})+)(\.\d*)?([eE][-+]?\d+)?$`)
	withComma = regexp.MustCompile(`^[-+]?(\d*|[1-9]\d{0,2}([. ']\d{3})+)(,\d*)?([eE][-+]?\d+)?$`)

	plainSigns = strings.NewReplacer("\u2212", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "\u2019", "'")
	fromPoint  = strings.NewReplacer(",", "", " ", "", "'", "")
	fromComma  = strings.NewReplacer(".", "", " ", "", "'", "", ",", ".")
)

// marks says which decimal marks a file has been seen to use. Only a number
// such as 1,234 or 1.234 needs it: every other one can be read in one way alone.
type marks struct{ point, comma bool }

func (m *marks) observe(field []byte) {
	if _, decimals, ok := parsePlain(field); ok && decimals != 3 {
		m.point = m.point || decimals > 0
		return
	}
	if asPoint, asComma := readings(field); math.IsNaN(asPoint) != math.IsNaN(asComma) {
		m.point, m.comma = m.point || math.IsNaN(asComma), m.comma || math.IsNaN(asPoint)
	}
}

// parse returns NaN for a missing value.
func (m marks) parse(field []byte) (float64, error) {
	if x, decimals, ok := parsePlain(field); ok && (!m.comma || decimals != 3) {
		return x, nil
	}
	if len(field) == 0 || slices.Contains([]string{"NA", "N/A", "#N/A", "NAN", "NULL"}, strings.ToUpper(string(field))) {
		return math.NaN(), nil
	}
	switch asPoint, asComma := readings(field); {
	case math.IsNaN(asPoint) && math.IsNaN(asComma):
		return asPoint, errNotANumber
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

// readings returns a field's value under each convention, or NaN where it has none.
func readings(field []byte) (asPoint, asComma float64) {
	spelling := plainSigns.Replace(string(text.ToUTF8(field)))
	read := func(form *regexp.Regexp, plain *strings.Replacer) float64 {
		if x, err := strconv.ParseFloat(plain.Replace(spelling), 64); err == nil && form.MatchString(spelling) {
			return x
		}
		return math.NaN()
	}
	return read(withPoint, fromPoint), read(withComma, fromComma)
}

// parsePlain takes up to 15 digits with an optional minus and point, which is
// nearly every field. Both terms of its division are exact, so it rounds as strconv does.
func parsePlain(field []byte) (x float64, decimals int, ok bool) {
	const most = 15
	sign := 1.0
	if len(field) > 0 && field[0] == '-' {
		sign, field = -1, field[1:]
	}
	digits, point := uint64(0), -1
	for i, c := range field {
		switch {
		case c-'0' <= 9:
			digits = 10*digits + uint64(c-'0')
		case c == '.' && point < 0 && i > 0:
			point, decimals = i, len(field)-i-1
		default:
			return 0, 0, false
		}
	}
	if len(field) == 0 || len(field) > most {
		return 0, 0, false
	}
	return sign * float64(digits) / math.Pow10(decimals), decimals, true
}
