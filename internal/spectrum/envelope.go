package spectrum

import (
	"math"
	"slices"
)

// envelope is one explanation of a seed: as a certain isotope of an ion of a certain charge.
type envelope struct {
	charge int
	// position says which isotope the seed is. The monoisotopic one is 0.
	position int
	pattern  Pattern
	// score is the logarithm of the odds for this explanation, against the hills around the seed being there by chance.
	score float64
	// expected has the amplitude that each isotope should have, and isSeen says which of them have a hill that suits.
	expected [maxIsotopes]float64
	isSeen   [maxIsotopes]bool
	seen     int
}

// surroundings is what lies around one seed at the spacings of each charge. Each place is searched once, when it is first needed.
type surroundings struct {
	*hillMap
	seed      seed
	sightings [MaxCharge + 1][2 * maxIsotopes]sighting
	// searched has a bit for each sighting of a charge that is valid.
	searched [MaxCharge + 1]uint32
}

func (s *surroundings) moveTo(h *hill) {
	s.seed = s.newSeed(h)
	clear(s.searched[:])
}

// at returns what lies some isotopes above or below the seed.
func (s *surroundings) at(charge, steps int) *sighting {
	slot := steps + maxIsotopes
	found := &s.sightings[charge][slot]
	if s.searched[charge]&(1<<slot) == 0 {
		s.searched[charge] |= 1 << slot
		*found = s.look(&s.seed, charge, steps)
	}
	return found
}

// monoisotopicMZ returns where an explanation of the seed begins.
func (s *surroundings) monoisotopicMZ(charge, position int) float64 {
	return s.seed.mz - float64(position)*IsotopeSpacing/float64(charge)
}

// explanations calls visit with each explanation of the seed as a typical peptide in which it has a neighbouring isotope.
func (s *surroundings) explanations(minCharge, maxCharge int, visit func(*envelope)) {
	// A seed is the strongest hill that is still unexplained, and so hardly one of the faint isotopes.
	const leastShare = 0.15
	var e envelope
	for charge := minCharge; charge <= maxCharge; charge++ {
		if !s.at(charge, 1).isPromising() && !s.at(charge, -1).isPromising() {
			continue
		}
		for position := range maxIsotopes {
			pattern, top := typical(neutralMass(s.monoisotopicMZ(charge, position), charge, s.Negative))
			isInTail := position >= len(pattern) || position > top && pattern[position] < leastShare*pattern[top]
			if isInTail || s.lacksLighter(charge, position, pattern) {
				break
			}
			if pattern[position] >= leastShare*pattern[top] {
				s.explain(&e, charge, position, pattern)
				e.score += chargeLogOdds(charge)
				visit(&e)
			}
		}
	}
}

// lacksLighter reports whether the monoisotopic peak of an explanation would be plain to see, and nothing is there.
// Explanations that begin lower still are then hopeless too.
func (s *surroundings) lacksLighter(charge, position int, pattern Pattern) bool {
	const plainLimits = 8
	return position > 0 && s.seed.amplitude*pattern[0] > plainLimits*s.seed.limit*pattern[position] && s.at(charge, -position).hill == nil
}

func (f *sighting) isPromising() bool { return f.hill != nil && f.logOdds > 0 }

// chargeLogOdds is a mild preference for the charges that most peptides have.
func chargeLogOdds(charge int) float64 {
	odds := [...]float64{1: -0.5, 2: 0, 3: -0.4, 4: -1.3, 5: -2.2, 6: -2.8}
	return odds[min(charge, len(odds)-1)]
}

// explain scores one explanation, isotope by isotope outward from the seed.
func (s *surroundings) explain(e *envelope, charge, position int, pattern Pattern) {
	*e = envelope{charge: charge, position: position, pattern: pattern, seen: 1}
	e.score = s.index.ionLogShare[lengthClass(s.seed.hill)]
	e.expected[position] = s.seed.amplitude * float64(s.seed.unexplained)
	e.isSeen[position] = true
	s.walk(e, -1)
	s.walk(e, 1)
}

// walk scores the isotopes on one side of the seed.
func (s *surroundings) walk(e *envelope, direction int) {
	scale := e.expected[e.position] / e.pattern[e.position]
	unseen := 0
	for i := e.position + direction; i >= 0 && i < len(e.pattern); i += direction {
		expected := scale * e.pattern[i]
		e.expected[i] = expected
		found := s.at(e.charge, i-e.position)
		present := s.presentLogOdds(found, expected, i-e.position)
		absent := s.absentLogOdds(found, expected)
		if direction > 0 {
			absent = max(absent, -mostMissingHeavier)
		}
		if present > max(absent, 0) {
			e.score += present
			e.isSeen[i] = true
			e.seen++
			unseen = 0
			// Following what was seen allows for a pattern that is not the typical one, and for a seed that is not alone.
			scale *= math.Sqrt(clamp(found.unexplained()/expected, 0.5, 1.5))
			continue
		}
		e.score += max(present, absent)
		unseen++
		isHidden := found.cover > expected/2
		if direction > 0 && (!isHidden || unseen == 2) {
			return
		}
	}
}

