package transfer

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/lists"
)

// Spread is the median of one kind of error, and a robust standard deviation.
// Both are missing if the error was not measured.
type Spread struct{ Centre, Width float64 }

func (s Spread) standardise(x float64) float64 { return (x - s.Centre) / s.Width }

func midway(a, b Spread) Spread { return Spread{(a.Centre + b.Centre) / 2, (a.Width + b.Width) / 2} }

// Scale says how the errors of true matches are distributed. It turns an error into a z-score.
type Scale struct {
	// TimeSD is in standard deviations of the retention-time model.
	MassPPM, TimeSD, Mobility Spread
	// Anchors counts the anchors that the scale was measured on. It is 0 if it was measured against decoys.
	Anchors int
}

// window returns the tolerances that reach the given number of widths beyond the centres.
func (s *Scale) window(widths float64) Tolerance {
	edge := func(s Spread) float64 {
		if math.IsNaN(s.Width) {
			return math.Inf(1)
		}
		return math.Abs(s.Centre) + widths*s.Width
	}
	return Tolerance{edge(s.MassPPM), edge(s.TimeSD), edge(s.Mobility)}
}

// sample is a pair on which a scale is measured. A decoy's sample has a negative weight.
type sample struct {
	Evidence
	weight float64
}

func scaleOf(samples []sample) Scale {
	// Simulated data may have no error at all, so the widths have floors, below what any instrument achieves.
	return Scale{
		MassPPM:  spreadOf(samples, 0.01, func(s *sample) float64 { return s.MassErrorPPM }),
		TimeSD:   spreadOf(samples, 0.01, func(s *sample) float64 { return s.TimeErrorSD }),
		Mobility: spreadOf(samples, 1e-4, func(s *sample) float64 { return s.MobilityError }),
	}
}

type weighted struct{ value, weight float64 }

func spreadOf(samples []sample, leastWidth float64, errorOf func(*sample) float64) Spread {
	values := make([]weighted, 0, len(samples))
	var total float64
	for i := range samples {
		if x := errorOf(&samples[i]); !math.IsNaN(x) && !math.IsInf(x, 0) {
			values = append(values, weighted{x, samples[i].weight})
			total += samples[i].weight
		}
	}
	if total <= 0 {
		return Spread{math.NaN(), math.NaN()}
	}
	centre := median(values, total)
	var mean float64
	for i := range values {
		values[i].value = math.Abs(values[i].value - centre)
		mean += values[i].value * values[i].weight / total
	}
	// Coarsely rounded errors can have a median deviation of 0. The mean deviation is used then.
	// The factors turn each into the standard deviation of a normal distribution.
	const perMedian, perMean = 1.4826, 1.2533
	return Spread{centre, max(leastWidth, cmp.Or(perMedian*median(values, total), perMean*mean))}
}

// median sorts the values and returns their weighted median. The weights add up to total. Some are negative,
// so equal values must be passed together, which stat.Quantile does not do.
func median(values []weighted, total float64) float64 {
	slices.SortFunc(values, func(a, b weighted) int { return cmp.Compare(a.value, b.value) })
	var sum float64
	for i, v := range values[:len(values)-1] {
		sum += v.weight
		if sum >= total/2 && values[i+1].value != v.value {
			return v.value
		}
	}
	return values[len(values)-1].value
}

// initialWindow is the window in which true matches are sought while nothing is known of their errors.
var initialWindow = Tolerance{PPM: 50, NSD: 5, IMDiff: math.Inf(1)}

// errOnlyChance says that no scale can be measured against decoys.
var errOnlyChance = errors.New("the peptides match no more features than decoys do")

// mostSamples is about the most pairs on which a scale is measured at once.
const mostSamples = 1 << 20

// scaleAgainstDecoys measures the scale on what is left of the targets' pairs once the decoys' pairs are
// subtracted. It returns errOnlyChance unless more is left than chance would leave.
func scaleAgainstDecoys(ix *Index, targets []Target, window Tolerance) (Scale, error) {
	if err := ix.CheckPairs(targets, window); err != nil {
		return Scale{}, err
	}
	seen, ofDecoys := ix.countWithDecoys(targets, window)
	expected := float64(ofDecoys) / DecoysPerTarget
	if float64(seen)-expected <= 3*math.Sqrt(expected) {
		return Scale{}, errOnlyChance
	}
	samples, err := ix.appendSamples(nil, targets, window, seen+ofDecoys)
	if err != nil {
		return Scale{}, err
	}
	// Each round leaves out more of the background, and so of its noise.
	const rounds, widths = 4, 4
	scale := scaleOf(samples)
	if math.IsNaN(scale.MassPPM.Width) {
		return Scale{}, errOnlyChance
	}
	for range rounds {
		// This window is wider than the test below needs, so that the test alone decides.
		narrowed := window.intersect(scale.window(widths + 0.01))
		seen, ofDecoys = ix.countWithDecoys(targets, narrowed)
		if samples, err = ix.appendSamples(samples[:0], targets, narrowed, seen+ofDecoys); err != nil {
			return Scale{}, err
		}
		near := slices.DeleteFunc(samples, func(s sample) bool {
			return math.Abs(scale.MassPPM.standardise(s.MassErrorPPM)) > widths ||
				math.Abs(scale.TimeSD.standardise(s.TimeErrorSD)) > widths ||
				math.Abs(scale.Mobility.standardise(s.MobilityError)) > widths
		})
		if closer := scaleOf(near); !math.IsNaN(closer.MassPPM.Width) {
			scale = closer
		}
	}
	return scale, nil
}

// countWithDecoys counts the pairs of the targets, and those of all their decoys.
func (ix *Index) countWithDecoys(targets []Target, window Tolerance) (ofTargets, ofDecoys int) {
	for decoys := range decoysOf(targets) {
		ofDecoys += ix.countPairs(decoys, window)
	}
	return ix.countPairs(targets, window), ofDecoys
}

// appendSamples appends the pairs of the targets and of their decoys, of which there are so many.
// If those are over mostSamples, it takes only some of the targets, evenly spaced, so that memory does not grow with the pairs.
func (ix *Index) appendSamples(samples []sample, targets []Target, window Tolerance, pairs int) ([]sample, error) {
	if pairs > mostSamples {
		targets = lists.Thin(targets, max(2, int(float64(len(targets))*mostSamples/float64(pairs))))
	}
	// The drawn targets may have a few more pairs than their share.
	samples = slices.Grow(samples, min(pairs, mostSamples+mostSamples/16))
	add := func(targets []Target, weight float64) error {
		pairs, err := ix.pairs(targets, window, nil)
		for i, own := range pairs {
			for _, p := range own {
				samples = append(samples, sample{targets[i].evidence(ix.at(p.at)), weight})
			}
		}
		return err
	}
	err := add(targets, 1)
	for decoys := range decoysOf(targets) {
		err = cmp.Or(err, add(decoys, -1.0/DecoysPerTarget))
	}
	return samples, err
}
