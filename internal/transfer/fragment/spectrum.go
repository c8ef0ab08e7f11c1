// Package fragment compares the fragments that identified a peptide with the
// spectra of the features that it may be, to confirm a match or choose among several.
package fragment

import (
	"cmp"
	"iter"
	"maps"
	"math"
	"slices"
	"sort"
)

// precursorPPM is how near the precursor a peak must be to be taken for it.
const precursorPPM = 25

// Peak has the mass of a singly protonated ion.
type Peak struct{ Mass, Intensity float64 }

// Spectrum is the peaks of one precursor. A nil *Spectrum has none.
type Spectrum struct {
	ID int64
	// Name is the peptide's, if it is known. Charge is 0 if it is not.
	Name               string
	PrecursorMH, RTMin float64
	Charge             int
	// Peaks are in order of mass. Labels is nil, or names each of them.
	Peaks  []Peak
	Labels []string
}

func (s *Spectrum) peaks() []Peak {
	if s == nil {
		return nil
	}
	return s.Peaks
}

func (s *Spectrum) label(i int) string {
	if s.Labels == nil {
		return ""
	}
	return s.Labels[i]
}

// insert adds a peak in order of mass, after any others of the same mass.
func (s *Spectrum) insert(p Peak, label string) {
	at := sort.Search(len(s.Peaks), func(i int) bool { return s.Peaks[i].Mass > p.Mass })
	if label != "" && s.Labels == nil {
		s.Labels = make([]string, len(s.Peaks))
	}
	s.Peaks = slices.Insert(s.Peaks, at, p)
	if s.Labels != nil {
		s.Labels = slices.Insert(s.Labels, at, label)
	}
}

// IsPrecursor reports whether a peak is the unfragmented precursor. Every candidate has that peak, so it is no evidence.
func IsPrecursor(mass, precursorMH float64) bool {
	return math.Abs(mass-precursorMH) <= precursorMH*precursorPPM/1e6
}

// SortPeaks puts unlabelled peaks in the order of a Spectrum.
func SortPeaks(peaks []Peak) {
	slices.SortFunc(peaks, func(a, b Peak) int { return cmp.Or(cmp.Compare(a.Mass, b.Mass), cmp.Compare(a.Intensity, b.Intensity)) })
}

// Spectra are those of one run, by the id of their feature.
type Spectra map[int64]*Spectrum

// InOrder yields the spectra by id.
func (s Spectra) InOrder() iter.Seq[*Spectrum] {
	return func(yield func(*Spectrum) bool) {
		for _, id := range slices.Sorted(maps.Keys(s)) {
			if s[id] != nil && !yield(s[id]) {
				return
			}
		}
	}
}

// Ion is a fragment of an identified peptide.
type Ion struct {
	FeatureID       int64
	Sequence, Label string
	Mass, Intensity float64

	PrecursorMH, PrecursorIntensity, RTMin float64
	// Charge is the precursor's, or 0. Run, in a library, is the file that the ion came from, from 1.
	Charge, Run int
}

// FromIons makes a spectrum of the ions of each feature, without the precursor's peak. The first ion describes the precursor.
func FromIons(ions []Ion) Spectra {
	spectra := Spectra{}
	for _, ion := range ions {
		s := spectra[ion.FeatureID]
		if s == nil {
			s = &Spectrum{ID: ion.FeatureID, Name: ion.Sequence, PrecursorMH: ion.PrecursorMH, RTMin: ion.RTMin, Charge: ion.Charge}
			spectra[s.ID] = s
		}
		if !IsPrecursor(ion.Mass, s.PrecursorMH) {
			s.insert(Peak{ion.Mass, ion.Intensity}, ion.Label)
		}
	}
	return spectra
}
