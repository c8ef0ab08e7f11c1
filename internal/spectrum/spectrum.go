// Package spectrum finds the peptide ions in the MS1 scans of an LC-MS run.
//
// The steps, each in a file of its own, are:
//
//   - centroid: the points of a spectrum become centroids, in m/z and in ion mobility.
//   - calibrate: a sample of the run gives the mass tolerance and the width of a peak.
//   - trace: centroids of one m/z in neighbouring scans become a trace.
//   - hill: a trace is cut at its valleys into hills, each the elution of one isotope.
//   - envelope: hills that elute together at the spacing of isotopes are scored against an isotope pattern.
//   - assemble: the best envelopes become features, the strongest first.
//
// Find takes all these steps. Extract scores the envelopes of given ions instead of assembling features.
// Both work on blocks of time that depend on the run alone, so any number of cores gives the same result.
package spectrum

import (
	"errors"
	"fmt"

	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

const (
	protonMass = chem.ProtonDa
	ppm        = 1e-6
	// MaxCharge is the highest charge that can be looked for.
	MaxCharge = 12
	// maxPPM is the widest tolerance at which isotopes of neighbouring charges can still be told apart.
	maxPPM = 200
)

// Centroid is one peak of one scan.
type Centroid struct {
	MZ        float64
	Intensity float32
	// Mobility is 0 if the run has none.
	Mobility float32
}

// Series tells apart the scans that must not be traced together.
type Series struct {
	Negative bool
	// FAIMS is the compensation voltage, or 0 if there is none.
	FAIMS float64
}

// Scan describes one MS1 spectrum.
type Scan struct {
	Series
	RTMin float64
	// Mobility is 0 unless the scan is one slice of a frame, whose slices differ in ion mobility.
	Mobility float64
	// Size counts its centroids, and IonCurrent is the sum of their intensities.
	Size       int
	IonCurrent float64
}

// Run is the survey scans of one LC-MS run.
type Run interface {
	// Scans are in order of time.
	Scans() []Scan
	// AppendCentroids appends those of one scan, in order of m/z. It is called concurrently.
	AppendCentroids(dst []Centroid, scan int) ([]Centroid, error)
}

// Settings are what a user may choose.
type Settings struct {
	// TolPPM is how far a centroid may lie from its trace. With 0 it is found from the run.
	TolPPM               float64
	MinCharge, MaxCharge int
}

// DefaultSettings suit peptides on any instrument that resolves their isotopes.
func DefaultSettings() Settings { return Settings{MinCharge: 1, MaxCharge: 6} }

// Validate refuses settings with which nothing could be found.
func (s Settings) Validate() error {
	switch {
	case !(s.TolPPM >= 0 && s.TolPPM <= maxPPM):
		return fmt.Errorf("the mass tolerance must be above 0 and at most %d ppm", maxPPM)
	case s.MinCharge < 1 || s.MaxCharge > MaxCharge:
		return fmt.Errorf("charges must be from 1 to %d", MaxCharge)
	case s.MinCharge > s.MaxCharge:
		return errors.New("the lowest charge is above the highest")
	}
	return nil
}

// Feature is the elution of one ion, with all its isotopes.
type Feature struct {
	Series
	// MZ is monoisotopic, and Mass is neutral.
	MZ, Mass float64
	// Charge is positive in both polarities.
	Charge int
	// RTMin is the apex.
	RTMin, StartMin, EndMin float64
	// Intensity is the area of all isotopes, in the file's unit of intensity times seconds. Height is their sum at the apex.
	Intensity, Height float64
	// Mobility is NaN if the run has none.
	Mobility float64
	// Isotopes counts those that were seen, and Scans the scans in which the strongest was.
	Isotopes, Scans int
	// IsotopeFit is the cosine between the intensities of the isotopes and their expected pattern.
	IsotopeFit float64
	// Score is the logarithm of the odds that the isotopes belong together, against their meeting by chance.
	Score float64
	// Quality is from 0 to 1. It rises with Score, and falls if another charge or monoisotopic mass fits nearly as well.
	Quality float64
}

// neutralMass removes the protons that an ion has gained, or restores those that it has lost.
func neutralMass(mz float64, charge int, negative bool) float64 {
	if negative {
		return (mz + protonMass) * float64(charge)
	}
	return (mz - protonMass) * float64(charge)
}

func square(x float64) float64 { return x * x }

// clamp returns the value between low and high that is nearest to x.
func clamp[T int | float64](x, low, high T) T { return min(max(x, low), high) }
