package loess

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/interp"

	"github.com/pepfleet/pepfleet/internal/lists"
)

func subtract(a, b []float64) []float64 { return floats.SubTo(make([]float64, len(a)), a, b) }

// cutoff is six times the median absolute residual.
func cutoff(residuals []float64) float64 {
	sizes := lists.Map(residuals, math.Abs)
	slices.Sort(sizes)
	return 3 * (sizes[(len(sizes)-1)/2] + sizes[len(sizes)/2])
}

// bisquare returns the robustness weight of each residual, with R's thresholds for weights of 1 and 0.
func bisquare(residuals []float64) []float64 {
	c := cutoff(residuals)
	weights := make([]float64, len(residuals))
	for i, e := range residuals {
		switch e = math.Abs(e); {
		case c == 0 || e <= 0.001*c:
			weights[i] = 1
		case e <= 0.999*c:
			t := 1 - (e/c)*(e/c)
			weights[i] = t * t
		}
	}
	return weights
}

// residualScale estimates the standard deviation of the errors as R does: by smoothing pseudovalues,
// in which outliers are pulled towards the curve.
func (m *Model) residualScale(points *sweep, fitted, ones []float64) float64 {
	residuals := subtract(m.y, fitted)
	stretch := 1.0
	if c := cutoff(residuals); c > 0 {
		sum := 0.0
		for i, e := range residuals {
			sum += math.Sqrt(m.robust[i]) * (1 - 5*(e/c)*(e/c))
		}
		stretch = float64(m.N) / sum
	}
	pseudo := make([]float64, m.N)
	for i, e := range residuals {
		pseudo[i] = fitted[i] + stretch*m.robust[i]*e
	}
	smoothed, _ := m.smooth(points, pseudo, ones)
	return floats.Distance(pseudo, smoothed, 2) / math.Sqrt(max(m.Delta1, 1))
}

// delta1 is R's interpolation formula (Cleveland and Grosse 1991), not the exact trace.
func delta1(n, trace float64) float64 {
	var g interp.PiecewiseCubic
	g.FitWithDerivatives(
		[]float64{-0.005, 0.1204, 0.2017, 0.2815, 0.3705, 0.4536, 0.5591, 0.7132, 0.8751, 1.005},
		[]float64{-0.090572, 0.095807, 0.026152, -0.031926, -0.053718, -0.064170, -0.058387, -0.020636, 0.040172, -0.010856},
		[]float64{4.4844, -0.7978, -0.7286, -0.4457, -0.3495, 0.032813, 0.1611, 0.3350, -0.041032, -0.7736})
	least := math.Sqrt(2 / n)
	z := min(1, max(0, (math.Sqrt(2/trace)-least)/(1-least)))
	return n - trace*math.Exp(0.2971620*math.Pow(z, 0.3802660)*math.Pow(1-z, 0.5886043)*math.Exp(g.Predict(z)))
}
