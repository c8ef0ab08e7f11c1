// Package loess is robust local linear regression, with the results of R's
// loess(degree = 1, family = "symmetric", surface = "direct") and its standard
// errors. It takes memory and time in proportion to the points.
package loess

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/pepfleet/pepfleet/internal/lists"
)

const (
	iterations = 4
	// leastNeighbours leaves three points for a line, since the furthest neighbour has no weight.
	leastNeighbours = 4
	// negligible is a weight that counts as none. Rounding leaves the furthest point about 1e-46.
	negligible = 1e-30
)

// Model is a fitted curve.
type Model struct {
	// x, y and robust are in order of x; order has each one's original index.
	x, y, robust []float64
	order        []int
	Stats
}

// Stats are the figures of a fit, as R names them.
type Stats struct {
	Span float64 `json:"span"`
	// N counts the points, and Q those in each neighbourhood.
	N int `json:"n"`
	Q int `json:"q"`
	// Trace is that of the smoothing matrix, and Delta1 the residual degrees of freedom.
	Trace  float64 `json:"trace"`
	Delta1 float64 `json:"delta1"`
	// S is the residual scale.
	S float64 `json:"s"`
}

func neighbours(n int, span float64) int { return min(n, int(float64(float64(n)*span)+1e-5)) }

// PointsNeeded is the fewest points that can be fitted with a span.
func PointsNeeded(span float64) int {
	return max(leastNeighbours, int(math.Ceil(min((leastNeighbours-1e-5)/span, math.MaxInt32))))
}

// SteadyNeighbours is about how many neighbours a fit needs so as not to follow single points.
const SteadyNeighbours = 20

// SteadySpan is the smallest span, in steps of 0.01, that gives n points SteadyNeighbours. It is at most 1.
func SteadySpan(n int) float64 { return min(1, math.Ceil(100*SteadyNeighbours/float64(n))/100) }

// Fit fits a curve to the points. They must be finite, and the span above 0 and at most 1.
func Fit(x, y []float64, span float64) (*Model, error) {
	n := len(x)
	m := &Model{Stats: Stats{Span: span, N: n, Q: neighbours(n, span)}}
	if m.Q < leastNeighbours {
		return nil, fmt.Errorf("%d points are too few for span %g, which needs %d", n, span, PointsNeeded(span))
	}
	m.order = slices.SortedFunc(lists.Indexes(n), func(a, b int) int { return cmp.Or(cmp.Compare(x[a], x[b]), a-b) })
	for _, i := range m.order {
		m.x = append(m.x, x[i])
		m.y = append(m.y, y[i])
	}
	ones := slices.Repeat([]float64{1}, n)
	points := m.newSweep(m.x)
	fitted, trace := m.smooth(points, m.y, ones)
	for range iterations - 1 {
		m.robust = bisquare(subtract(m.y, fitted))
		fitted, _ = m.smooth(points, m.y, m.robust)
	}
	m.Trace = trace
	m.Delta1 = delta1(float64(n), trace)
	m.S = m.residualScale(points, fitted, ones)
	return m, nil
}

// Weights returns the robustness weight of each point, in their original order.
func (m *Model) Weights() []float64 {
	weights := make([]float64, m.N)
	for sorted, i := range m.order {
		weights[i] = m.robust[sorted]
	}
	return weights
}

// Estimate is the curve at one place.
type Estimate struct {
	Fit, SE float64
	// SD is SE times the root of the number of points, as synapter defines it.
	SD float64
}

// Predict evaluates the curve at each place, also beyond the data.
func (m *Model) Predict(at []float64) []Estimate {
	estimates := make([]Estimate, len(at))
	for i, l := range m.evaluate(m.newSweep(at), m.y, m.robust, true) {
		se := m.S * math.Sqrt(l.squares)
		estimates[i] = Estimate{l.fit, se, se * math.Sqrt(float64(m.N))}
	}
	return estimates
}

// smooth returns the fit at every point. With unit weights, trace is that of the smoothing matrix.
func (m *Model) smooth(points *sweep, y, robust []float64) (fitted []float64, trace float64) {
	fitted = make([]float64, m.N)
	for i, l := range m.evaluate(points, y, robust, false) {
		fitted[i] = l.fit
		trace += l.intercept
	}
	return fitted, trace
}

// window is the Q neighbours of x0, one of the places at which the curve is wanted. They begin at the point from.
type window struct {
	place, from int
	x0, radius  float64
}

func (m *Model) windowAt(place int, x0 float64) window {
	from := sort.Search(m.N-m.Q, func(i int) bool { return x0-m.x[i] <= m.x[i+m.Q]-x0 })
	return window{place: place, from: from, x0: x0, radius: max(x0-m.x[from], m.x[from+m.Q-1]-x0)}
}

// line is a weighted least-squares line at x0. The point at distance d with
// weight w contributes w·(intercept + slope·d) of its y to the fit.
type line struct {
	x, robust        []float64
	x0, perRadius    float64
	intercept, slope float64
	fit              float64
}

// direct fits the line of a window by adding up its neighbours one by one.
func (m *Model) direct(w window, y, robust []float64, withSquares bool) localFit {
	from, to := w.from, w.from+m.Q
	l := line{x: m.x[from:to], robust: robust[from:to], x0: w.x0, perRadius: 1 / w.radius}
	if w.radius == 0 || !l.solve(y[from:to]) {
		// R gives up when no neighbour has weight. This drops the robustness weights first, and then those of distance.
		l.robust = slices.Repeat([]float64{1}, m.Q)
		if w.radius == 0 || !l.solve(y[from:to]) {
			l.perRadius = 0
			l.solve(y[from:to])
		}
	}
	result := localFit{fit: l.fit, intercept: l.intercept}
	if withSquares {
		result.squares = l.sumOfSquares()
	}
	return result
}

func tricube(d, perRadius float64) float64 {
	u := math.Abs(d) * perRadius
	t := 1 - u*u*u
	return t * t * t
}

// solve fits the line to y. It reports false if no point has weight.
func (l *line) solve(y []float64) bool {
	var w0, w1, w2, y0, y1 float64
	robust, y := l.robust[:len(l.x)], y[:len(l.x)]
	for i, x := range l.x {
		d := x - l.x0
		w := robust[i] * tricube(d, l.perRadius)
		wd := w * d
		w0, w1, w2 = w0+w, w1+wd, w2+wd*d
		y0, y1 = y0+w*y[i], y1+wd*y[i]
	}
	if w0 < negligible {
		return false
	}
	l.intercept, l.slope = coefficients(w0, w1, w2)
	l.fit = l.intercept*y0 + l.slope*y1
	return true
}

// coefficients returns those of a line, from the weighted sums of 1, d and d².
func coefficients(w0, w1, w2 float64) (intercept, slope float64) {
	const flat = 1e-12
	mean := w1 / w0
	if spread := w2 - w1*mean; spread > flat*w2 && spread > negligible {
		return 1/w0 + mean*mean/spread, -mean / spread
	}
	return 1 / w0, 0 // The points have no spread, so the fit is their weighted mean.
}

func (l *line) sumOfSquares() (sum float64) {
	for i, x := range l.x {
		d := x - l.x0
		share := l.robust[i] * tricube(d, l.perRadius) * (l.intercept + l.slope*d)
		sum += share * share
	}
	return sum
}
