// Package simulate makes up an LC-MS study with known truth, as mzML files and tables, for tests, benchmarks and examples.
//
// The same Design always gives the same study. It has what makes real runs hard: tailing peaks, four orders of intensity,
// noise that grows for weak peaks, dropped points, patterns that overlap, lone noise peaks, ions of the solvent,
// and drift in time and mass.
package simulate

// Design describes a study. Begin with Usual, and change what the test is about.
type Design struct {
	Seed uint64
	// The runs are called a1, a2 ... b1, b2 ..., by group and replicate.
	Groups, Replicates int
	// Proteins have about 17 ions each.
	Proteins int
	Minutes  float64
	// ChangedShare of the proteins are 2 or 4 times higher or lower in each group but the first,
	// and AbsentShare are missing from one group.
	ChangedShare, AbsentShare float64
	// IdentifiedShare of a run's detectable ions are identified, the strong ones more often.
	// WrongShare of the identifications are of a peptide that is not there, and whose mass suits the precursor.
	IdentifiedShare, WrongShare float64
	Instrument
}

// Instrument describes the chromatography and the mass spectrometer.
type Instrument struct {
	// CycleS is the mean time between survey scans, and WidthS the typical width of a peak at half its height.
	CycleS, WidthS float64
	// These are the standard deviations of a centroid's m/z, and of the logarithm of its intensity.
	WeakPPM, StrongPPM, WeakNoise, StrongNoise float64
	// DriftPPM is the size of a run's own error in mass, which changes with time.
	DriftPPM float64
	// Resolution is m/z over the width of a peak. Closer peaks become one centroid.
	Resolution float64
	// DropShare of the points are lost, and NoisePeaks lone ones are added to each scan.
	DropShare  float64
	NoisePeaks int
	// MS2Spectra of noise follow each survey scan, so that a reader has something to skip.
	MS2Spectra int
	// Profile writes the shapes of the peaks instead of centroids, and Zlib compresses the arrays.
	Profile, Zlib bool
	// FAIMS has voltages that successive survey scans take in turn. Each ion passes at one of them.
	FAIMS []float64
	// Mobility spreads each peak over the slices of a frame, and writes an array of mobilities.
	Mobility bool
}

// Usual returns six Orbitrap runs of 20 minutes in two groups. Each has about 12,000 detectable ions, in about 55 MB.
func Usual() Design {
	return Design{
		Seed: 1, Groups: 2, Replicates: 3, Proteins: 1000, Minutes: 20,
		ChangedShare: 0.3, AbsentShare: 0.1, IdentifiedShare: 0.5, Instrument: Orbitrap(),
	}
}

// Orbitrap has the cycle, the peaks and the noise that were measured in public runs of a BSA digest on an LTQ Orbitrap XL.
func Orbitrap() Instrument {
	return Instrument{
		CycleS: 1.7, WidthS: 11, WeakPPM: 1, StrongPPM: 0.15, WeakNoise: 0.25, StrongNoise: 0.1, DriftPPM: 2,
		Resolution: 60_000, DropShare: 0.03, NoisePeaks: 500, MS2Spectra: 12, Zlib: true,
	}
}

// TOF has faster scans, a lower resolution and more noise.
func TOF() Instrument {
	return Instrument{
		CycleS: 0.6, WidthS: 8, WeakPPM: 6, StrongPPM: 1.5, WeakNoise: 0.3, StrongNoise: 0.06, DriftPPM: 3,
		Resolution: 25_000, DropShare: 0.03, NoisePeaks: 2000, MS2Spectra: 2, Zlib: true,
	}
}

const (
	// detectionLimit is the least intensity that a scan records.
	detectionLimit = 1000
	lowMZ, highMZ  = 350, 1500
)
