// Package studywide transfers ions among all the runs of a study, under one error rate.
//
// An ion is a modified peptide at one charge, and is known by its index in a list that all runs share. The steps are:
//
//  1. Link finds the signal of each of a run's own identifications, and calibrates the run's masses on them.
//  2. NewLibrary brings all runs to one time scale, and Library.Expect says what the other runs know of each ion.
//  3. NewMatcher models how one run differs from that, and finds the candidates of every ion and of its decoys.
//  4. Learn weighs the evidence on some runs, Matcher.Decide applies the weights, and NewQValues pools the outcome.
//
// Only one run's signals are needed at a time. A missing number is NaN.
package studywide

import (
	"cmp"
	"iter"
	"math"
	"slices"
	"sort"

	"github.com/pepfleet/pepfleet/internal/transfer"
)

// isotopeStep is the mass between the peaks of an isotope pattern.
const isotopeStep = 1.00335

// Ion is a modified peptide at one charge.
type Ion struct {
	MassMH float64
	Charge int
}

// Signal is a feature of a run, or a peak that was extracted where an ion was expected.
// All but its Feature is missing if it comes from a list.
type Signal struct {
	transfer.Feature
	StartMin, EndMin float64
	// IsotopeFit is the cosine between its isotopes and those of a peptide, and Quality is from 0 to 1.
	IsotopeFit, Quality float64
	Extracted           bool
}

// NewSignal returns the signal of a feature from a list.
func NewSignal(f transfer.Feature) Signal {
	nan := math.NaN()
	return Signal{Feature: f, StartMin: nan, EndMin: nan, IsotopeFit: nan, Quality: nan}
}

// holds reports whether a time lies on the peak. That is false if its bounds are unknown.
func (s *Signal) holds(rtMin float64) bool { return s.StartMin <= rtMin && rtMin <= s.EndMin }

// signalIndex finds the signals of a run by charge and mass.
type signalIndex struct {
	signals []Signal
	keys    []signalKey
	// firstMin and lastMin are the times of the first and the last signal.
	firstMin, lastMin float64
}

type signalKey struct {
	massMH, rtMin float64
	charge        int32
	signal        int32
}

func newSignalIndex(signals []Signal) signalIndex {
	x := signalIndex{signals: signals, keys: make([]signalKey, len(signals)), firstMin: math.Inf(1), lastMin: math.Inf(-1)}
	for i := range signals {
		s := &signals[i]
		x.keys[i] = signalKey{massMH: s.MassMH, rtMin: s.RTMin, charge: int32(s.Charge), signal: int32(i)}
		x.firstMin = min(x.firstMin, s.RTMin)
		x.lastMin = max(x.lastMin, s.RTMin)
	}
	slices.SortFunc(x.keys, func(a, b signalKey) int {
		if a.charge != b.charge {
			return int(a.charge - b.charge)
		}
		return cmp.Or(cmp.Compare(a.massMH, b.massMH), int(a.signal-b.signal))
	})
	return x
}

// lengthMin is how long the run's signals last, and at least a minute.
func (x signalIndex) lengthMin() float64 { return max(1, x.lastMin-x.firstMin) }

// window is a place in a run, and how far from it signals are sought.
type window struct {
	charge          int
	massMH, ppm     float64
	rtMin, reachMin float64
}

// within yields the signals in a window, with their error in ppm.
func (x signalIndex) within(w window) iter.Seq2[int32, float64] {
	return func(yield func(int32, float64) bool) {
		charge := int32(w.charge)
		least, most := w.massMH*(1-w.ppm/1e6), w.massMH*(1+w.ppm/1e6)
		first := sort.Search(len(x.keys), func(i int) bool {
			return x.keys[i].charge > charge || x.keys[i].charge == charge && x.keys[i].massMH >= least
		})
		for _, key := range x.keys[first:] {
			if key.charge != charge || key.massMH > most {
				return
			}
			if math.Abs(key.rtMin-w.rtMin) <= w.reachMin && !yield(key.signal, (key.massMH/w.massMH-1)*1e6) {
				return
			}
		}
	}
}

// AddPeaks appends the extracted peaks that are new: no feature, and no peak before them, is the same signal.
// They get the ids after the highest one. Among peaks that are the same, the one that fits its pattern best is kept.
func AddPeaks(signals, peaks []Signal) []Signal {
	const samePPM = 8
	peaks = slices.Clone(peaks)
	slices.SortStableFunc(peaks, func(a, b Signal) int { return cmp.Compare(b.IsotopeFit, a.IsotopeFit) })
	all := newSignalIndex(slices.Concat(signals, peaks))
	isKept := slices.Repeat([]bool{true}, len(all.signals))
	var lastID int64
	for i := range signals {
		lastID = max(lastID, signals[i].ID)
	}
	kept := slices.Clip(signals)
	for i := len(signals); i < len(all.signals); i++ {
		peak := all.signals[i]
		for other := range all.within(window{charge: peak.Charge, massMH: peak.MassMH, ppm: samePPM, reachMin: math.Inf(1)}) {
			earlier := &all.signals[other]
			if int(other) < i && isKept[other] && (earlier.holds(peak.RTMin) || peak.holds(earlier.RTMin)) {
				isKept[i] = false
			}
		}
		if isKept[i] {
			lastID++
			peak.ID = lastID
			peak.Extracted = true
			kept = append(kept, peak)
		}
	}
	return kept
}
