package studywide

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/quantity"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// The widths of errors have floors, below what any instrument achieves, since simulated or rounded data may have no error.
const (
	leastWidthPPM      = 0.2
	leastWidthMin      = 0.002
	leastWidthLog2     = 0.1
	leastWidthMobility = 1e-4
	usualWidthMin      = 0.1
)

// anchor is an ion that the donors have, at its signal in this run.
type anchor struct {
	*Expected
	Observation
}

// Model says how one run differs from what its donors expect.
type Model struct {
	// Anchors counts the ions that it was fitted on. Borrowed says that they were matched by mass, not identified.
	Anchors  int
	Borrowed bool

	Calibration Calibration
	// Drift takes the common time to the run's, and WidthMin is the error that is left, both by the common time.
	Drift, WidthMin Curve
	// TypicalMin and TypicalPPM are the widths of the errors of a typical ion.
	TypicalMin, TypicalPPM float64

	// ownShare is how much of the mass error that an ion has in other runs it has here too, as from an overlapping isotope.
	ownShare float64
	// widthPPM is by the log intensity, since weak signals have worse masses.
	widthPPM         Curve
	level, widthLog2 float64
	mobility         transfer.MobilityModel
}

func fitModel(anchors []anchor, calibration Calibration) *Model {
	m := &Model{Anchors: len(anchors), Calibration: calibration}
	m.Drift = fitDrift(lists.Map(anchors, anchor.drift))
	timeError := func(a anchor) float64 { return float64(a.Observation.RTMin) - m.expectedMin(a.Expected) }
	byTime := lists.Map(anchors, func(a anchor) point { return point{a.Expected.RTMin, timeError(a) / a.Looseness} })
	m.WidthMin = fitWidth(byTime, leastWidthMin)
	m.TypicalMin = transfer.WidthAboutZero(lists.Map(anchors, timeError))

	m.ownShare = fitOwnShare(anchors)
	massError := func(a anchor) float64 { return float64(a.Observation.PPM) - m.ownShare*a.Expected.PPM }
	byIntensity := lists.Map(anchors, func(a anchor) point { return point{float64(a.Observation.Log2Intensity), massError(a)} })
	m.widthPPM = fitWidth(byIntensity, leastWidthPPM)
	m.TypicalPPM = transfer.WidthAboutZero(lists.Map(anchors, func(a anchor) float64 { return float64(a.Observation.PPM) }))

	ratios := lists.Map(anchors, func(a anchor) float64 { return float64(a.Observation.Log2Intensity) - a.Expected.Log2Intensity })
	m.level = quantity.Median(ratios)
	m.widthLog2 = max(leastWidthLog2, transfer.WidthAboutZero(lists.Map(ratios, func(ratio float64) float64 { return ratio - m.level })))

	var mobilities []transfer.MobilityPair
	for _, a := range anchors {
		if pair, ok := transfer.NewMobilityPair(a.Expected.Mobility, 0, float64(a.Observation.Mobility), 0); ok {
			mobilities = append(mobilities, pair)
		}
	}
	m.mobility = transfer.FitMobility(lists.Thin(mobilities, mostFitted))
	return m
}

// fitOwnShare is the slope of the run's mass errors on the donors', from 0 to 1. Few ions cannot show it.
func fitOwnShare(anchors []anchor) float64 {
	const leastForSlope = 100
	if len(anchors) < leastForSlope {
		return 0
	}
	donors := lists.Map(anchors, func(a anchor) float64 { return a.Expected.PPM })
	own := lists.Map(anchors, func(a anchor) float64 { return float64(a.Observation.PPM) })
	_, slope := stat.LinearRegression(donors, own, nil, true)
	if math.IsNaN(slope) {
		return 0
	}
	return min(1, max(0, slope))
}

func (m *Model) expectedMin(e *Expected) float64 { return e.RTMin + m.Drift.At(e.RTMin) }

// target is where an ion is expected in the run, on the run's own scales.
type target struct {
	ion    int32
	charge int
	// massMH is the theoretical mass, which the run would measure as that times massFactor.
	massMH, massFactor      float64
	rtMin, widthMin         float64
	mobility, log2Intensity float64
	donors                  int
	isotope                 int8
}

func (m *Model) targets(ions []Ion, expected []Expected) []target {
	targets := make([]target, len(expected))
	for i := range expected {
		e := &expected[i]
		ion := ions[e.Ion]
		rtMin := m.expectedMin(e)
		targets[i] = target{
			ion: e.Ion, charge: ion.Charge, massMH: ion.MassMH, massFactor: 1 + (m.Calibration.ppm(ion, rtMin)+m.ownShare*e.PPM)/1e6,
			rtMin: rtMin, widthMin: m.WidthMin.At(e.RTMin) * e.Looseness,
			mobility: e.Mobility, log2Intensity: e.Log2Intensity + m.level, donors: e.Donors, isotope: e.Isotope,
		}
	}
	m.mobility.Apply(slices.Collect(lists.Generate(len(targets), func(i int) *float64 { return &targets[i].mobility })))
	return targets
}
