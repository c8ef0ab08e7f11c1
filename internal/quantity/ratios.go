package quantity

import (
	"math"
	"slices"
)

// pairRatios sums up the median log ratios of all pairs of samples that share an ion.
type pairRatios struct {
	// sums has, for each sample, the sum of its ratios over the others, and links has their number.
	sums  []float64
	links []int
	// linked has a place for each pair of a lower and a higher sample.
	linked []bool
}

func (r pairRatios) isLinked(a, b int) bool { return r.linked[min(a, b)*len(r.sums)+max(a, b)] }

// Nearly all the time of MaxLFQ goes into the medians of a few numbers. As integers they can be sorted without
// branches, which the processor would mispredict. The test compares this with the plain way.
const (
	// fixedPoint keeps a logarithm to 12 decimals.
	fixedPoint = 1 << 40
	// absent is so far from any logarithm that a difference with one absent side is still far from any true difference.
	absent          = 1 << 60
	largestTrueDiff = 1 << 55
	// mostForNetwork is the length up to which comparing all pairs is quicker than a sort with branches.
	mostForNetwork = 48
	// mostInRegisters is the length up to which the values are sorted without a loop, whose end would be mispredicted too.
	mostInRegisters = 8
)

func sumRatios(logs Columns) pairRatios {
	n, ions := len(logs), logs.Rows()
	r := pairRatios{sums: make([]float64, n), links: make([]int, n), linked: make([]bool, n*n)}
	// The two copies mark a gap with opposite signs, so that two gaps do not cancel.
	high, low := toFixedPoint(logs, absent), toFixedPoint(logs, -absent)
	differences := make([]int64, ions+mostInRegisters)
	for a := range n {
		first := low[a*ions : (a+1)*ions]
		for b := a + 1; b < n; b++ {
			shared := sharedDifferences(differences, high[b*ions:(b+1)*ions], first)
			if len(shared) == 0 {
				continue
			}
			ratio := float64(twiceMedian(shared)) / (2 * fixedPoint)
			r.sums[a] -= ratio
			r.sums[b] += ratio
			r.links[a]++
			r.links[b]++
			r.linked[a*n+b] = true
		}
	}
	return r
}

func toFixedPoint(logs Columns, gap int64) []int64 {
	fixed := make([]int64, 0, len(logs)*logs.Rows())
	for _, column := range logs {
		for _, x := range column {
			if math.IsNaN(x) {
				fixed = append(fixed, gap)
			} else {
				fixed = append(fixed, int64(math.Round(x*fixedPoint)))
			}
		}
	}
	return fixed
}

// sharedDifferences returns those of the ions that both samples have, in a buffer with one place to spare.
func sharedDifferences(buffer, second, first []int64) []int64 {
	n := 0
	for i, x := range second[:len(first)] {
		difference := x - first[i]
		buffer[n] = difference
		n += int(uint64(difference-largestTrueDiff) >> 63) // This adds 1 for a true difference.
	}
	return buffer[:n]
}

// twiceMedian returns the sum of the middle two values, which for an odd number are the same. It reorders the values,
// which must have the capacity for mostInRegisters more.
func twiceMedian(values []int64) int64 {
	lower, upper := (len(values)-1)/2, len(values)/2
	if len(values) <= mostInRegisters {
		sortFew(values)
		return values[lower] + values[upper]
	}
	if len(values) > mostForNetwork {
		slices.Sort(values)
		return values[lower] + values[upper]
	}
	// Each pass moves the least of the remaining values to the front. The upper half is never needed in order.
	for i := 0; i <= upper; i++ {
		least := values[i]
		rest := values[i+1:]
		for j, x := range rest {
			rest[j] = max(x, least)
			least = min(x, least)
		}
		values[i] = least
	}
	return values[lower] + values[upper]
}

// sortFew fills the values up to eight with ones that sort last, and passes them through Batcher's network of 19 comparisons.
func sortFew(values []int64) {
	const last = math.MaxInt64
	spare := values[len(values) : len(values)+mostInRegisters]
	*(*[mostInRegisters]int64)(spare) = [...]int64{last, last, last, last, last, last, last, last}
	v := (*[mostInRegisters]int64)(values[:mostInRegisters])
	a, b, c, d := sortFour(v[0], v[1], v[2], v[3])
	e, f, g, h := sortFour(v[4], v[5], v[6], v[7])
	a, e = inOrder(a, e)
	b, f = inOrder(b, f)
	c, g = inOrder(c, g)
	d, h = inOrder(d, h)
	c, e = inOrder(c, e)
	d, f = inOrder(d, f)
	v[0], v[7] = a, h
	v[1], v[2] = inOrder(b, c)
	v[3], v[4] = inOrder(d, e)
	v[5], v[6] = inOrder(f, g)
}

func sortFour(a, b, c, d int64) (_, _, _, _ int64) {
	a, b = inOrder(a, b)
	c, d = inOrder(c, d)
	a, c = inOrder(a, c)
	b, d = inOrder(b, d)
	b, c = inOrder(b, c)
	return a, b, c, d
}

func inOrder(a, b int64) (lower, higher int64) { return min(a, b), max(a, b) }
