package spectrum

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

func TestAPatternIsTheProductOfItsAtoms(t *testing.T) {
	testkit.Check(t, "50", func(t *rapid.T) {
		var formula chem.Formula
		want := make([]float64, maxIsotopes)
		want[0] = 1
		for _, e := range elements {
			atoms := rapid.IntRange(0, 2+int(60*e.perResidue)).Draw(t, e.symbol)
			formula.Add(e.symbol, atoms)
			for range atoms {
				product := make([]float64, 2*maxIsotopes)
				for shift, abundance := range e.abundances {
					floats.AddScaled(product[shift:shift+maxIsotopes], abundance, want)
				}
				want = product[:maxIsotopes]
			}
		}
		if got := PatternOf(formula); !floats.EqualApprox(got, want[:len(got)], 1e-9) || floats.Sum(want)-floats.Sum(got) > 0.01 {
			t.Fatalf("%v: got %v, want %v", formula, got, want)
		}
	})
}

func TestRoughLog(t *testing.T) {
	testkit.Check(t, "1000", func(t *rapid.T) {
		x := rapid.Float64Range(1e-300, 1e300).Draw(t, "x")
		if math.Abs(roughLog(x)-math.Log(x)) > 1e-5 {
			t.Fatalf("got %v, want %v", roughLog(x), math.Log(x))
		}
	})
}

func TestSmoothingSpreadsAPointBySigma(t *testing.T) {
	for _, sigma := range []float64{0.4, 2, 15} {
		values := make([]float32, 401)
		values[200] = 1
		smooth(values, sigma)
		var sum, variance float64
		for i, value := range values {
			sum += float64(value)
			variance += float64(value) * square(float64(i-200))
		}
		if math.Abs(sum-1) > 1e-3 || math.Abs(math.Sqrt(variance)/sigma-1) > 0.01 || indexOfMax(values) != 200 {
			t.Errorf("sigma %v: sum %v, spread %v", sigma, sum, math.Sqrt(variance))
		}
	}
}

func TestOnlyDeepValleysCut(t *testing.T) {
	values := []float32{1, 9, 8, 10, 3, 4, 3.5, 7, 2, 3, 1}
	if got := appendValleys(nil, values, func(float32) float32 { return 2 }); !slices.Equal(got, []int{4}) {
		t.Errorf("got %v", got)
	}
}

// profileOf samples Gaussians that are 0.02 wide at half their height of 1000.
func profileOf(step float64, keepZeros bool, peaks []float64) (s Signal) {
	for mz := 499.0; mz < 530; mz += step {
		var intensity float64
		for _, peak := range peaks {
			intensity += 1000 * math.Exp(-4*math.Ln2*square((mz-peak)/0.02))
		}
		if intensity >= 1 || keepZeros {
			s.MZ = append(s.MZ, mz)
			s.Intensity = append(s.Intensity, math.Floor(intensity))
		}
	}
	return s
}

func TestProfilesBecomeCentroids(t *testing.T) {
	// The first two overlap.
	peaks := []float64{500.1234, 500.1634}
	for i := range 100 {
		peaks = append(peaks, 501+0.2871*float64(i))
	}
	for _, step := range []float64{0.01, 0.005, 0.001} {
		for _, keepZeros := range []bool{true, false} {
			for _, calledCentroids := range []bool{true, false} {
				signal := profileOf(step, keepZeros, peaks)
				signal.Centroided = calledCentroids
				got, wasProfile := new(Centroider).Append(nil, signal)
				area := 1000 * 0.02 * 1.0645 / step
				suits := func(c Centroid, mz float64) bool {
					return math.Abs(c.MZ-mz) < 1*ppm*mz && math.Abs(float64(c.Intensity)/area-1) < 0.06
				}
				if !wasProfile || !slices.EqualFunc(got, peaks, suits) {
					t.Errorf("step %v, zeros %v, called centroids %v: %d, first %v", step, keepZeros, calledCentroids, len(got), got[:3])
				}
			}
		}
	}
}

func TestCentroidsStayAsTheyAre(t *testing.T) {
	signal := Signal{MZ: []float64{501, 500, 500.5, 500.51, 0, 502}, Intensity: []float64{3, 5, 9, 4, 1, 0}}
	got, wasProfile := new(Centroider).Append(nil, signal)
	if want := []Centroid{{500, 5, 0}, {500.5, 9, 0}, {500.51, 4, 0}, {501, 3, 0}}; wasProfile || !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}

func TestCloudsOfAFrameBecomeCentroids(t *testing.T) {
	signal := Signal{MZ: []float64{700}, Intensity: []float64{20}, Mobility: []float64{1}}
	for _, mobility := range []float64{0.8, 0.88} {
		for slice := -20; slice <= 20; slice++ {
			signal.MZ = append(signal.MZ, 600+0.015*float64(slice%2))
			signal.Intensity = append(signal.Intensity, 100*math.Exp(-square(float64(slice)/7)/2))
			signal.Mobility = append(signal.Mobility, mobility+0.001*float64(slice))
		}
	}
	got, _ := new(Centroider).Append(nil, signal)
	if len(got) != 2 || math.Abs(float64(got[0].Mobility+got[1].Mobility)-1.68) > 1e-4 || math.Abs(got[0].MZ-600) > 1e-4 ||
		math.Abs(float64(got[0].Intensity)/(700*math.Sqrt(2*math.Pi))-1) > 0.01 {
		t.Errorf("got %v", got)
	}
}
