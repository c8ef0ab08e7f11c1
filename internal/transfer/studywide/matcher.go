package studywide

import (
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/transfer"
)

const (
	// Signals are scored this many widths away, and at least this far, since real errors have heavy tails.
	reachWidths   = 15
	leastReachPPM = 10
	mostReachPPM  = 50
	// nearWidths is how close a feature must be for its ion to need no extraction, and how far an extraction looks.
	nearWidths = 4
)

// Matcher finds the ions of the other runs among the signals of one.
type Matcher struct {
	*Model
	signalIndex
	// sought are the ions that the run lacks, and known those that it has identified too, with their observations.
	sought, known []target
	observations  []Observation
	// isTaken marks the signals of the run's own identifications, which no transfer may have.
	isTaken  []bool
	crowding crowding
	reachPPM float64
}

// NewMatcher fails if the run's times cannot be modelled. The error says why, for the user.
func NewMatcher(ions []Ion, expected []Expected, links Links, signals []Signal) (*Matcher, error) {
	m := &Matcher{signalIndex: newSignalIndex(signals), isTaken: make([]bool, len(signals))}
	ownOf := make(map[int32]Observation, len(links.Own))
	for _, o := range links.Own {
		ownOf[o.Ion] = o
		m.isTaken[o.Signal] = true
	}
	for _, o := range links.OffMass {
		m.isTaken[o.Signal] = true
	}
	var anchors []anchor
	for i := range expected {
		if o, ok := ownOf[expected[i].Ion]; ok {
			anchors = append(anchors, anchor{Expected: &expected[i], Observation: o})
		}
	}
	if len(anchors) >= leastAnchors {
		m.Model = fitModel(anchors, links.Calibration)
	} else if borrowed, calibration := borrowAnchors(ions, expected, m.signalIndex); borrowed != nil {
		m.Model = fitModel(borrowed, calibration)
		m.Borrowed = true
	} else {
		return nil, fmt.Errorf("it has too few anchors to align its times (ions in common with other runs: %d, needed: %d), "+
			"and their ions do not line up with its features by mass either", len(anchors), leastAnchors)
	}
	for _, t := range m.targets(ions, expected) {
		if o, ok := ownOf[t.ion]; !ok {
			m.sought = append(m.sought, t)
		} else if !m.Borrowed {
			m.known = append(m.known, t)
			m.observations = append(m.observations, o)
		}
	}
	m.crowding = newCrowding(m.signalIndex, m.isTaken)
	m.reachPPM = min(mostReachPPM, max(leastReachPPM, reachWidths*m.widthPPM.Y[0]))
	return m, nil
}

// decoysOf yields the decoys of a target, which differ from it only in mass.
func decoysOf(t target) iter.Seq[target] {
	return func(yield func(target) bool) {
		for _, shift := range transfer.DecoyShifts() {
			decoy := t
			decoy.massMH += shift
			if !yield(decoy) {
				return
			}
		}
	}
}

func (t *target) window(isotope int8, ppm, widths float64) window {
	massMH := (t.massMH + isotopeStep*float64(isotope)) * t.massFactor
	return window{charge: t.charge, massMH: massMH, ppm: ppm, rtMin: t.rtMin, reachMin: widths * t.widthMin}
}

// candidate is a signal within reach of a target.
type candidate struct {
	signal   int32
	evidence evidence
}

// appendCandidates also looks one isotope to either side, where a feature finder may have begun the pattern.
func (m *Matcher) appendCandidates(candidates []candidate, t *target) []candidate {
	for isotope := int8(-1); isotope <= max(1, t.isotope); isotope++ {
		for i, ppm := range m.within(t.window(isotope, m.reachPPM, reachWidths)) {
			// An extracted peak was sought at its own mass, so it says nothing of a pattern that begins elsewhere.
			if s := &m.signals[i]; !m.isTaken[i] && (isotope == 0 || !s.Extracted) {
				candidates = append(candidates, candidate{signal: i, evidence: m.evidenceOf(t, s, isotope, ppm)})
			}
		}
	}
	return candidates
}

// Place is where an ion, or a decoy of it, would be in the run's spectra.
type Place struct {
	Ion                       int32
	MassMH, PPM               float64
	RTMin, ReachMin, Mobility float64
}

// Unexplained returns the places of the ions and of the decoys that have no feature nearby, which is where to extract peaks.
func (m *Matcher) Unexplained() (places []Place) {
	add := func(t target) {
		p := m.placeOf(t)
		for i := range m.within(t.window(0, p.PPM, nearWidths)) {
			if !m.signals[i].Extracted {
				return
			}
		}
		if m.firstMin-p.ReachMin <= p.RTMin && p.RTMin <= m.lastMin+p.ReachMin {
			places = append(places, p)
		}
	}
	for _, t := range m.sought {
		add(t)
		for decoy := range decoysOf(t) {
			add(decoy)
		}
	}
	return places
}

func (m *Matcher) placeOf(t target) Place {
	w := t.window(0, m.reachPPM/2, nearWidths)
	return Place{Ion: t.ion, MassMH: w.massMH, PPM: w.ppm, RTMin: w.rtMin, ReachMin: w.reachMin, Mobility: t.mobility}
}

// PlaceOf returns where an ion that the run lacks is expected.
func (m *Matcher) PlaceOf(ion int32) (place Place, found bool) {
	i, found := slices.BinarySearchFunc(m.sought, ion, func(t target, ion int32) int { return int(t.ion - ion) })
	if found {
		place = m.placeOf(m.sought[i])
	}
	return place, found
}

// crowding counts the free signals in cells of charge, mass and time. A match where there are few is less likely to be chance.
type crowding struct {
	counts  map[crowdingCell]int
	cellMin float64
}

type crowdingCell struct{ charge, mass, time int32 }

const crowdingCellDa = 200

func newCrowding(x signalIndex, isTaken []bool) crowding {
	const cellsInTime = 12
	c := crowding{counts: map[crowdingCell]int{}, cellMin: x.lengthMin() / cellsInTime}
	for i := range x.signals {
		if s := &x.signals[i]; !isTaken[i] && !s.Extracted {
			c.counts[c.cellOf(s)]++
		}
	}
	return c
}

func (c crowding) cellOf(s *Signal) crowdingCell {
	return crowdingCell{charge: int32(s.Charge), mass: int32(s.MassMH / crowdingCellDa), time: int32(s.RTMin / c.cellMin)}
}

// density is the number of signals for each ppm and minute around one. Peptides fill only about a quarter of the mass scale.
func (c crowding) density(s *Signal) float64 {
	const filledShare, leastCount = 0.25, 2
	cellPPM := filledShare * crowdingCellDa / s.MassMH * 1e6
	return math.Max(leastCount, float64(c.counts[c.cellOf(s)])) / (cellPPM * c.cellMin)
}
