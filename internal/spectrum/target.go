package spectrum

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/lists"
)

// Target is an ion to look for.
type Target struct {
	// MZ is monoisotopic, as this run would measure it.
	MZ     float64
	Charge int
	// Pattern is that of a typical peptide of the mass, if it is nil.
	Pattern Pattern
	// RTMin is when the apex is expected, and WindowMin how far from then it may be.
	RTMin, WindowMin float64
	// Observed says that RTMin is no prediction but a time at which the ion was seen, as in an MS2 scan.
	// The window then counts from the nearer end of a peak, and a peak that spans the time is preferred.
	Observed bool
	// PPM is how far the peak may be from MZ. With 0 it is the run's tolerance, and at least 10.
	PPM float64
	// Mobility and FAIMS narrow the search, unless they are 0 or NaN or the run has none.
	Mobility, FAIMS float64
	Negative        bool
}

// Peak is the best peak of a target. Its Feature is measured as those of Find are, and may have only one isotope.
type Peak struct {
	Feature
	Found bool
	// ErrorPPM is how far the peak's m/z is above the target's.
	ErrorPPM float64
	// Margin is how far Score is above that of the best other explanation, with another charge or monoisotopic mass, or above 0.
	// A clearly negative margin means that the signal belongs to another ion.
	Margin float64
}

func (t *Target) validate() error {
	isFinite := !math.IsNaN(t.RTMin+t.WindowMin+t.PPM) && !math.IsInf(t.RTMin+t.PPM, 0)
	if !isFinite || !(t.MZ > 0 && t.MZ <= maxMZ) || t.WindowMin < 0 || t.PPM < 0 || t.Charge < 1 {
		return fmt.Errorf("cannot look for an ion of m/z %g and charge %d at %g ± %g minutes", t.MZ, t.Charge, t.RTMin, t.WindowMin)
	}
	return nil
}

// isIn reports whether a target may be found in a series.
func (t *Target) isIn(s Series) bool {
	const sameVolts = 0.5
	return t.Negative == s.Negative && (t.FAIMS == 0 || s.FAIMS == 0 || !(math.Abs(t.FAIMS-s.FAIMS) > sameVolts))
}

// suitsMobility is looser than the tolerance within a run, since a target's mobility comes from another run or program.
func (t *Target) suitsMobility(mobility float32) bool {
	return !(t.Mobility > 0) || mobility == 0 || math.Abs(float64(mobility)-t.Mobility) <= 2*mobilityTolerance*t.Mobility
}

func (t *Target) pattern() Pattern {
	if len(t.Pattern) == 0 {
		return Averagine(neutralMass(t.MZ, t.Charge, t.Negative))
	}
	return t.Pattern[:min(len(t.Pattern), maxIsotopes)]
}

// candidate is a peak that may be a target's.
type candidate struct {
	Peak
	target int
	// preference decides among the candidates of one target.
	preference float64
}

func (c *candidate) beats(other *candidate) bool {
	return c.Found && (!other.Found || c.preference > other.preference)
}

// Extract returns a peak for each target, in their order, from one pass over the run. Targets do not compete: two may get the same peak.
// A target with a charge above MaxCharge is not found.
func Extract(ctx context.Context, run Run, settings Settings, targets []Target) ([]Peak, Calibration, error) {
	for i := range targets {
		if err := targets[i].validate(); err != nil {
			return nil, Calibration{}, err
		}
	}
	all := seriesOf(run)
	calibration, err := calibrate(ctx, all, settings)
	if err != nil {
		return nil, calibration, err
	}
	found, err := analyseBlocks(ctx, blocksOf(all, calibration.WidthMin), calibration, func(hills *hillMap) (best []candidate) {
		around := &surroundings{hillMap: hills}
		for i := range targets {
			if c := around.extract(&targets[i]); c.Found {
				c.target = i
				best = append(best, c)
			}
		}
		return best
	})
	if err != nil {
		return nil, calibration, err
	}
	best := make([]candidate, len(targets))
	for _, inBlock := range found {
		for _, c := range inBlock {
			if c.beats(&best[c.target]) {
				best[c.target] = c
			}
		}
	}
	return lists.Map(best, func(c candidate) Peak { return c.Peak }), calibration, nil
}

