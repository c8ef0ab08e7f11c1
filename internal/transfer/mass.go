package transfer

import "math"

func errorPPM(observed, theoretical float64) float64 {
	return (observed - theoretical) / theoretical * 1e6
}

// There are three ways to compare two masses. The strictest comes first.

// sameMass reports whether two masses differ only by the rounding of an export or,
// unless both are exact, by the error of an instrument.
func sameMass(ident, quant float64, exact bool) bool {
	const roundingDa, measuredPPM = 0.005, 50
	return math.Abs(ident-quant) <= roundingDa || !exact && math.Abs(errorPPM(quant, ident)) < measuredPPM
}

// SameForm reports whether two masses differ by less than any modification weighs.
func SameForm(a, b float64) bool { return math.Abs(a-b) < 0.5 }

// Unrelated reports whether two masses differ by far more than an error of measurement or a wrongly picked isotope.
func Unrelated(a, b float64) bool { return math.Abs(a-b) > 5 }
