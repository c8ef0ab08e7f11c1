package simulate

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/pepfleet/pepfleet/internal/spectrum"
)

// A feature is an ion's if it has the ion's charge and is this near to it.
const (
	matchPPM     = 10
	matchMinutes = 0.2
)

// Accuracy compares the features of a run with the truth. An ion has at most one feature, so a second one counts as false.
type Accuracy struct {
	Detectable, Features int
	// Recall is the share of the detectable ions that have a feature.
	Recall float64
	// Precision is the share of the features that are some ion's, detectable or not.
	Precision float64
	// Correlation is that of the logarithms of the true and the reported intensities.
	Correlation float64
	// Ions has the index of each feature's ion, or -1.
	Ions []int
}

// Judge needs only the MZ, Charge, RTMin and Intensity of each feature.
func (s *Study) Judge(run int, features []spectrum.Feature) Accuracy {
	elutions := s.Runs[run].Elutions
	a := Accuracy{Features: len(features), Ions: slices.Repeat([]int{-1}, len(features))}
	isFound := make([]bool, len(s.Ions))
	var truth, reported []float64
	for _, m := range s.matches(run, features) {
		if isFound[m.ion] || a.Ions[m.feature] >= 0 {
			continue
		}
		isFound[m.ion] = true
		a.Ions[m.feature] = m.ion
		truth = append(truth, math.Log(elutions[m.ion].Area))
		reported = append(reported, math.Log(features[m.feature].Intensity))
	}
	recalled := 0
	for i, e := range elutions {
		if e.Detectable {
			a.Detectable++
		}
		if e.Detectable && isFound[i] {
			recalled++
		}
	}
	a.Recall = float64(recalled) / float64(a.Detectable)
	a.Precision = float64(len(truth)) / float64(len(features))
	a.Correlation = stat.Correlation(truth, reported, nil)
	return a
}

type match struct {
	ion, feature int
	distance     float64
}

// matches returns the pairs of an ion and a feature that may be its own, the closest first.
func (s *Study) matches(run int, features []spectrum.Feature) (all []match) {
	order := make([]int, len(features))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(features[a].MZ, features[b].MZ) })
	for i, e := range s.Runs[run].Elutions {
		if e.Area == 0 {
			continue
		}
		ion := &s.Ions[i]
		reach := ion.MZ * matchPPM * 1e-6
		at, _ := slices.BinarySearchFunc(order, ion.MZ-reach, func(f int, mz float64) int { return cmp.Compare(features[f].MZ, mz) })
		for ; at < len(order) && features[order[at]].MZ <= ion.MZ+reach; at++ {
			f := &features[order[at]]
			if f.Charge == ion.Charge && math.Abs(f.RTMin-e.RTMin) <= matchMinutes {
				// The intensity tells which of two ions at one place a feature is.
				distance := math.Abs(f.RTMin-e.RTMin)/matchMinutes + math.Abs(math.Log(f.Intensity/e.Area))/4
				all = append(all, match{i, order[at], distance})
			}
		}
	}
	slices.SortStableFunc(all, func(a, b match) int { return cmp.Compare(a.distance, b.distance) })
	return all
}
