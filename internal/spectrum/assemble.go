package spectrum

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// Find returns the features of a run, in order of time and then of m/z, and what it measured to find them.
func Find(ctx context.Context, run Run, settings Settings) ([]Feature, Calibration, error) {
	all := seriesOf(run)
	calibration, err := calibrate(ctx, all, settings)
	if err != nil {
		return nil, calibration, err
	}
	found, err := analyseBlocks(ctx, blocksOf(all, calibration.WidthMin), calibration, func(hills *hillMap) []Feature {
		return assemble(hills, settings)
	})
	if err != nil {
		return nil, calibration, err
	}
	features := slices.Concat(found...)
	slices.SortFunc(features, func(a, b Feature) int { return cmp.Or(cmp.Compare(a.RTMin, b.RTMin), cmp.Compare(a.MZ, b.MZ)) })
	return features, calibration, nil
}

// assemble makes features of a block's hills. The strongest hills choose their isotopes first, since their patterns are the clearest.
func assemble(hills *hillMap, settings Settings) (features []Feature) {
	around := &surroundings{hillMap: hills}
	var best envelope
	seeds := hills.seeds()
	features = make([]Feature, 0, len(seeds)/2)
	for _, h := range seeds {
		if h.unexplained == 0 {
			continue
		}
		around.moveTo(h)
		best.score = math.Inf(-1)
		rival := best.score
		// Charges that were not asked for compete too, or an ion of charge 4 would be reported as one of charge 2.
		around.explanations(1, max(settings.MaxCharge, DefaultSettings().MaxCharge), func(e *envelope) {
			if e.seen < 2 {
				return
			}
			rival = max(rival, min(e.score, best.score))
			if e.score > best.score {
				best = *e
			}
		})
		if best.score < leastScore {
			continue
		}
		isWanted := best.charge >= settings.MinCharge && best.charge <= settings.MaxCharge
		// Ions of the solvent have one charge. A long, flat trace of a higher charge is a peptide that elutes badly.
		isSolvent := h.isRipple && best.charge == 1
		if isWanted && hills.owns(h.apex) && !isSolvent {
			features = append(features, around.feature(&best, rival))
		}
		around.account(&best)
	}
	return features
}

// seeds returns the hills that are long enough to begin a feature, the strongest first.
func (m *hillMap) seeds() []*hill {
	// Sorting numbers is several times as fast as sorting with a function. The bits of positive floats are in their order.
	keys := make([]uint64, 0, len(m.hills))
	for i := range m.hills {
		h := &m.hills[i]
		if float64(h.points) >= max(3, m.widthAt(h.apex)/4) {
			keys = append(keys, uint64(^math.Float32bits(h.height))<<32|uint64(i))
		}
	}
	slices.Sort(keys)
	seeds := make([]*hill, len(keys))
	for i, key := range keys {
		seeds[i] = &m.hills[uint32(key)]
	}
	return seeds
}

// account marks the hills of an envelope as explained. A hill with far more than the envelope's share keeps the rest for another ion.
func (s *surroundings) account(e *envelope) {
	for i, expected := range e.expected[:len(e.pattern)] {
		if i == e.position || expected == 0 {
			continue
		}
		found := s.at(e.charge, i-e.position)
		if !e.isSeen[i] && !found.isPromising() {
			continue
		}
		h := found.hill
		// The hill may be taller away from the seed's apex, where it is another ion's.
		whole := max(found.amplitude, float64(h.height))
		left := whole * float64(h.unexplained)
		h.unexplained = 0
		if left > sharedExcess*max(expected, s.seed.limit) {
			h.unexplained = float32((left - expected) / whole)
		}
	}
	s.seed.unexplained = 0
}