// extract tries as seeds the hills at the target's two strongest isotopes, since another ion may hide either.
func (s *surroundings) extract(t *Target) (best candidate) {
	isNear := t.RTMin+t.WindowMin >= s.times[s.first] && t.RTMin-t.WindowMin <= s.times[s.end-1]
	if !isNear || !t.isIn(s.Series) || t.Charge > MaxCharge {
		return best
	}
	pattern := t.pattern()
	tolPPM := cmp.Or(t.PPM, max(s.TolPPM, usualTolPPM))
	for rank, position := range strongestTwo(pattern) {
		mz := t.MZ + float64(position)*IsotopeSpacing/float64(t.Charge)
		reach := tolPPM * ppm * mz
		for _, entry := range s.index.near(mz-reach, mz+reach) {
			if s.timeOf(entry.last+1) < t.RTMin-t.WindowMin || s.timeOf(entry.first-1) > t.RTMin+t.WindowMin {
				continue
			}
			h := &s.hills[entry.hill]
			if math.Abs(h.mz-mz) > reach || !s.owns(h.apex) || !t.suitsMobility(h.mobility) {
				continue
			}
			peak := s.peakAt(t, h, position, tolPPM)
			// The strongest isotope has the clearest shape, so the second must do clearly better to replace it.
			const secondCost = 3
			peak.preference -= secondCost * float64(rank)
			if (rank == 0 || peak.Isotopes > 1) && peak.beats(&best) {
				best = peak
			}
		}
	}
	return best
}

func strongestTwo(pattern Pattern) []int {
	top := indexOfMax(pattern)
	others := slices.Clone(pattern)
	others[top] = 0
	if second := indexOfMax(others); others[second] > 0 {
		return []int{top, second}
	}
	return []int{top}
}

// peakAt scores a hill as one isotope of a target.
func (s *surroundings) peakAt(t *Target, h *hill, position int, tolPPM float64) candidate {
	distance := math.Abs(s.apexTime(h) - t.RTMin)
	if t.Observed {
		start, end := s.bounds(h)
		distance = max(start-t.RTMin, t.RTMin-end, 0)
	}
	if distance > t.WindowMin {
		return candidate{}
	}
	s.moveTo(h)
	var own envelope
	s.explain(&own, t.Charge, position, t.pattern())
	// Two points of one m/z are often chance.
	if own.seen == 1 && h.points < 3 {
		return candidate{}
	}
	rival := 0.0
	s.explanations(1, DefaultSettings().MaxCharge, func(e *envelope) {
		if e.charge != own.charge || e.position != own.position {
			rival = max(rival, e.score)
		}
	})
	peak := Peak{Feature: s.feature(&own, rival), Found: true, Margin: own.score - rival}
	peak.ErrorPPM = (peak.MZ - t.MZ) / (t.MZ * ppm)
	return candidate{Peak: peak, preference: peak.prefer(t, distance, tolPPM, s.WidthMin)}
}

// prefer weighs a peak's evidence against its distance from the target. Beyond what makes an ion certain, more isotopes
// add little: the strongest ion in the window need not be the one that is sought.
func (p *Peak) prefer(t *Target, distanceMin, tolPPM, widthMin float64) float64 {
	const certain, windowSigmas, perLogIntensity = 10, 3, 0.3
	evidence := min(p.Score, certain) + max(min(p.Margin, 0), -2*certain) + perLogIntensity*math.Log(p.Intensity)
	spreadMin := max(t.WindowMin/windowSigmas, math.SmallestNonzeroFloat32)
	if t.Observed {
		spreadMin = widthMin / 4
	}
	return evidence - square(distanceMin/spreadMin)/2 - square(windowSigmas*p.ErrorPPM/tolPPM)/2
}
