package studywide

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/quantity"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/loess"
)

// Curve is a function given by points, with straight lines between them and level beyond them. Its zero value is 0 everywhere.
type Curve struct{ X, Y []float64 }

// At evaluates the curve.
func (c Curve) At(x float64) float64 {
	switch i := sort.SearchFloat64s(c.X, x); {
	case len(c.X) == 0:
		return 0
	case i == 0:
		return c.Y[0]
	case i == len(c.X):
		return c.Y[i-1]
	default:
		return c.Y[i-1] + (c.Y[i]-c.Y[i-1])*(x-c.X[i-1])/(c.X[i]-c.X[i-1])
	}
}

func constant(y float64) Curve { return Curve{X: []float64{0}, Y: []float64{y}} }

type point struct{ x, y float64 }

func (p point) getX() float64 { return p.x }
func (p point) getY() float64 { return p.y }

// sortedPoints returns a copy of the points that have both numbers, in order of x.
func sortedPoints(points []point) []point {
	points = slices.DeleteFunc(slices.Clone(points), func(p point) bool { return math.IsNaN(p.x + p.y) })
	slices.SortFunc(points, func(a, b point) int { return cmp.Or(cmp.Compare(a.x, b.x), cmp.Compare(a.y, b.y)) })
	return points
}

// mostFitted bounds the points of one fit, so that a study's time grows with its runs and not with their depth.
const mostFitted = 3000

// fitCurve is robust local regression on at least so many neighbours. Of fewer points than it takes for a line, it is their median.
func fitCurve(points []point, neighbours int) Curve {
	const leastForLine, mostKnots = 8, 200
	points = lists.Thin(sortedPoints(points), mostFitted)
	if len(points) == 0 {
		return Curve{}
	}
	level := constant(quantity.Median(lists.Map(points, point.getY)))
	if len(points) < leastForLine {
		return level
	}
	x := lists.Map(points, point.getX)
	span := min(1, float64(max(neighbours, leastForLine))/float64(len(points)))
	model, _ := loess.Fit(x, lists.Map(points, point.getY), span) // It fails only if there are too few points.
	knots := slices.Compact(append(slices.Clone(lists.Thin(x, min(mostKnots, int(8/span)))), x[len(x)-1]))
	curve := Curve{X: knots, Y: lists.Map(model.Predict(knots), func(e loess.Estimate) float64 { return e.Fit })}
	if slices.ContainsFunc(curve.Y, math.IsNaN) {
		return level
	}
	return curve
}

// fitDrift follows retention times closely. The more points there are, the more each neighbourhood has, and the shorter it is.
func fitDrift(points []point) Curve {
	return fitCurve(points, max(loess.SteadyNeighbours, int(1.5*math.Sqrt(float64(min(len(points), mostFitted))))))
}

// fitWidth returns the robust standard deviation of errors about 0, as a function of x. It is at least leastWidth.
func fitWidth(errors []point, leastWidth float64) (width Curve) {
	const leastInBin, mostBins = 100, 12
	errors = sortedPoints(errors)
	if len(errors) == 0 {
		return constant(leastWidth)
	}
	overall := transfer.WidthAboutZero(lists.Map(errors, point.getY))
	// A curve that was fitted to few points has taken up a part of their errors.
	allowance := math.Sqrt(1 + 10/float64(len(errors)))
	bins := min(mostBins, max(1, len(errors)/leastInBin))
	for i := range bins {
		bin := errors[i*len(errors)/bins : (i+1)*len(errors)/bins]
		x := bin[len(bin)/2].x
		if i == 0 || x > width.X[len(width.X)-1] {
			width.X = append(width.X, x)
			width.Y = append(width.Y, max(leastWidth, overall/2, allowance*transfer.WidthAboutZero(lists.Map(bin, point.getY))))
		}
	}
	return width
}

// surprise is how much less likely an error of z widths is than none, under Student's t with 4 degrees of freedom.
// Real errors have such heavy tails.
func surprise(z float64) float64 { return 2.5 * math.Log1p(z*z/4) }
