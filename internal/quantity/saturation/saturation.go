// Package saturation corrects the intensities of peptides whose strongest isotopes have saturated the detector.
// It follows requantify and rescaleForTop3 of synapter (Bond et al. 2013). A missing number is NaN.
package saturation

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/quantity"
)

// Method is a way to do without the saturated ions.
type Method string

// The methods. Sum adds the ions that no run saturates, Reference takes the shape of the pattern from
// the best run, and the other three take it from theory.
const (
	Sum                     Method = "sum"
	Reference               Method = "reference"
	TheoreticalMean         Method = "th.mean"
	TheoreticalMedian       Method = "th.median"
	TheoreticalWeightedMean Method = "th.weighted.mean"
)

// Methods lists them all.
func Methods() []Method {
	return []Method{Sum, Reference, TheoreticalMean, TheoreticalMedian, TheoreticalWeightedMean}
}

// IsTheoretical reports whether the method needs the peptide's formula.
func (m Method) IsTheoretical() bool { return m != Sum && m != Reference }

// Ion is one isotope of a peptide at one charge. The monoisotopic one is 0.
type Ion struct{ Charge, Isotope int }

// Pattern is the intensities of a peptide's ions in one run. It is empty if the run lacks the peptide.
type Pattern map[Ion]float64

// Settings say how a peptide is corrected.
type Settings struct {
	Method Method
	// Threshold is the intensity from which an ion counts as saturated.
	Threshold float64
	// AllIsotopes makes Sum also add the ions that some runs lack.
	AllIsotopes bool
	// AllRuns applies a theoretical method, or the rescaling, also to the runs without saturation.
	AllRuns bool
}

// Correct returns a peptide's intensity in each run. formula is that of its bare sequence.
func (s Settings) Correct(runs []Pattern, formula chem.Formula) []float64 {
	ions := ionsOf(runs)
	var correct func(Pattern) float64
	switch s.Method {
	case Sum:
		usable := slices.DeleteFunc(ions, func(ion Ion) bool { return !s.isUsableInAll(ion, runs) })
		correct = func(run Pattern) float64 { return run.sum(usable) }
	case Reference:
		reference := s.referenceRun(runs, ions)
		correct = func(run Pattern) float64 { return s.byReference(run, reference, ions) }
	default:
		shares := isotopeShares(formula, ions)
		correct = func(run Pattern) float64 { return s.byTheory(run, shares, ions) }
	}
	return lists.Map(runs, func(run Pattern) float64 {
		if value := correct(run); value > 0 {
			return value
		}
		return math.NaN()
	})
}

// ionsOf lists the ions that any run has, by charge and then by isotope.
func ionsOf(runs []Pattern) []Ion {
	all := Pattern{}
	for _, run := range runs {
		maps.Copy(all, run)
	}
	return slices.SortedFunc(maps.Keys(all), func(a, b Ion) int { return cmp.Or(a.Charge-b.Charge, a.Isotope-b.Isotope) })
}

func (p Pattern) sum(ions []Ion) (total float64) {
	for _, ion := range ions {
		total += p[ion]
	}
	return total
}

func (s Settings) isUnsaturated(run Pattern, ion Ion) bool {
	return run[ion] > 0 && run[ion] < s.Threshold
}

// IsSaturated reports whether any ion of a run is.
func (s Settings) IsSaturated(run Pattern) bool {
	return slices.ContainsFunc(slices.Collect(maps.Values(run)), func(x float64) bool { return x >= s.Threshold })
}

func (s Settings) isUsableInAll(ion Ion, runs []Pattern) bool {
	return !slices.ContainsFunc(runs, func(run Pattern) bool {
		isLacking := len(run) > 0 && run[ion] == 0
		return run[ion] >= s.Threshold || isLacking && !s.AllIsotopes
	})
}

// referenceRun returns the run that shares the most unsaturated ions with the others, and among ties the most intense.
func (s Settings) referenceRun(runs []Pattern, ions []Ion) Pattern {
	holders := map[Ion]int{}
	for _, ion := range ions {
		holders[ion] = lists.Count(runs, func(run Pattern) bool { return s.isUnsaturated(run, ion) })
	}
	shared := func(run Pattern) (n int) {
		for _, ion := range ions {
			if s.isUnsaturated(run, ion) {
				n += holders[ion] - 1
			}
		}
		return n
	}
	return slices.MaxFunc(runs, func(a, b Pattern) int { return cmp.Or(shared(a)-shared(b), cmp.Compare(a.sum(ions), b.sum(ions))) })
}

func (s Settings) byReference(run, reference Pattern, ions []Ion) float64 {
	if !s.IsSaturated(run) {
		return run.sum(ions)
	}
	var measured, replaced float64
	var ratios []float64
	for _, ion := range ions {
		if run[ion] >= s.Threshold {
			replaced += reference[ion]
			continue
		}
		measured += run[ion]
		if run[ion] > 0 && reference[ion] > 0 {
			ratios = append(ratios, run[ion]/reference[ion])
		}
	}
	return measured + stat.Mean(ratios, nil)*replaced
}

// byTheory lets each unsaturated ion say how intense its whole charge state is, and adds the charge states.
func (s Settings) byTheory(run Pattern, shares []float64, ions []Ion) (total float64) {
	if !s.AllRuns && !s.IsSaturated(run) {
		return run.sum(ions)
	}
	for len(ions) > 0 {
		charge := ions[0].Charge
		var estimates, weights []float64
		// As in synapter, the weight goes by the ion's place in its charge state, not by its isotope.
		for place := 0; len(ions) > 0 && ions[0].Charge == charge; place++ {
			if ion := ions[0]; s.isUnsaturated(run, ion) {
				estimates = append(estimates, run[ion]/shares[ion.Isotope])
				weights = append(weights, shares[place])
			}
			ions = ions[1:]
		}
		switch {
		case estimates == nil:
		case s.Method == TheoreticalMedian:
			total += quantity.Median(estimates)
		case s.Method == TheoreticalWeightedMean:
			total += stat.Mean(estimates, weights)
		default:
			total += stat.Mean(estimates, nil)
		}
	}
	return total
}

// RescaleForTop3 brings corrected intensities back to the level of the whole peptide, which Top3 needs to compare proteins.
// It keeps their ratios between the runs.
func (s Settings) RescaleForTop3(runs []Pattern, before, after []float64) []float64 {
	var factors []float64
	for i, run := range runs {
		if factor := before[i] / after[i]; s.IsSaturated(run) && !math.IsNaN(factor) {
			factors = append(factors, factor)
		}
	}
	isAnySaturated := slices.ContainsFunc(runs, s.IsSaturated)
	rescaled := slices.Clone(before)
	for i, run := range runs {
		if math.IsNaN(after[i]) || s.IsSaturated(run) || s.AllRuns && isAnySaturated {
			rescaled[i] = stat.Mean(factors, nil) * after[i]
		}
	}
	return rescaled
}
