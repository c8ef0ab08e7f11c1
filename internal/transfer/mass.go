package transfer

import "math"

func errorPPM(observed, theoretical float64) float64 {
	return (observed - theoretical) / theoretical * 1e6
}

// Three ways to compare two masses, from the strictest.

// sameMass allows for the rounding of an export and, unless both are exact, for the error of an instrument.
func sameMass(ident, quant float64, exact bool) bool {
	const roundingDa, measuredPPM = 0.005, 50
	return math.Abs(ident-quant) <= roundingDa || !exact && math.Abs(errorPPM(quant, ident)) < measuredPPM
}

// SameForm reports a difference that is below any modification.
func SameForm(a, b float64) bool { return math.Abs(a-b) < 0.5 }

// Unrelated reports a difference far beyond any error of measurement or of picking an isotope.
func Unrelated(a, b float64) bool { return math.Abs(a-b) > 5 }
