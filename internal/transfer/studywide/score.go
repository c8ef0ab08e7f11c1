package studywide

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// These are the terms of the evidence for a match. Each but the first speaks against it, and is 0 where it is unknown.
const (
	alwaysOne = iota
	massOff
	timeOff
	mobilityOff
	brighter
	dimmer
	isotopeMisfit
	lowQuality
	otherIsotope
	wasExtracted
	// fewDonors counts because an ion that only one run has identified is the likeliest to be wrong, or absent here.
	fewDonors
	// crowded is the logarithm of how many signals chance puts within one width in mass and time.
	crowded
	terms
)

type evidence [terms]float64

// Weights turn evidence into a score: the logarithm of the odds that a signal is the ion, against the ion being absent.
type Weights evidence

// priorWeights follow from the distributions of the errors. A small study keeps near them.
var priorWeights = Weights{
	alwaysOne: -2, massOff: -1, timeOff: -1, mobilityOff: -1, brighter: -0.4, dimmer: -0.2,
	isotopeMisfit: -0.5, lowQuality: -1, otherIsotope: -4, wasExtracted: -2, fewDonors: -1, crowded: -1,
}

func (w *Weights) score(e *evidence) float64 { return floats.Dot(w[:], e[:]) }

// ByName returns the weights as a user may read them.
func (w *Weights) ByName() map[string]float64 {
	return map[string]float64{
		"constant": w[alwaysOne], "mass": w[massOff], "time": w[timeOff], "mobility": w[mobilityOff],
		"brighter": w[brighter], "dimmer": w[dimmer], "isotope_fit": w[isotopeMisfit], "quality": w[lowQuality],
		"other_isotope": w[otherIsotope], "extracted": w[wasExtracted], "few_donors": w[fewDonors], "crowding": w[crowded],
	}
}

func (m *Matcher) evidenceOf(t *target, s *Signal, isotope int8, ppm float64) (e evidence) {
	log2Intensity := math.Log2(s.Intensity)
	widthPPM := m.widthPPM.At(log2Intensity)
	e[alwaysOne] = 1
	e[fewDonors] = 1 / float64(t.donors)
	e[massOff] = surprise(ppm / widthPPM)
	e[timeOff] = surprise((s.RTMin - t.rtMin) / t.widthMin)
	e[crowded] = math.Log(widthPPM * t.widthMin * m.crowding.density(s))
	if m.mobility.Width > 0 && s.Mobility > 0 && t.mobility > 0 {
		// An error of one width is what a right match has, so agreement counts for the match, and an unknown mobility is neutral.
		e[mobilityOff] = surprise((s.Mobility-t.mobility)/max(leastWidthMobility, m.mobility.Width)) - surprise(1)
	}
	if change := (log2Intensity - t.log2Intensity) / m.widthLog2; change > 0 {
		e[brighter] = surprise(change)
	} else {
		e[dimmer] = surprise(change)
	}
	if !math.IsNaN(s.IsotopeFit) {
		const goodMisfit = 0.005
		e[isotopeMisfit] = math.Log1p(max(0, 1-s.IsotopeFit) / goodMisfit)
		e[lowQuality] = 1 - s.Quality
	}
	if isotope != t.isotope {
		e[otherIsotope] = 1
	}
	if s.Extracted {
		e[wasExtracted] = 1
	}
	return e
}

// Examples are what one run can teach about the weights.
type Examples struct {
	// identified has the evidence of the run's own identifications, as if they had been transferred.
	// best has that of each sought ion's best candidate, and decoys that of all candidates of the decoys.
	identified, best, decoys []evidence
	sought                   int
	// twins has the evidence of the other signals at the masses of the identified ions, and decoyTwins that of their decoys.
	twins, decoyTwins []evidence
}

