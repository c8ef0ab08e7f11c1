package spectrum

import "math"

// seed is the hill from which an envelope is sought. The other isotopes are compared with its shape.
type seed struct {
	*hill
	// from and to are the first and the last frame in which the seed is strong enough to compare.
	from, to int32
	// coreFrom and coreTo are those in which it has half its height.
	coreFrom, coreTo int32
	// limit is the limit of detection at its apex, and width that of a typical peak in frames.
	limit, width float64
	// amplitude is its intensity at the apex, measured as that of the other isotopes is.
	amplitude float64
}

func (m *hillMap) newSeed(h *hill) seed {
	s := seed{hill: h, limit: m.limitAt(h.apex), width: m.widthAt(h.apex)}
	s.from, s.to = m.above(h, comparedShare*h.height)
	s.coreFrom, s.coreTo = m.above(h, h.height/2)
	s.amplitude, _ = m.compare(&s, h)
	return s
}

// above returns the frames around a hill's apex in which it reaches some intensity.
func (m *hillMap) above(h *hill, least float32) (from, to int32) {
	for from = h.apex; from > h.first && m.smoothed[h.offset+from-1] >= least; {
		from--
	}
	for to = h.apex; to < h.last && m.smoothed[h.offset+to+1] >= least; {
		to++
	}
	return from, to
}

// sighting is what was found at the m/z where an isotope of a seed would be.
type sighting struct {
	// hill is nil if nothing elutes there.
	hill *hill
	// amplitude is its intensity at the seed's apex, if it has the seed's shape.
	amplitude float64
	// logOdds says how much better its m/z and its shape suit an isotope than a hill that is there by chance.
	logOdds float64
	// cover is the most intensity that any hill near that m/z has. An isotope may be hidden under it.
	cover float64
}

// look finds the hill that best suits the isotope some steps from a seed.
func (m *hillMap) look(s *seed, charge, steps int) (best sighting) {
	// mostEntries bounds the work on a damaged run whose hills all have one m/z.
	const mostEntries = 2000
	mz := s.mz + float64(steps)*IsotopeSpacing/float64(charge)
	spacingPPM := spacingError * math.Abs(float64(steps)) / float64(charge) / (mz * ppm)
	reach := (coverReach*m.TolPPM + 2*spacingPPM) * ppm * mz
	low, high := float32(mz-reach), float32(mz+reach)
	entries := m.index.near(mz-reach, mz+reach)
	for _, entry := range entries[:min(len(entries), mostEntries)] {
		if entry.last < s.coreFrom || entry.first > s.coreTo || entry.mz < low || entry.mz > high {
			continue
		}
		h := &m.hills[entry.hill]
		if !sameMobility(h.mobility, s.mobility) || h == s.hill {
			continue
		}
		amplitude, misfit := m.compare(s, h)
		logOdds := m.massLogOdds(s, h, (h.mz-mz)/(mz*ppm), spacingPPM) + shapeLogOdds(s, h, amplitude, misfit)
		if best.hill == nil || logOdds > best.logOdds {
			best = sighting{hill: h, amplitude: amplitude, logOdds: logOdds, cover: best.cover}
		}
		best.cover = max(best.cover, amplitude)
	}
	return best
}

// compare fits the seed's shape to the trace of a hill. It returns the fitted height, and the share of the trace that does not fit.
// Where the trace was not seen, it may have been just below the limit of detection, and only what exceeds that counts as misfit.
func (m *hillMap) compare(s *seed, h *hill) (amplitude, misfit float64) {
	from, to := max(s.from, h.traceFirst), min(s.to, h.traceLast)
	shape := m.smoothed[s.offset+from : s.offset+to+1]
	smoothed := m.smoothed[h.offset+from : h.offset+to+1]
	raw := m.raw[h.offset+from : h.offset+to+1]
	var shapes, products, rawProducts, squares float64
	for i, value := range shape {
		x, y := float64(value), float64(smoothed[i])
		shapes += x * x
		products += x * y
		rawProducts += x * float64(raw[i])
		squares += y * y
	}
	scale := products / shapes
	residual := squares - scale*products
	for frame := s.from; frame <= s.to; frame++ {
		if frame == from {
			frame = to
			continue
		}
		expected := scale * float64(m.smoothed[s.offset+frame])
		residual += square(max(expected-s.limit, 0))
		squares += square(expected)
	}
	return rawProducts / shapes * float64(s.height), max(residual, 0) / squares
}

// massLogOdds compares a hill's distance from an isotope's m/z with the distances at which hills lie by chance.
func (m *hillMap) massLogOdds(s *seed, h *hill, distancePPM, spacingPPM float64) float64 {
	variance := square(float64(s.errorPPM)) + square(float64(h.errorPPM)) + square(spacingPPM) + square(systematicShare*m.TolPPM)
	chance := m.index.density[lengthClass(h)] * 2 * s.width
	return logHeavyTailed(distancePPM, variance) - roughLog(chance)
}

// shapeLogOdds compares a misfit with what noise causes, and with what a hill that elutes at another time would have.
func shapeLogOdds(s *seed, h *hill, amplitude, misfit float64) float64 {
	noise := noiseVariance(amplitude, s.limit) + noiseVariance(s.amplitude, s.limit)
	usual := usualMisfit + misfitPerNoise*noise/max(1, s.width/6)
	// Two or three points fit any shape.
	telling := max(5, tellingShare*s.width)
	reward := min(1, float64(min(h.points, s.points)-1)/telling) * roughLog(3.3/math.Sqrt(usual))
	return reward - misfitWeight*roughLog(1+square(misfit/usual)/2)
}

// logHeavyTailed returns the logarithm of the density of Student's distribution with 5 degrees of freedom.
// Real errors have such tails, because neighbours disturb some of the peaks.
func logHeavyTailed(x, variance float64) float64 {
	const degrees, atZero = 5, 0.3796
	falloff := 1 + x*x/(degrees*variance)
	return roughLog(atZero / (math.Sqrt(variance) * falloff * falloff * falloff))
}
