// Package pmf finds the protein whose peptides explain a list of masses: peptide mass fingerprinting.
//
// A protein's score is the chance that a protein with as many peptides would match as many peaks by accident.
// The chance of an accident at each peak comes from the database itself, since the masses of peptides cluster.
package pmf

import (
	"cmp"
	"math"
	"slices"
	"sort"
)

// Significant is the expectation value below which a hit counts as found.
const Significant = 0.05

const ppm = 1e-6

// Peptide is one of a protein's distinct peptides.
type Peptide struct {
	MassMH  float64
	Protein int32
	// Label is the caller's number for the peptide.
	Label int32
}

// Library holds the peptides of a database.
type Library struct {
	// peptides ascend by mass, and so do the masses of each protein.
	peptides []Peptide
	masses   [][]float64
}

// NewLibrary takes the peptides over. proteins counts all those of the database, with or without peptides.
func NewLibrary(peptides []Peptide, proteins int) *Library {
	slices.SortFunc(peptides, func(a, b Peptide) int {
		if a.MassMH != b.MassMH {
			return cmp.Compare(a.MassMH, b.MassMH)
		}
		return cmp.Compare(a.Label, b.Label)
	})
	l := &Library{peptides: peptides, masses: make([][]float64, proteins)}
	for _, p := range peptides {
		l.masses[p.Protein] = append(l.masses[p.Protein], p.MassMH)
	}
	return l
}

// Settings say how closely masses must agree.
type Settings struct {
	TolPPM float64
	// MaxOffsetPPM is the largest common error of a list that is looked for. With 0, none is.
	MaxOffsetPPM float64
}

// Range returns the masses beyond which no peptide matters to some peaks, which ascend.
func (s Settings) Range(peaks []float64) (low, high float64) {
	low, _ = s.window(peaks[0], s.MaxOffsetPPM)
	_, high = s.window(peaks[len(peaks)-1], -s.MaxOffsetPPM)
	return low, high
}

// window returns the masses of the peptides that match a peak, once an offset is removed from it.
func (s Settings) window(peak, offsetPPM float64) (low, high float64) {
	corrected := peak / (1 + offsetPPM*ppm)
	return corrected / (1 + s.TolPPM*ppm), corrected / (1 - s.TolPPM*ppm)
}

// offsets lie half a tolerance apart. The smallest come first, so that they win ties.
func (s Settings) offsets() []float64 {
	offsets := []float64{0}
	step := s.TolPPM / 2
	for i := 1.0; i*step <= s.MaxOffsetPPM; i++ {
		offsets = append(offsets, -i*step, i*step)
	}
	return offsets
}

// Hit is a protein that matches at least one peak.
type Hit struct {
	Protein int
	// Matched counts peaks.
	Matched int
	// Log10Expect is the logarithm of how many proteins of the database would do as well by chance.
	Log10Expect float64
	// RemovedPPM is the offset at which the protein did best.
	RemovedPPM float64
}

// IsSignificant reports whether chance is an unlikely cause of the hit.
func (h Hit) IsSignificant() bool { return h.Log10Expect < math.Log10(Significant) }

// Search returns the hits for some peaks, which ascend, the best first. It removes an offset
// only if no hit is significant without one and some hit is with it, since trying offsets costs power.
func (l *Library) Search(peaks []float64, s Settings) (hits []Hit, recalibrated bool) {
	hits = l.searchAt(peaks, s, []float64{0})
	if len(hits) > 0 && hits[0].IsSignificant() {
		return hits, false
	}
	shifted := l.searchAt(peaks, s, s.offsets())
	if len(shifted) > 0 && shifted[0].IsSignificant() {
		return shifted, true
	}
	return hits, false
}

// searchAt keeps each protein's best score at any of the offsets.
func (l *Library) searchAt(peaks []float64, s Settings, offsets []float64) []Hit {
	best := map[int]Hit{}
	log10Trials := math.Log10(float64(len(l.masses)) * float64(len(offsets)))
	for _, offset := range offsets {
		low, _ := s.window(peaks[0], offset)
		_, high := s.window(peaks[len(peaks)-1], offset)
		matched, chance := l.count(peaks, s, offset, len(l.between(low, high)))
		for protein, k := range matched {
			masses := l.masses[protein]
			m := sort.SearchFloat64s(masses, math.Nextafter(high, math.Inf(1))) - sort.SearchFloat64s(masses, low)
			hit := Hit{Protein: int(protein), Matched: k.peaks, Log10Expect: chance.log10Tail(m, k.peaks) + log10Trials, RemovedPPM: offset}
			if earlier, found := best[hit.Protein]; !found || hit.Log10Expect < earlier.Log10Expect {
				best[hit.Protein] = hit
			}
		}
	}
	hits := make([]Hit, 0, len(best))
	for _, hit := range best {
		hits = append(hits, hit)
	}
	slices.SortFunc(hits, func(a, b Hit) int { return cmp.Or(cmp.Compare(a.Log10Expect, b.Log10Expect), a.Protein-b.Protein) })
	return hits
}

// peakCount counts the peaks that a protein matches. last is the latest of them, so that each counts once.
type peakCount struct{ peaks, last int }

// count matches the peaks at one offset. inRange is the number of the database's peptides in the range of the list.
func (l *Library) count(peaks []float64, s Settings, offsetPPM float64, inRange int) (map[int32]peakCount, *chance) {
	matched := map[int32]peakCount{}
	shares := make([]float64, len(peaks))
	for i, peak := range peaks {
		near := l.between(s.window(peak, offsetPPM))
		shares[i] = float64(len(near)) / float64(max(inRange, 1))
		for _, p := range near {
			if count, found := matched[p.Protein]; !found || count.last != i {
				matched[p.Protein] = peakCount{peaks: count.peaks + 1, last: i}
			}
		}
	}
	return matched, newChance(shares)
}

// between returns the peptides from one mass to another, both included.
func (l *Library) between(low, high float64) []Peptide {
	first := sort.Search(len(l.peptides), func(i int) bool { return l.peptides[i].MassMH >= low })
	end := sort.Search(len(l.peptides), func(i int) bool { return l.peptides[i].MassMH > high })
	return l.peptides[first:end]
}

// Match is a peak, and a peptide that explains it.
type Match struct {
	Peptide
	Peak float64
}

// ErrorPPM is the error of the peak as it was given.
func (m Match) ErrorPPM() float64 { return (m.Peak/m.MassMH - 1) / ppm }

// Matches returns those of a hit, by peak.
func (l *Library) Matches(peaks []float64, s Settings, hit Hit) (matches []Match) {
	for _, peak := range peaks {
		for _, p := range l.between(s.window(peak, hit.RemovedPPM)) {
			if int(p.Protein) == hit.Protein {
				matches = append(matches, Match{Peptide: p, Peak: peak})
			}
		}
	}
	return matches
}

// MedianErrorPPM needs at least one match.
func MedianErrorPPM(matches []Match) float64 {
	errors := make([]float64, len(matches))
	for i, m := range matches {
		errors[i] = m.ErrorPPM()
	}
	slices.Sort(errors)
	return (errors[(len(errors)-1)/2] + errors[len(errors)/2]) / 2
}

// Distinct returns the peaks, which ascend, without those that lie within a quarter of the tolerance of the one before.
// Those are one peak that was listed twice, and would count one piece of evidence twice.
func (s Settings) Distinct(peaks []float64) (distinct []float64) {
	for _, peak := range peaks {
		if distinct == nil || peak > distinct[len(distinct)-1]*(1+s.TolPPM/4*ppm) {
			distinct = append(distinct, peak)
		}
	}
	return distinct
}
