package quantity

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Estimate is one protein in every sample.
type Estimate struct {
	Values []float64
	// Components counts the sets of samples that shared ions link. Ratios between two sets rest on different ions.
	Components int
}

// MaxLFQ finds the profile that best agrees with the median ratio of each pair of samples (Cox et al. 2014),
// as the R package iq does (Pham et al. 2020). Its level is that of the mean ion. ions has a row for each ion of the protein.
func MaxLFQ(ions Columns) Estimate {
	logs := make(Columns, len(ions))
	for sample, column := range ions {
		logs[sample] = log2All(column)
	}
	ratios := sumRatios(logs)
	estimate := Estimate{Values: Missing(len(ions))}
	for _, samples := range ratios.components(logs) {
		estimate.Components++
		if len(samples) == 1 {
			estimate.Values[samples[0]] = math.Exp2(Median(logs[samples[0]]))
			continue
		}
		profile := ratios.solve(samples)
		shift := meanOfSamples(logs, samples) - mean(profile)
		for i, sample := range samples {
			estimate.Values[sample] = math.Exp2(profile[i] + shift)
		}
	}
	return estimate
}

func meanOfSamples(logs Columns, samples []int) float64 {
	var total float64
	var count int
	for _, sample := range samples {
		columnTotal, columnCount := sumAndCount(logs[sample])
		total += columnTotal
		count += columnCount
	}
	return total / float64(count)
}

// components returns the sets of samples that are linked, directly or through others. A sample without values is in none.
func (r pairRatios) components(logs Columns) (all [][]int) {
	seen := make([]bool, len(logs))
	for first := range logs {
		if seen[first] || math.IsNaN(sum(logs[first])) {
			continue
		}
		seen[first] = true
		samples := []int{first}
		for next := 0; next < len(samples); next++ {
			for other := range logs {
				if !seen[other] && r.isLinked(samples[next], other) {
					seen[other] = true
					samples = append(samples, other)
				}
			}
		}
		slices.Sort(samples)
		all = append(all, samples)
	}
	return all
}

// solve minimises the squared errors of the ratios. That is L·w = b, where L is the Laplacian of the links and b has the
// sums of the ratios. L is singular, since any shift of w fits as well. Adding 1 to every element picks the w with mean 0.
func (r pairRatios) solve(samples []int) []float64 {
	n := len(samples)
	profile := make([]float64, n)
	isComplete := true
	for i, sample := range samples {
		profile[i] = r.sums[sample]
		isComplete = isComplete && r.links[sample] == n-1
	}
	// If every pair is linked, which is usual, the matrix is n times the identity.
	if isComplete {
		for i := range profile {
			profile[i] /= float64(n)
		}
		return profile
	}
	system := mat.NewSymDense(n, nil)
	for i, sample := range samples {
		system.SetSym(i, i, float64(r.links[sample]+1))
		for j := i + 1; j < n; j++ {
			if !r.isLinked(sample, samples[j]) {
				system.SetSym(i, j, 1)
			}
		}
	}
	// The samples are connected, so the matrix is positive definite, and neither step can fail.
	var factors mat.Cholesky
	factors.Factorize(system)
	solution := mat.NewVecDense(n, nil)
	_ = factors.SolveVecTo(solution, mat.NewVecDense(n, profile))
	return solution.RawVector().Data
}
