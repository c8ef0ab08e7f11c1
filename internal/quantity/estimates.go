package quantity

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/lists"
)

// Method is a way to estimate a protein from its ions.
type Method string

// The methods.
const (
	ByMaxLFQ Method = "maxlfq"
	ByTop3   Method = "top3"
	ByIBAQ   Method = "ibaq"
)

// Protein is what a Method needs of one protein.
type Protein struct {
	Ions Columns
	// Sequences has the bare sequence of each ion, for Top3.
	Sequences []string
	// Observable is the number of theoretical peptides, for iBAQ.
	Observable int
}

// Estimate returns the protein's quantity in each sample.
func (m Method) Estimate(p Protein) Estimate {
	switch m {
	case ByTop3:
		return Estimate{Values: top3(p.Ions, p.Sequences)}
	case ByIBAQ:
		return Estimate{Values: iBAQ(p.Ions, p.Observable)}
	default:
		return MaxLFQ(p.Ions)
	}
}

// top3 is the mean of the three sequences that are most intense over all samples, each with its ions summed (Silva et al. 2006).
func top3(ions Columns, sequences []string) []float64 {
	rowsOf := map[string][]int{}
	for row, sequence := range sequences {
		rowsOf[sequence] = append(rowsOf[sequence], row)
	}
	type peptide struct {
		values []float64
		mean   float64
	}
	peptides := lists.Map(slices.Sorted(maps.Keys(rowsOf)), func(sequence string) peptide {
		values := lists.Map(ions.Select(rowsOf[sequence]), sum)
		return peptide{values: values, mean: mean(values)}
	})
	// A missing mean counts as the least.
	slices.SortStableFunc(peptides, func(a, b peptide) int { return cmp.Compare(b.mean, a.mean) })
	peptides = peptides[:min(3, len(peptides))]
	values := make([]float64, len(ions))
	for sample := range values {
		values[sample] = mean(lists.Map(peptides, func(p peptide) float64 { return p.values[sample] }))
	}
	return values
}

// iBAQ is the summed intensity for each peptide that could have been seen (Schwanhäusser et al. 2011).
func iBAQ(ions Columns, observable int) []float64 {
	if observable == 0 {
		return Missing(len(ions))
	}
	return lists.Map(ions, func(column []float64) float64 { return sum(column) / float64(observable) })
}

// SumCharges adds the charge states of a peptide. A plain sum would jump wherever one of them is missing,
// so it is scaled up by the share that the missing ones have where they were seen beside the strongest.
func SumCharges(ions Columns) []float64 {
	if ions.Rows() == 1 {
		return ions.Row(0)
	}
	weights := chargeWeights(ions)
	total := sum(weights)
	return lists.Map(ions, func(column []float64) float64 {
		var present float64
		for row, x := range column {
			if !math.IsNaN(x) {
				present += weights[row]
			}
		}
		return sum(column) * (total / present)
	})
}

// chargeWeights returns how intense each ion is, relative to the strongest. An ion that was never seen weighs nothing.
func chargeWeights(ions Columns) []float64 {
	rows := slices.Collect(lists.Generate(ions.Rows(), ions.Row))
	strongest := slices.MaxFunc(rows, func(a, b []float64) int { return cmp.Compare(sum(a), sum(b)) })
	return lists.Map(rows, func(row []float64) float64 {
		ratios := make([]float64, len(row))
		for sample, x := range row {
			ratios[sample] = x / strongest[sample]
		}
		for _, weight := range []float64{Median(ratios), mean(row) / mean(strongest)} {
			if !math.IsNaN(weight) {
				return weight
			}
		}
		return 0
	})
}
