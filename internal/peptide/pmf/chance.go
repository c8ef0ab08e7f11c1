package pmf

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/combin"
)

// chance gives the probability that a protein matches peaks of one list by accident.
type chance struct {
	// logMisses has, for each peak, the logarithm of the share of peptides that do not match it.
	logMisses []float64
	// tails remembers results, since many proteins have the same numbers of peptides and of matches.
	tails map[[2]int]float64
}

// newChance takes, for each peak, the share of the database's peptides that match it.
func newChance(shares []float64) *chance {
	c := &chance{tails: map[[2]int]float64{}}
	for _, share := range shares {
		c.logMisses = append(c.logMisses, math.Log1p(-share))
	}
	return c
}

// log10Tail is the logarithm of the probability that so many random peptides match so many peaks or more.
func (c *chance) log10Tail(peptides, matched int) float64 {
	key := [2]int{peptides, matched}
	tail, found := c.tails[key]
	if !found {
		sum := 0.0
		for _, logMiss := range c.logMisses {
			sum -= math.Expm1(float64(peptides) * logMiss)
		}
		tail = logBinomialTail(len(c.logMisses), matched, sum/float64(len(c.logMisses))) / math.Ln10
		c.tails[key] = tail
	}
	return tail
}

// logBinomialTail is the logarithm of the probability of k or more successes in n trials. The probability itself may underflow.
func logBinomialTail(n, k int, p float64) float64 {
	if p >= 1 {
		return 0
	}
	// The terms rise to the mode and then fall, so once one is this far below the first, the rest add nothing.
	const negligible = 40
	terms := []float64{combin.LogGeneralizedBinomial(float64(n), float64(k)) + float64(k)*math.Log(p) + float64(n-k)*math.Log1p(-p)}
	for i := k; i < n && terms[i-k] > terms[0]-negligible; i++ {
		terms = append(terms, terms[i-k]+math.Log(float64(n-i)/float64(i+1)*p/(1-p)))
	}
	return min(0, floats.LogSumExp(terms))
}