// Examples returns those of some thousand ions.
func (m *Matcher) Examples() (x Examples) {
	const mostIons = 3000
	for _, i := range lists.Thin(lists.Range(len(m.known)), mostIons) {
		t, o := &m.known[i], m.observations[i]
		s := &m.signals[o.Signal]
		w := t.window(o.Isotope, m.reachPPM, reachWidths)
		ppm := (s.MassMH/w.massMH - 1) * 1e6
		if math.Abs(ppm) <= w.ppm && math.Abs(s.RTMin-w.rtMin) <= w.reachMin {
			x.identified = append(x.identified, m.evidenceOf(t, s, o.Isotope, ppm))
		}
		x.twins = m.appendEvidence(x.twins, *t)
		for decoy := range decoysOf(*t) {
			x.decoyTwins = m.appendEvidence(x.decoyTwins, decoy)
		}
	}
	var candidates []candidate
	for _, t := range lists.Thin(m.sought, mostIons) {
		x.sought++
		candidates = m.appendCandidates(candidates[:0], &t)
		if len(candidates) > 0 {
			x.best = append(x.best, candidates[priorWeights.best(candidates)].evidence)
		}
		for decoy := range decoysOf(t) {
			x.decoys = m.appendEvidence(x.decoys, decoy)
		}
	}
	return x
}

func (m *Matcher) appendEvidence(all []evidence, t target) []evidence {
	for _, c := range m.appendCandidates(nil, &t) {
		all = append(all, c.evidence)
	}
	return all
}

// DecoyWeight says how many false matches each match of a decoy stands for. A real peptide meets more wrong signals than a
// shifted mass does: its isomers, and pieces of its own peak. The identified ions show how many more, since their right signal
// is known. The weight is capped, because such a signal misleads only where the right one is missing.
func DecoyWeight(runs []Examples, w Weights) float64 {
	const leastCount, most = 10, 3
	// Both counts begin above 0, so that a few matches do not decide.
	twins, byChance := float64(leastCount), float64(leastCount)
	isLikely := func(e evidence) bool { return w.score(&e) > 0 }
	for _, x := range runs {
		twins += float64(lists.Count(x.twins, isLikely))
		byChance += float64(lists.Count(x.decoyTwins, isLikely)) / transfer.DecoysPerTarget
	}
	return min(most, max(1, twins/byChance)) / transfer.DecoysPerTarget
}

// best returns the index of the first candidate with the highest score.
func (w *Weights) best(candidates []candidate) int {
	return floats.MaxIdx(lists.Map(candidates, func(c candidate) float64 { return w.score(&c.evidence) }))
}

// Learn fits the weights so that they tell the runs' own identifications from the matches of decoys. Identified ions are
// brighter and cleaner than those that need a transfer, so a second fit also takes the transfers that the first finds likely.
func Learn(runs []Examples) Weights {
	const likely = 2
	var all Examples
	for _, x := range runs {
		all.identified = append(all.identified, x.identified...)
		all.best = append(all.best, x.best...)
		all.decoys = append(all.decoys, x.decoys...)
		all.sought += x.sought
	}
	first := fitWeights(all.identified, all.decoys, all.sought)
	var transfers []evidence
	for i := range all.best {
		if first.score(&all.best[i]) > likely {
			transfers = append(transfers, all.best[i])
		}
	}
	return fitWeights(append(transfers, lists.Thin(all.identified, max(len(transfers), 1000))...), all.decoys, all.sought)
}

// fitWeights is logistic regression by Newton's method, with a penalty on the distance from priorWeights.
// The decoys are those of so many sought ions, which gives the scores their level.
func fitWeights(right, decoys []evidence, sought int) Weights {
	const penalty, rounds, longestStep = 5, 20, 1
	w := priorWeights
	if len(right) == 0 || len(decoys) == 0 {
		return w
	}
	offset := math.Log(float64(len(right)) / float64(transfer.DecoysPerTarget*sought))
	for range rounds {
		gradient := mat.NewVecDense(terms, nil)
		curvature := mat.NewSymDense(terms, nil)
		for i := range terms {
			gradient.SetVec(i, penalty*(priorWeights[i]-w[i]))
			curvature.SetSym(i, i, penalty)
		}
		for label, examples := range [][]evidence{decoys, right} {
			for i := range examples {
				p := 1 / (1 + math.Exp(-offset-w.score(&examples[i])))
				x := mat.NewVecDense(terms, examples[i][:])
				gradient.AddScaledVec(gradient, float64(label)-p, x)
				curvature.SymRankOne(curvature, p*(1-p), x)
			}
		}
		var step mat.VecDense
		if step.SolveVec(curvature, gradient) != nil {
			return w
		}
		length := mat.Norm(&step, math.Inf(1))
		floats.AddScaled(w[:], min(1, longestStep/length), step.RawVector().Data)
		if length < 1e-3 {
			break
		}
	}
	return w
}
