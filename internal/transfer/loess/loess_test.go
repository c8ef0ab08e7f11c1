package loess

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

// naiveRow returns each point's share of the fit at x0, from the textbook formula.
func naiveRow(x, robust []float64, q int, x0 float64) []float64 {
	var distances []float64
	for _, xi := range x {
		distances = append(distances, math.Abs(xi-x0))
	}
	h := slices.Sorted(slices.Values(distances))[q-1]
	w := make([]float64, len(x))
	var total, mean, spread float64
	for i, d := range distances {
		if d < h {
			u := d / h
			w[i] = robust[i] * (1 - u*u*u) * (1 - u*u*u) * (1 - u*u*u)
		}
		total, mean = total+w[i], mean+w[i]*x[i]
	}
	mean /= total
	for i := range x {
		spread += w[i] * (x[i] - mean) * (x[i] - mean)
	}
	for i := range w {
		w[i] *= 1/total + (x0-mean)*(x[i]-mean)/spread
	}
	return w
}

func TestAgreesWithTheNaiveFormula(t *testing.T) {
	testkit.Check(t, "50", func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		n, span := rapid.IntRange(60, 150).Draw(t, "n"), rapid.Float64Range(0.25, 1).Draw(t, "span")
		x, y := make([]float64, n), make([]float64, n)
		for i := range x {
			x[i] = float64(random.IntN(200)) / 2 // with ties
			y[i] = math.Sin(x[i]/20) + 0.1*random.NormFloat64() + 5*float64(random.IntN(30)/29)
		}
		m, err := Fit(x, y, span)
		if err != nil {
			t.Fatal(err)
		}
		predict := func(robust []float64, x0 float64) (fit, norm float64) {
			for i, share := range naiveRow(x, robust, m.Q, x0) {
				fit, norm = fit+share*y[i], math.Hypot(norm, share)
			}
			return fit, norm
		}
		robust := slices.Repeat([]float64{1}, n)
		for range 3 {
			residuals := slices.Clone(y)
			for i := range x {
				fit, _ := predict(robust, x[i])
				residuals[i] -= fit
			}
			robust = bisquare(residuals)
		}
		at := []float64{-30, x[0], 50.1, 130}
		for i, got := range m.Predict(at) {
			if fit, norm := predict(robust, at[i]); math.Abs(got.Fit-fit) > 1e-8 || math.Abs(got.SE-m.S*norm) > 1e-8 {
				t.Fatalf("at %g: got %+v, want %g and %g", at[i], got, fit, m.S*norm)
			}
		}
	})
}

func TestDegenerateDataGivesFiniteResults(t *testing.T) {
	for name, point := range map[string]func(i float64) (x, y float64){
		"one time":        func(i float64) (x, y float64) { return 5, math.Mod(i, 3) },
		"two times":       func(i float64) (x, y float64) { return math.Mod(i, 2), math.Mod(i, 3) },
		"no noise":        func(i float64) (x, y float64) { return i, 1 },
		"run of outliers": func(i float64) (x, y float64) { return i, math.Sin(i*i) * (0.01 + 100*math.Floor(i/90)) },
	} {
		x, y := make([]float64, 100), make([]float64, 100)
		for i := range x {
			x[i], y[i] = point(float64(i))
		}
		m, err := Fit(x, y, 0.05)
		if err != nil {
			t.Fatal(err)
		}
		for _, e := range m.Predict(append(x, -1, 0.5, 200)) {
			if sum := e.Fit + e.SD; math.IsNaN(sum) || math.IsInf(sum, 0) {
				t.Fatalf("%s: %+v", name, e)
			}
		}
	}
}

func TestPointsNeededAreEnough(t *testing.T) {
	for hundredths := 1; hundredths <= 100; hundredths++ {
		span := float64(hundredths) / 100
		n := PointsNeeded(span)
		if neighbours(n, span) < leastNeighbours || neighbours(n-1, span) >= leastNeighbours ||
			neighbours(n, SteadySpan(n)) < min(n, SteadyNeighbours) {
			t.Errorf("span %g: %d points", span, n)
		}
	}
}
