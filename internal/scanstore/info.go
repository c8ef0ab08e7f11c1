package scanstore

import (
	"context"
	"io"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/mzml"
)

// Info describes a file as it is stored, before any centroiding. All but Spectra is about its MS1 spectra, lock masses included.
type Info struct {
	Spectra, MS1Spectra int
	Peaks               int64
	Intensity           float64
	// FirstMin and LastMin are NaN if no spectrum has a time.
	FirstMin, LastMin float64
	// Profile and Centroid count the spectra that the file calls so.
	Profile, Centroid int
	// Negative counts the spectra of that polarity, and LockMass those that are not part of the survey.
	Negative, LockMass int
	// FAIMS has the compensation voltages, in order.
	FAIMS       []float64
	HasMobility bool
}

// Describe reads a whole file, and keeps none of its peaks. The name is for errors.
func Describe(ctx context.Context, in io.Reader, file string) (Info, error) {
	ignore := func(*mzml.Spectrum, mzml.Points) error { return nil }
	return readAll(ctx, in, file, func() visitor { return ignore })
}

// spectrumTotals is one spectrum's part of an Info.
type spectrumTotals struct {
	mzml.Header
	peaks       int
	intensity   float64
	hasMobility bool
}

func totalsOf(header mzml.Header, points mzml.Points) spectrumTotals {
	header.ID = ""
	totals := spectrumTotals{Header: header, peaks: len(points.MZ), hasMobility: header.Mobility > 0 || len(points.Mobility) > 0}
	for _, intensity := range points.Intensity {
		totals.intensity += intensity
	}
	return totals
}

// infoOf takes the spectra in the order of the file, so that their sum is the same on any number of cores.
func infoOf(spectra int, ms1 []spectrumTotals) Info {
	info := Info{Spectra: spectra, MS1Spectra: len(ms1), FirstMin: math.NaN(), LastMin: math.NaN()}
	var survey surveyFunctions
	for _, s := range ms1 {
		survey.add(s.Header)
	}
	for _, s := range ms1 {
		info.Peaks += int64(s.peaks)
		info.Intensity += s.intensity
		info.HasMobility = info.HasMobility || s.hasMobility
		if math.IsNaN(info.FirstMin) || s.RTMin < info.FirstMin {
			info.FirstMin = s.RTMin
		}
		if math.IsNaN(info.LastMin) || s.RTMin > info.LastMin {
			info.LastMin = s.RTMin
		}
		info.Profile += oneIf(s.Mode == mzml.Profile)
		info.Centroid += oneIf(s.Mode == mzml.Centroid)
		info.Negative += oneIf(s.Negative)
		info.LockMass += oneIf(!survey.includes(s.Header))
		if s.FAIMS != 0 {
			info.FAIMS = append(info.FAIMS, s.FAIMS)
		}
	}
	slices.Sort(info.FAIMS)
	info.FAIMS = slices.Clone(slices.Compact(info.FAIMS))
	return info
}

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// surveyFunctions has, for each polarity, the lowest of Waters' functions that has MS1 spectra. That is the survey.
// The higher ones, though marked MS1 too, are the lock mass or the high energy of MSE.
type surveyFunctions [2]int

func (f *surveyFunctions) add(h mzml.Header) {
	lowest := &f[oneIf(h.Negative)]
	if h.Function > 0 && !h.Calibration && (*lowest == 0 || h.Function < *lowest) {
		*lowest = h.Function
	}
}

func (f *surveyFunctions) includes(h mzml.Header) bool {
	return !h.Calibration && h.Function <= f[oneIf(h.Negative)]
}
