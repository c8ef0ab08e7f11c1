package transfer

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestFitMobilityRemovesADriftAndLeavesEqualRunsAlone(t *testing.T) {
	for _, factor := range []float64{1, 1.03} {
		random := rand.New(rand.NewPCG(1, 1))
		var pairs []MobilityPair
		for range 300 {
			from := 0.6 + random.Float64()
			pairs = append(pairs, MobilityPair{From: from, To: factor*from + 0.004*random.NormFloat64()})
		}
		model := FitMobility(pairs)
		moved, unmeasured := 1.5, 0.0
		model.Apply([]*float64{&moved, &unmeasured})
		if math.Abs(moved-1.5*factor) > 0.05*(factor-1) || unmeasured != 0 || math.Abs(model.Width-0.004) > 0.001 {
			t.Errorf("factor %g: 1.5 became %g and 0 became %g, with a width of %g", factor, moved, unmeasured, model.Width)
		}
	}
}

func TestMobilityAxisHasRoundSteps(t *testing.T) {
	for _, c := range []struct{ width, typical, first, last float64 }{
		{0.3, 50, 0.2, 2},
		{0.004, 1, 0.005, 0.05},
		{0, 1, 0.01, 0.1},
		{1e-9, 400, 0.5, 5},
	} {
		axis := MobilityAxis(c.width, []Feature{{Mobility: c.typical}, {}})
		if len(axis) != 10 || axis[0] != c.first || axis[9] != c.last {
			t.Errorf("%+v: got %v", c, axis)
		}
	}
}
