package mass

import (
	"cmp"
	"math"
	"sort"

	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/format/peaklist"
)

// Matching compares fragments with a spectrum.
type Matching struct {
	// Peaks ascend.
	Peaks []peaklist.Peak
	// A peak matches if it lies within either tolerance.
	TolPPM, TolDa float64
	// Matched is told of each form, once all its fragments have been tried.
	Matched func(FormMatch)
}

// FormMatch is what a spectrum has of the fragments of one form.
type FormMatch struct {
	Peptidoform string
	// Fragments counts those that were tried, and Found those of them that have a peak.
	Fragments, Found int
	// Ions has, by the place of each matched peak, the fragments that explain it.
	Ions map[int][]MatchedIon
}

// MatchedIon is a fragment at one charge.
type MatchedIon struct {
	column.Fragment
	Charge int
}

// match gives a fragment its peak, and enters it in the account of its form.
func (m *Matching) match(fragment *column.Fragment, charge int, form *FormMatch) {
	form.Fragments++
	at := m.find(fragment.MZ(charge))
	if at < 0 {
		return
	}
	fragment.PeakMZ, fragment.Intensity = m.Peaks[at].MZ, m.Peaks[at].Intensity
	form.Found++
	form.Ions[at] = append(form.Ions[at], MatchedIon{*fragment, charge})
}

// find returns the most intense peak within the tolerance, as InSilicoSpectro does, and the nearest among equals. It returns -1 for none.
func (m *Matching) find(mz float64) int {
	tolerance := max(mz*m.TolPPM/1e6, m.TolDa)
	isBetter := func(a, b peaklist.Peak) bool {
		return cmp.Or(cmp.Compare(a.Intensity, b.Intensity), cmp.Compare(math.Abs(b.MZ-mz), math.Abs(a.MZ-mz))) > 0
	}
	best := -1
	first := sort.Search(len(m.Peaks), func(i int) bool { return m.Peaks[i].MZ >= mz-tolerance })
	for i := first; i < len(m.Peaks) && m.Peaks[i].MZ <= mz+tolerance; i++ {
		if best < 0 || isBetter(m.Peaks[i], m.Peaks[best]) {
			best = i
		}
	}
	return best
}

// IntensityShare is the share of the spectrum's intensity that the matched peaks have, and NaN if it has no intensities.
func (m *Matching) IntensityShare(form FormMatch) float64 {
	var matched, total float64
	for i, peak := range m.Peaks {
		total += peak.Intensity
		if form.Ions[i] != nil {
			matched += peak.Intensity
		}
	}
	return matched / total
}
