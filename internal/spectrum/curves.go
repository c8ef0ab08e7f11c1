package spectrum

import (
	"math"
	"slices"
)

// This file has the arithmetic that profiles in m/z and traces in time share.

// smooth blurs values in place, nearly as a Gaussian of sigma points would, in a time that does not depend on sigma.
// It runs an exponential filter forward and backward, twice. Beyond the ends, the signal counts as half of the last value.
func smooth(values []float32, sigma float64) {
	// One pass that keeps a share k of its state has the variance k/(1-k)², and the variances of the four passes add up.
	variance := sigma * sigma / 4
	keep := float32(2 * variance / (2*variance + 1 + math.Sqrt(4*variance+1)))
	take := 1 - keep
	before, after := values[0]/2, values[len(values)-1]/2
	once, twice := before, before
	for i, value := range values {
		once = keep*once + take*value
		twice = keep*twice + take*once
		values[i] = twice
	}
	once, twice = (after+twice)/2, (after+twice)/2
	for i := len(values) - 1; i >= 0; i-- {
		once = keep*once + take*values[i]
		twice = keep*twice + take*once
		values[i] = twice
	}
}

// appendValleys appends, in order, the index of each valley from which the values rise on both sides by the factor that rise gives.
func appendValleys(valleys []int, values []float32, rise func(valley float32) float32) []int {
	top, valley := values[0], 0
	for i, value := range values {
		low := values[valley]
		switch {
		case value < low:
			valley = i
		case value > low && top > low && min(top, value) > low*rise(low):
			valleys = append(valleys, valley)
			top, valley = value, i
		case value >= top:
			top, valley = value, i
		}
	}
	return valleys
}

func indexOfMax[T float32 | float64](values []T) int {
	top := 0
	for i, value := range values {
		if value > values[top] {
			top = i
		}
	}
	return top
}

// gaussianVertex returns where a Gaussian through three evenly spaced values has its top, in steps from the middle one.
func gaussianVertex(before, top, after float32) float64 {
	left := math.Log(float64(top) / float64(before))
	right := math.Log(float64(top) / float64(after))
	offset := (left - right) / (2 * (left + right))
	if math.IsNaN(offset) {
		return 0
	}
	return clamp(offset, -0.5, 0.5)
}

// median sorts values. It returns 0 if there are none.
func median(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[len(values)/2]
}

// roughLog is within 0.00001 of the natural logarithm of a positive number, and several times as fast as math.Log. Scores need no more.
func roughLog(x float64) float64 {
	const mantissaBits, rootOfHalf = 52, 0x3fe6a09e667f3bcd
	// This splits x into a power of two and a factor near 1, for which three terms of the series for 2 atanh suffice.
	bits := math.Float64bits(x)
	exponent := int64(bits-rootOfHalf) >> mantissaBits
	factor := math.Float64frombits(bits - uint64(exponent)<<mantissaBits)
	u := (factor - 1) / (factor + 1)
	return float64(exponent)*math.Ln2 + u*(2+u*u*(2.0/3+u*u*0.4))
}

func sum[T int | float64](values []T) (total T) {
	for _, value := range values {
		total += value
	}
	return total
}
