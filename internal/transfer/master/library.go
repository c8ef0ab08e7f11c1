package master

import (
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/fragment"
)

// libraryEntry sums up what the files say of one peptide.
type libraryEntry struct {
	// precursorSum adds up the precursor's first intensity in each file, and files counts those files.
	precursorSum   float64
	files, lastRun int
	ions           []fragment.Ion
}

// add keeps the first ion of each label, and adds the intensities of later ones and of their precursors to it.
func (e *libraryEntry) add(ion fragment.Ion) {
	if e.lastRun != ion.Run {
		e.precursorSum += ion.PrecursorIntensity
		e.files++
		e.lastRun = ion.Run
	}
	if i := slices.IndexFunc(e.ions, func(other fragment.Ion) bool { return other.Label == ion.Label }); i >= 0 {
		e.ions[i].Intensity += ion.Intensity
		e.ions[i].PrecursorIntensity += ion.PrecursorIntensity
	} else {
		e.ions = append(e.ions, ion)
	}
}

// SetLibrary merges the fragments that several runs saw of the master's peptides. A fragment's
// intensity is its share of the precursor's over all runs, times the precursor's mean intensity.
// The library is in order of id, and then of first appearance.
func (m *Master) SetLibrary(files [][]fragment.Ion) {
	entries := make(map[string]*libraryEntry, len(m.Tables[0].Peptides))
	for _, p := range m.Tables[0].Peptides {
		entries[p.Name()] = &libraryEntry{}
	}
	for i, ions := range files {
		for _, ion := range ions {
			if e := entries[ion.Sequence]; e != nil && ion.PrecursorIntensity > 0 {
				ion.Run = i + 1
				e.add(ion)
			}
		}
	}
	m.Library = nil
	for _, p := range m.Tables[0].Peptides {
		e := entries[p.Name()]
		precursor := math.RoundToEven(e.precursorSum / float64(e.files))
		for _, sum := range e.ions {
			ion := LibraryIon(p, e.ions[0].PrecursorMH, precursor)
			ion.Label, ion.Mass, ion.Run = sum.Label, sum.Mass, sum.Run
			ion.Intensity = math.RoundToEven(precursor * (sum.Intensity / sum.PrecursorIntensity))
			m.Library = append(m.Library, ion)
		}
	}
}

// LibraryIon returns what all the library's fragments of a peptide have in common.
func LibraryIon(p *transfer.Peptide, precursorMH, precursorIntensity float64) fragment.Ion {
	return fragment.Ion{
		FeatureID: p.FeatureID, Sequence: p.Name(), RTMin: p.RTMin, Charge: p.WholeCharge(),
		PrecursorMH: precursorMH, PrecursorIntensity: precursorIntensity,
	}
}
