package studywide

import (
	"maps"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/quantity"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// Identification is a spectrum that an engine has matched to an ion. FeatureID is transfer.NoID unless the engine named its feature.
type Identification struct {
	Ion             int32
	RTMin, Mobility float64
	// ObservedMH is the mass of the precursor as measured, on its first isotope.
	ObservedMH float64
	FeatureID  int64
}

// Observation is an ion that a run has identified, at its signal. It is small, since those of all runs are kept.
type Observation struct {
	Ion, Signal int32
	// PPM is the mass error that the calibration leaves.
	RTMin, PPM, Mobility, Log2Intensity float32
	// Isotope is that which the signal has as its first: 1 if the monoisotopic peak was missed.
	Isotope int8
}

// Calibration is a run's error of mass, in ppm: a drift with time, and one with m/z.
type Calibration struct{ ByTime, ByMZ Curve }

func (c Calibration) ppm(ion Ion, rtMin float64) float64 {
	return c.ByTime.At(rtMin) + c.ByMZ.At(ion.roughMZ())
}

func (ion Ion) roughMZ() float64 { return ion.MassMH / float64(ion.Charge) }

// massError is that of an ion at a time.
type massError struct {
	ion        Ion
	rtMin, ppm float64
}

func calibrate(errors []massError) (c Calibration) {
	// Mass drifts slowly, and a line through few ions would follow their own errors.
	const leastForDrift, mostForDrift = 50, 1000
	errors = lists.Thin(errors, mostForDrift)
	if len(errors) == 0 {
		return c
	}
	if len(errors) < leastForDrift {
		return Calibration{ByTime: constant(quantity.Median(lists.Map(errors, func(e massError) float64 { return e.ppm })))}
	}
	neighbours := max(leastForDrift, len(errors)/6)
	c.ByTime = fitCurve(lists.Map(errors, func(e massError) point { return point{e.rtMin, e.ppm} }), neighbours)
	left := lists.Map(errors, func(e massError) point { return point{e.ion.roughMZ(), e.ppm - c.ByTime.At(e.rtMin)} })
	c.ByMZ = fitCurve(left, 2*neighbours)
	return c
}

// Links are a run's own identifications at their signals.
type Links struct {
	// Own has one observation for each ion that has a signal, in order of ion.
	Own []Observation
	// OffMass has the ions whose precursor has a signal, but too far from the ion's own mass for it to be sought in other runs.
	OffMass     []Observation
	Calibration Calibration
}

// These bound how far a signal may lie from its identification. A spectrum may be taken anywhere on a peak, whose tail is long.
const (
	widestLinkPPM = 30
	leastLinkPPM  = 10
	leastLinkMin  = 0.5
	linkShare     = 0.02
)

// linker finds the signal of an identification.
type linker struct {
	signalIndex
	ions []Ion
	byID map[int64]int32
	// The errors of true links have these centres and widths.
	calibration         Calibration
	ppmWidth            float64
	lagMin, lagWidthMin float64
	isotopes            []int8
}

type link struct {
	signal  int32
	isotope int8
	ppm     float64
}

// Link first pairs each identification with the nearest signal in a wide window. Those pairs show the run's
// errors, by which the second round chooses. An ion that several spectra link to different signals gets the most intense.
func Link(ions []Ion, identifications []Identification, signals []Signal) Links {
	l := linker{signalIndex: newSignalIndex(signals), ions: ions, ppmWidth: widestLinkPPM / 3, isotopes: []int8{0}}
	l.lagWidthMin = l.widestMin() / 3
	if slices.ContainsFunc(identifications, func(id Identification) bool { return id.FeatureID != transfer.NoID }) {
		l.byID = make(map[int64]int32, len(signals))
		for i := range signals {
			l.byID[signals[i].ID] = int32(i)
		}
	}
	l.measureErrors(identifications)
	l.isotopes = []int8{0, 1, -1, 2}

	own := l.observeAll(identifications, l.find)
	left := slices.DeleteFunc(slices.Clone(identifications), func(id Identification) bool {
		_, isLinked := own[id.Ion]
		return isLinked
	})
	return Links{Own: inOrder(own), OffMass: inOrder(l.observeAll(left, l.findPrecursor)), Calibration: l.calibration}
}

// observeAll returns the most intense signal that find gives for each ion.
func (l *linker) observeAll(identifications []Identification, find func(Identification) (link, bool)) map[int32]Observation {
	best := map[int32]Observation{}
	for _, id := range identifications {
		found, ok := find(id)
		if !ok {
			continue
		}
		o := observe(id.Ion, found.signal, &l.signals[found.signal], found.ppm)
		o.Isotope = found.isotope
		if earlier, seen := best[id.Ion]; !seen || o.Log2Intensity > earlier.Log2Intensity {
			best[id.Ion] = o
		}
	}
	return best
}

func inOrder(observations map[int32]Observation) []Observation {
	return slices.SortedFunc(maps.Values(observations), func(a, b Observation) int { return int(a.Ion - b.Ion) })
}

// findPrecursor is for an engine that has allowed a wider error of mass than the run has.
func (l *linker) findPrecursor(id Identification) (best link, found bool) {
	least := math.Inf(1)
	if !transfer.SameForm(id.ObservedMH, l.ions[id.Ion].MassMH) {
		return best, false
	}
	for i, ppm := range l.within(window{charge: l.ions[id.Ion].Charge, massMH: id.ObservedMH, ppm: leastLinkPPM, reachMin: math.Inf(1)}) {
		if cost := l.cost(id, &l.signals[i], 0, ppm); cost < least {
			least = cost
			best = link{signal: i, ppm: ppm}
		}
	}
	return best, !math.IsInf(least, 1)
}

func observe(ion, index int32, s *Signal, ppm float64) Observation {
	return Observation{
		Ion: ion, Signal: index, RTMin: float32(s.RTMin), PPM: float32(ppm),
		Mobility: float32(s.Mobility), Log2Intensity: float32(math.Log2(s.Intensity)),
	}
}

func (l *linker) widestMin() float64 { return max(leastLinkMin, linkShare*l.lengthMin()) }

// measureErrors leaves the wide window as it is if few identifications have a signal.
func (l *linker) measureErrors(identifications []Identification) {
	var errors []massError
	var lags []float64
	for _, id := range identifications {
		if found, ok := l.find(id); ok {
			rtMin := l.signals[found.signal].RTMin
			errors = append(errors, massError{ion: l.ions[id.Ion], rtMin: rtMin, ppm: found.ppm})
			lags = append(lags, rtMin-id.RTMin)
		}
	}
	if len(errors) < leastAnchors {
		return
	}
	l.calibration = calibrate(errors)
	left := lists.Map(errors, func(e massError) float64 { return e.ppm - l.calibration.ppm(e.ion, e.rtMin) })
	l.ppmWidth = max(leastWidthPPM, transfer.WidthAboutZero(left))
	l.lagMin = quantity.Median(lags)
	l.lagWidthMin = max(l.widestMin()/30, transfer.WidthAboutZero(lists.Map(lags, func(lag float64) float64 { return lag - l.lagMin })))
}

// find returns the likeliest signal, which is the one that the engine named if that has the ion's mass.
func (l *linker) find(id Identification) (best link, found bool) {
	ion := l.ions[id.Ion]
	named, isNamed := l.byID[id.FeatureID]
	least := math.Inf(1)
	for _, isotope := range l.isotopes {
		w := window{charge: ion.Charge, ppm: widestLinkPPM, reachMin: math.Inf(1)}
		w.massMH = (ion.MassMH + isotopeStep*float64(isotope)) * (1 + l.calibration.ppm(ion, id.RTMin)/1e6)
		for i, ppm := range l.within(w) {
			if isNamed && i == named {
				return link{signal: i, isotope: isotope, ppm: ppm}, true
			}
			if cost := l.cost(id, &l.signals[i], isotope, ppm); cost < least {
				least = cost
				best = link{signal: i, isotope: isotope, ppm: ppm}
			}
		}
	}
	return best, !math.IsInf(least, 1)
}

// cost is infinite for a signal at another mass or time.
func (l *linker) cost(id Identification, s *Signal, isotope int8, ppm float64) float64 {
	// A feature of the right isotope comes before an extracted peak, and that before a feature of another isotope.
	const extractedCost, isotopeCost, widths, mobilityWidth = 2, 5, 6, 0.02
	// An engine that gives the feature's own time has chosen that feature, however poor its mass.
	const sameMin = 0.0005
	if math.Abs(ppm) > max(leastLinkPPM, widths*l.ppmWidth) && math.Abs(s.RTMin-id.RTMin) > sameMin {
		return math.Inf(1)
	}
	lag := s.RTMin - id.RTMin - l.lagMin
	cost := surprise(ppm/l.ppmWidth) + isotopeCost*math.Abs(float64(isotope))
	switch margin := max(0.05, (s.EndMin-s.StartMin)/4); {
	case s.holds(id.RTMin):
		cost += surprise(lag / max(l.lagWidthMin, s.EndMin-s.StartMin))
	case s.holds(id.RTMin-margin) || s.holds(id.RTMin+margin):
		cost += 1 + surprise(lag/l.lagWidthMin)
	case math.IsNaN(s.StartMin) && math.Abs(lag) <= min(l.widestMin(), widths*l.lagWidthMin):
		cost += surprise(lag / l.lagWidthMin)
	default:
		return math.Inf(1)
	}
	if s.Extracted {
		cost += extractedCost
	}
	if id.Mobility > 0 && s.Mobility > 0 {
		cost += surprise((s.Mobility/id.Mobility - 1) / mobilityWidth)
	}
	return cost
}