// unexplained returns the part of the amplitude that no feature accounts for.
func (f *sighting) unexplained() float64 { return f.amplitude * float64(f.hill.unexplained) }

// presentLogOdds scores a sighting as the isotope, alone at its m/z.
func (s *surroundings) presentLogOdds(found *sighting, expected float64, steps int) float64 {
	if found.hill == nil || found.hill.unexplained == 0 {
		return math.Inf(-1)
	}
	// By chance, the logarithm of the ratio is spread over a range of about 4.
	const logChanceRange = 2 * math.Ln2
	points := float64(min(found.hill.points, s.seed.to-s.seed.from+1))
	noise := (noiseVariance(expected, s.seed.limit) + noiseVariance(s.seed.amplitude, s.seed.limit)) / max(1, points/2)
	variance := square(patternError) + square(patternErrorPerIsotope*float64(steps)) + noise
	// A faint isotope is seen only when noise lifts it over the limit.
	expected = max(expected, math.Sqrt(expected*s.seed.limit))
	return found.logOdds + logHeavyTailed(roughLog(found.unexplained()/expected), variance) + logChanceRange
}

// absentLogOdds scores an isotope as unseen. That costs nothing if it is too faint, and little if another ion hides it.
func (s *surroundings) absentLogOdds(found *sighting, expected float64) float64 {
	visibility := expected / max(s.seed.limit, found.cover/hiddenShare, math.SmallestNonzeroFloat32)
	missing := -clamp(missingSlope*roughLog(visibility/missingFrom), 0, mostMissing)
	if found.cover > 0 && expected > s.seed.limit {
		return missing - hiddenCost
	}
	return missing
}

// feature measures an envelope. rival is the score of the best other explanation.
func (s *surroundings) feature(e *envelope, rival float64) Feature {
	seed := &s.seed
	f := Feature{
		Series: s.Series, Charge: e.charge, Isotopes: e.seen, Scans: int(seed.points), Score: e.score,
		MZ: s.refinedMZ(e), RTMin: s.apexTime(seed.hill), Mobility: math.NaN(),
	}
	f.Mass = neutralMass(f.MZ, e.charge, s.Negative)
	f.StartMin, f.EndMin = s.bounds(seed.hill)
	if seed.mobility > 0 {
		f.Mobility = float64(seed.mobility)
	}
	f.Height, f.IsotopeFit = s.sumIsotopes(e)
	f.Intensity = s.area(seed) * f.Height / seed.amplitude
	// The scores are tempered, since the errors of an envelope's isotopes are not as independent as the score takes them to be.
	const temper = 3
	f.Quality = 1 / (1 + math.Exp((leastScore-e.score)/temper) + math.Exp((rival-e.score)/temper))
	return f
}

// refinedMZ averages what the isotopes say of the monoisotopic m/z, each by its precision.
func (s *surroundings) refinedMZ(e *envelope) float64 {
	var moment, weights float64
	for i := range e.pattern {
		if !e.isSeen[i] {
			continue
		}
		h := s.seed.hill
		if i != e.position {
			h = s.at(e.charge, i-e.position).hill
		}
		const leastErrorPPM = 0.05
		perCharge := float64(i) / float64(e.charge)
		weight := 1 / (square((float64(h.errorPPM)+leastErrorPPM)*ppm*h.mz) + square(2*spacingError*perCharge))
		moment += weight * (h.mz - IsotopeSpacing*perCharge)
		weights += weight
	}
	return moment / weights
}

// sumIsotopes returns the height of all isotopes together, and how well they fit the pattern.
// The unseen ones count with their share of the pattern, so that a faint ion is on the same scale as a strong one.
func (s *surroundings) sumIsotopes(e *envelope) (height, fit float64) {
	var ratios [maxIsotopes]float64
	var products, squares, patternSquares float64
	for i, share := range e.pattern {
		var amplitude float64
		switch {
		case i == e.position:
			amplitude = e.expected[i]
		case e.isSeen[i]:
			amplitude = s.at(e.charge, i-e.position).unexplained()
		case e.expected[i] > 0:
			amplitude = min(s.at(e.charge, i-e.position).cover, e.expected[i])
		}
		ratios[i] = amplitude / share
		products += amplitude * share
		squares += amplitude * amplitude
		patternSquares += share * share
	}
	// An isotope that is far too strong has another ion under it.
	const mostExcess = 1.5
	lowest := ratios[e.position]
	var seen, seenShare float64
	for i, share := range e.pattern {
		if e.isSeen[i] && share > slices.Max(e.pattern)/3 {
			lowest = min(lowest, ratios[i])
		}
	}
	for i, share := range e.pattern {
		if e.isSeen[i] {
			seen += share * min(ratios[i], mostExcess*lowest)
			seenShare += share
		}
	}
	return seen / seenShare, products / math.Sqrt(squares*patternSquares)
}
