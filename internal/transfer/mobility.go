package transfer

import (
	"math"
	"slices"
	"strconv"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/transfer/loess"
)

// leastMobilityPairs is how many ions two runs must share for their mobilities to be aligned.
const leastMobilityPairs = 10

// MobilityPair is the mobility of one ion in two runs.
type MobilityPair struct{ From, To float64 }

// NewMobilityPair reports false if either mobility was not measured, or if they were measured at different charges.
func NewMobilityPair(from float64, fromCharge int, to float64, toCharge int) (MobilityPair, bool) {
	sameCharge := fromCharge == toCharge || fromCharge == 0 || toCharge == 0
	return MobilityPair{From: from, To: to}, from > 0 && to > 0 && sameCharge
}

// MobilityModel takes the mobilities of one run to the scale of another. Its zero value leaves them as they are.
type MobilityModel struct {
	// Width is the robust standard deviation of the errors that remain. It is 0 if too few ions were there to measure it.
	Width float64
	// Shift is how far the model moves a typical ion.
	Shift float64

	curve *loess.Model
}

// FitMobility models the difference of two runs as a function of the mobility, since a calibration differs in
// offset and in slope. Runs that differ by less than half the scatter of single ions need no model.
func FitMobility(pairs []MobilityPair) MobilityModel {
	if len(pairs) < leastMobilityPairs {
		return MobilityModel{}
	}
	from := lists.Map(pairs, func(p MobilityPair) float64 { return p.From })
	differences := lists.Map(pairs, func(p MobilityPair) float64 { return p.To - p.From })
	curve, _ := loess.Fit(from, differences, 1) // It fails only if there are too few points.
	estimates := curve.Predict(from)
	residuals := make([]float64, len(pairs))
	for i, estimate := range estimates {
		residuals[i] = differences[i] - estimate.Fit
	}
	model := MobilityModel{Width: WidthAboutZero(residuals), curve: curve}
	model.Shift = Quantile(SortedAbs(estimates, func(e loess.Estimate) float64 { return e.Fit }), 0.5)
	if model.Shift > model.Width/2 {
		return model
	}
	return MobilityModel{Width: WidthAboutZero(differences)}
}

// WidthAboutZero is the standard deviation of normal errors that have the same median size as these.
func WidthAboutZero(errors []float64) float64 {
	return 1.4826 * Quantile(SortedAbs(errors, func(x float64) float64 { return x }), 0.5)
}

// Apply moves the mobilities that were measured.
func (m MobilityModel) Apply(mobilities []*float64) {
	if m.curve == nil {
		return
	}
	measured := slices.DeleteFunc(slices.Clone(mobilities), func(mobility *float64) bool { return !(*mobility > 0) })
	for i, estimate := range m.curve.Predict(lists.Map(measured, func(mobility *float64) float64 { return *mobility })) {
		*measured[i] += estimate.Fit
	}
}

// FitTargetMobility models the mobility of the features by that of the targets. It takes the anchors with their own
// features or, if those are too few, each target with the only feature at its mass and time.
func FitTargetMobility(ix *Index, features []Feature, targets []Target) MobilityModel {
	var pairs []MobilityPair
	add := func(t *Target, f Feature) {
		if pair, ok := NewMobilityPair(t.Mobility, t.Charge, f.Mobility, f.Charge); ok {
			pairs = append(pairs, pair)
		}
	}
	for i := range targets {
		if t := &targets[i]; t.Right != NoFeature {
			add(t, features[t.Right])
		}
	}
	if len(pairs) >= leastMobilityPairs {
		return FitMobility(pairs)
	}
	scale, err := scaleAgainstDecoys(ix, targets, initialWindow)
	if err != nil {
		return MobilityModel{}
	}
	const widths = 2.5
	window := scale.window(widths)
	window.IMDiff = math.Inf(1)
	pairs = nil
	near, _ := ix.pairs(targets, window, nil) // Too many pairs give none here, and are refused by the grid search.
	for i, own := range near {
		if len(own) == 1 {
			add(&targets[i], ix.at(own[0].at))
		}
	}
	return FitMobility(pairs)
}

// MobilityAxis returns ten tolerances in round steps, which reach at least six times the width of the errors.
// Instruments scatter by 0.2 to 2% of the mobility, so that stands in where the width is unknown or too small to be real.
func MobilityAxis(width float64, features []Feature) []float64 {
	var measured []float64
	for _, f := range features {
		if f.Mobility > 0 {
			measured = append(measured, f.Mobility)
		}
	}
	slices.Sort(measured)
	typical := Quantile(measured, 0.5)
	if width == 0 {
		width = 0.01 * typical
	}
	leastStep := 0.6 * max(width, 0.001*typical)

	exponent := int(math.Floor(math.Log10(leastStep)))
	// The values are made from text, so that each is the number that a user would type.
	scaled := func(digits int) float64 {
		x, _ := strconv.ParseFloat(strconv.Itoa(digits)+"e"+strconv.Itoa(exponent), 64)
		return x
	}
	step := 10
	for _, round := range []int{5, 2, 1} {
		if scaled(round) >= leastStep {
			step = round
		}
	}
	return slices.Collect(lists.Generate(10, func(i int) float64 { return scaled(step * (i + 1)) }))
}
