package fragment

import (
	"maps"
	"math"
	"slices"
	"sort"
)

// Level is an intensity, and how many peaks are at or below it.
type Level struct {
	Intensity float64
	Peaks     int
}

// Tally is the cumulative count of a run's peaks, by ascending intensity.
type Tally []Level

// Tally counts the peaks of all spectra together.
func (s Spectra) Tally() Tally {
	peaks := map[float64]int{}
	for _, spectrum := range s {
		for _, p := range spectrum.peaks() {
			peaks[p.Intensity]++
		}
	}
	tally := make(Tally, 0, len(peaks))
	for _, intensity := range slices.Sorted(maps.Keys(peaks)) {
		tally = append(tally, Level{intensity, tally.Total() + peaks[intensity]})
	}
	return tally
}

// Total is the number of peaks.
func (t Tally) Total() int {
	if len(t) == 0 {
		return 0
	}
	return t[len(t)-1].Peaks
}

// PeakFilter removes the weak peaks of a run. A limit of 0 is off.
type PeakFilter struct {
	MinIntensity float64
	// MaxPeaks counts over all spectra. If there are more, the weakest of the MaxPeaks highest is removed too,
	// with all peaks of its intensity, so fewer are left.
	MaxPeaks int
}

// Threshold is the intensity at and below which peaks are removed. It comes from the stricter limit, and is -Inf if both are off.
func (f PeakFilter) Threshold(t Tally) float64 {
	threshold := math.Inf(-1)
	if f.MinIntensity > 0 {
		threshold = f.MinIntensity
	}
	// Unlike synapter, this removes no peaks when there are not too many.
	if excess := t.Total() - f.MaxPeaks; f.MaxPeaks > 0 && excess > 0 {
		level := sort.Search(len(t), func(i int) bool { return t[i].Peaks > excess })
		threshold = max(threshold, t[level].Intensity)
	}
	return threshold
}

// Above returns a copy with only the peaks that are stronger than a threshold.
func (s Spectra) Above(threshold float64) Spectra {
	above := make(Spectra, len(s))
	for spectrum := range s.InOrder() {
		strong := *spectrum
		strong.Peaks, strong.Labels = nil, nil
		for i, p := range spectrum.Peaks {
			if p.Intensity > threshold {
				strong.insert(p, spectrum.label(i))
			}
		}
		above[strong.ID] = &strong
	}
	return above
}
