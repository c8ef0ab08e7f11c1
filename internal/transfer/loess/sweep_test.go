package loess

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestTheSweepAgreesWithAddingUp(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for name, place := range map[string]func() float64{
		"even":        func() float64 { return 120 * random.Float64() },
		"far from 0":  func() float64 { return 1e5 + random.Float64() },
		"two crowds":  func() float64 { return 50*float64(random.IntN(2)) + 0.01*random.NormFloat64() },
		"long tail":   func() float64 { return math.Exp(3 * random.NormFloat64()) },
		"few values":  func() float64 { return float64(random.IntN(40)) },
		"mostly ties": func() float64 { return max(0, random.NormFloat64()-1) },
	} {
		x, y, at := make([]float64, 4000), make([]float64, 4000), make([]float64, 4000)
		for i := range x {
			x[i], at[i] = place(), place()+float64(i%2)*random.NormFloat64()
			y[i] = 3 + math.Sin(x[i]/20) + 0.05*random.NormFloat64()/math.Pow(random.Float64(), 0.7)
		}
		for _, span := range []float64{0.08, 0.5} {
			m, err := Fit(x, y, span)
			if err != nil {
				t.Fatal(err)
			}
			for i, got := range m.evaluate(m.newSweep(at), m.y, m.robust, true) {
				want := m.direct(m.windowAt(i, at[i]), m.y, m.robust, true)
				if !(math.Abs(got.fit-want.fit) < 1e-9 && math.Abs(got.squares/want.squares-1) < 1e-8 &&
					math.Abs(got.intercept/want.intercept-1) < 1e-9) {
					t.Fatalf("%s, span %g, at %g: got %v, want %v", name, span, at[i], got, want)
				}
			}
		}
	}
}

func BenchmarkFit(b *testing.B) {
	random, x, y := rand.New(rand.NewPCG(1, 0)), make([]float64, 100_000), make([]float64, 100_000)
	for i := range x {
		x[i], y[i] = 120*random.Float64(), random.NormFloat64()
	}
	for b.Loop() {
		m, _ := Fit(x, y, 0.05)
		m.Predict(x)
	}
}
