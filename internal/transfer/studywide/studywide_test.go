package studywide

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/testkit"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

func signalAt(id int, massMH, rtMin float64, charge int) Signal {
	return NewSignal(transfer.Feature{ID: int64(id), MassMH: massMH, RTMin: rtMin, Charge: charge, Intensity: 1000})
}

func TestLinkTakesTheRightChargeTimeAndIsotope(t *testing.T) {
	ions := []Ion{{1000, 2}, {1000, 3}, {1500, 2}, {2000, 2}}
	signals := []Signal{
		signalAt(0, 1000.002, 30, 2), signalAt(1, 1000.002, 10.1, 2), signalAt(2, 1000, 10, 3),
		signalAt(3, 1500+isotopeStep, 20, 2), signalAt(4, 2000.2, 25, 2),
	}
	var identifications []Identification
	for ion, rtMin := range []float64{10, 10, 20, 25} {
		identifications = append(identifications, Identification{Ion: int32(ion), RTMin: rtMin, FeatureID: transfer.NoID})
	}
	own := Link(ions, identifications, signals).Own
	got := lists.Map(own, func(o Observation) [3]int32 { return [3]int32{o.Ion, o.Signal, int32(o.Isotope)} })
	if want := [][3]int32{{0, 1, 0}, {1, 2, 0}, {2, 3, 1}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAddPeaksKeepsOnlyNewSignals(t *testing.T) {
	peak := func(massMH, rtMin, fit float64) Signal {
		s := signalAt(7, massMH, rtMin, 2)
		s.StartMin, s.EndMin, s.IsotopeFit = rtMin-0.1, rtMin+0.1, fit
		return s
	}
	got := AddPeaks([]Signal{peak(1000, 10, 1)}, []Signal{peak(1000.001, 10.05, 1), peak(1000, 12, 0.8), peak(1000, 12.01, 0.9)})
	if len(got) != 2 || got[1].RTMin != 12.01 || !got[1].Extracted || got[1].ID != 8 {
		t.Errorf("got %+v", got)
	}
}

// crowdedStudy has four runs with bent time scales, in which most ions are absent and chance has many signals to offer.
// The id of a signal is its ion, or negative for one of no ion.
func crowdedStudy(seed uint64) (ions []Ion, signals [][]Signal, identifications [][]Identification) {
	random := rand.New(rand.NewPCG(seed, 0))
	// Real masses cluster, so that shifts by CH2 lead to other signals.
	mass := func() float64 { return 900 + 14.01565*float64(random.IntN(40)) + 0.05*random.Float64() }
	times := make([]float64, 3000)
	for i := range times {
		ions = append(ions, Ion{MassMH: mass(), Charge: 2})
		times[i] = 5 + 60*random.Float64()
	}
	for run := range 4 {
		var own []Signal
		var identified []Identification
		for i, ion := range ions {
			if random.Float64() < 0.4 {
				rtMin := times[i] + float64(run)*math.Sin(times[i]/15) + 0.05*random.NormFloat64()
				own = append(own, signalAt(i, ion.MassMH*(1+(2*float64(run)+random.NormFloat64())/1e6), rtMin, 2))
				if random.IntN(2) == 0 {
					identified = append(identified, Identification{Ion: int32(i), RTMin: rtMin, FeatureID: transfer.NoID})
				}
			}
			own = append(own, signalAt(-1-i, mass(), 5+60*random.Float64(), 2))
		}
		signals = append(signals, own)
		identifications = append(identifications, identified)
	}
	return ions, signals, identifications
}

func TestQValuesBoundTheTrueError(t *testing.T) {
	limits := []float32{0.05, 0.1, 0.2}
	accepted, wrong := make([]float64, len(limits)), make([]float64, len(limits))
	for seed := range uint64(3) {
		ions, signals, identifications := crowdedStudy(seed)
		links := lists.Map(lists.Range(4), func(run int) Links { return Link(ions, identifications[run], signals[run]) })
		library := NewLibrary(len(ions), lists.Map(links, func(l Links) Run { return Run{Own: l.Own} }))
		matchers := lists.Map(lists.Range(4), func(run int) *Matcher {
			m, err := NewMatcher(ions, library.Expect(run), links[run], signals[run])
			if err != nil {
				t.Fatal(err)
			}
			return m
		})
		examples := lists.Map(matchers, (*Matcher).Examples)
		weights := Learn(examples)
		var hits []Hit
		var isWrong []bool
		var decoys []float32
		for run, m := range matchers {
			matches, own := m.Decide(weights)
			decoys = append(decoys, own...)
			for _, match := range matches {
				if match.Outcome == Matched {
					hits = append(hits, match.Hit)
					isWrong = append(isWrong, signals[run][match.Signal].ID != int64(match.Ion))
				}
			}
		}
		qValues := NewQValues(slices.Clone(hits), decoys, DecoyWeight(examples, weights))
		for i, hit := range hits {
			for k, limit := range limits {
				if qValues.Of(hit.Score) <= limit {
					accepted[k]++
					if isWrong[i] {
						wrong[k]++
					}
				}
			}
		}
	}
	for k, limit := range limits {
		if rate := wrong[k] / accepted[k]; accepted[k] < 500 || rate > 1.1*float64(limit) || rate < 0.3*float64(limit) {
			t.Errorf("at %g, %.0f of %.0f are wrong", limit, wrong[k], accepted[k])
		}
	}
}

func TestQValuesEqualTheLeastRateOfAnyLowerThreshold(t *testing.T) {
	testkit.Check(t, "200", func(t *rapid.T) {
		score := rapid.Map(rapid.IntRange(0, 8), func(n int) float32 { return float32(n) })
		hits := lists.Map(rapid.SliceOfN(score, 1, 30).Draw(t, "hits"), func(s float32) Hit { return Hit{Score: s, Doubt: 1 / (2 + s)} })
		decoys := rapid.SliceOfN(score, 0, 30).Draw(t, "decoys")
		qValues := NewQValues(slices.Clone(hits), slices.Clone(decoys), 0.25)
		for _, hit := range hits {
			want := 1.0
			for _, threshold := range hits {
				errors := 1.0/6 + 0.25*float64(lists.Count(decoys, func(s float32) bool { return s >= threshold.Score }))
				accepted := 0.0
				for _, other := range hits {
					if other.Score >= threshold.Score {
						accepted++
						errors += float64(other.Doubt)
					}
				}
				if threshold.Score <= hit.Score {
					want = min(want, errors/accepted)
				}
			}
			if got := float64(qValues.Of(hit.Score)); math.Abs(got-want) > 1e-6 {
				t.Fatalf("score %g: got %g, want %g", hit.Score, got, want)
			}
		}
	})
}
