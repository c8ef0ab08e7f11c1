package loess

import (
	"cmp"
	"runtime"
	"slices"
	"sort"
	"sync"
	"sync/atomic"
)

// The tricube weight is a polynomial on each side of x0, so a line's sums follow
// from sums of powers of x. Running totals of those serve all places that are near
// each other, and each line then costs the same however many neighbours it has.

// sweepNeighbours is the number of neighbours from which running totals are quicker than adding up each window.
const sweepNeighbours = 300

// The highest powers are 9 for the weight, or 18 for its square, and 2 for the line.
const (
	weightTerms = 12
	squareTerms = 21
)

// The tricube weight and its square are polynomials in |u|³, with these coefficients.
var (
	tricubeCoefficients        = []float64{1, -3, 3, -1}
	squaredTricubeCoefficients = []float64{1, -6, 15, -20, 15, -6, 1}
)

// localFit is the result at one place. squares is the sum of the squared shares that the points have in the fit.
type localFit struct{ fit, intercept, squares float64 }

// sweep holds the places at which lines are wanted, and memory that is reused by each pass over them.
type sweep struct {
	stretches [][]window
	results   []localFit
	// totals has an element for each goroutine.
	totals []totals
}

func (m *Model) newSweep(at []float64) *sweep {
	const worthAGoroutine = 1 << 17
	return &sweep{
		stretches: m.stretches(at),
		results:   make([]localFit, len(at)),
		totals:    make([]totals, min(runtime.GOMAXPROCS(0), 1+len(at)*m.Q/worthAGoroutine)),
	}
}

// evaluate fits a line at each place, to the same bits on any number of cores.
// The results are valid until the sweep is used again.
func (m *Model) evaluate(s *sweep, y, robust []float64, withSquares bool) []localFit {
	var (
		all  sync.WaitGroup
		next atomic.Int64
	)
	for own := range s.totals {
		all.Go(func() {
			totals := &s.totals[own]
			totals.withSquares = withSquares
			for i := next.Add(1) - 1; i < int64(len(s.stretches)); i = next.Add(1) - 1 {
				prepared := m.Q >= sweepNeighbours && totals.prepare(m, s.stretches[i], y, robust)
				for _, w := range s.stretches[i] {
					if !prepared || !totals.solve(m, w, &s.results[w.place]) {
						s.results[w.place] = m.direct(w, y, robust, withSquares)
					}
				}
			}
		})
	}
	all.Wait()
	return s.results
}

// stretches groups the places, in order, so that a group's windows differ by little.
// That keeps the powers near 1, where their sums lose few digits.
func (m *Model) stretches(at []float64) (groups [][]window) {
	windows := make([]window, len(at))
	for i, x0 := range at {
		windows[i] = m.windowAt(i, x0)
	}
	slices.SortFunc(windows, func(a, b window) int { return cmp.Or(cmp.Compare(a.x0, b.x0), a.place-b.place) })
	for len(windows) > 0 {
		first := windows[0]
		n := 1 + sort.Search(len(windows)-1, func(i int) bool { return windows[i+1].x0-first.x0 > first.radius/4 })
		groups = append(groups, windows[:n])
		windows = windows[n:]
	}
	return groups
}

// totals are running sums of the powers of (x - centre) / scale, from the point first on.
type totals struct {
	withSquares   bool
	first         int
	centre, scale float64
	// These are weighted by robustness, by that times y, and by its square.
	plain, byY, squared []float64
}

// prepare computes the totals for a stretch. It reports false if the stretch has too few places to repay the work.
func (t *totals) prepare(m *Model, stretch []window, y, robust []float64) bool {
	const fewestPlaces = 16
	middle := stretch[len(stretch)/2]
	if len(stretch) < fewestPlaces || middle.radius == 0 {
		return false
	}
	t.first = stretch[0].from
	t.centre, t.scale = middle.x0, middle.radius
	end := stretch[len(stretch)-1].from + m.Q
	t.plain = t.runningSums(t.plain, weightTerms, m.x[:end], func(i int) float64 { return robust[i] })
	t.byY = t.runningSums(t.byY, weightTerms, m.x[:end], func(i int) float64 { return robust[i] * y[i] })
	if t.withSquares {
		t.squared = t.runningSums(t.squared, squareTerms, m.x[:end], func(i int) float64 { return robust[i] * robust[i] })
	}
	return true
}

// runningSums returns a row of zeros, and then a row of totals after each point. It reuses the memory of sums.
func (t *totals) runningSums(sums []float64, terms int, x []float64, weight func(int) float64) []float64 {
	size := (len(x) - t.first + 1) * terms
	sums = slices.Grow(sums[:0], size)[:size]
	clear(sums[:terms])
	for i := t.first; i < len(x); i++ {
		before, row := sums[(i-t.first)*terms:][:terms], sums[(i-t.first+1)*terms:][:terms]
		term := weight(i)
		u := (x[i] - t.centre) / t.scale
		for k := range row {
			row[k] = before[k] + term
			term *= u
		}
	}
	return sums
}

// solve fits the line of a window from the totals. It reports false if the weights are so small or so
// concentrated that digits would be lost.
func (t *totals) solve(m *Model, w window, result *localFit) bool {
	const slight = 0.01
	split := w.from + sort.SearchFloat64s(m.x[w.from:w.from+m.Q], w.x0)
	rows := [3]int{w.from - t.first, split - t.first, w.from + m.Q - t.first}
	weights := t.weightedSums(t.plain, weightTerms, rows, w, tricubeCoefficients)
	values := t.weightedSums(t.byY, weightTerms, rows, w, tricubeCoefficients)
	if !(weights[0] > slight*float64(m.Q) && weights[2]-weights[1]*weights[1]/weights[0] > slight*weights[0]) {
		return false
	}
	intercept, slope := coefficients(weights[0], weights[1], weights[2])
	*result = localFit{fit: intercept*values[0] + slope*values[1], intercept: intercept}
	if t.withSquares {
		s := t.weightedSums(t.squared, squareTerms, rows, w, squaredTricubeCoefficients)
		result.squares = intercept*intercept*s[0] + 2*intercept*slope*s[1] + slope*slope*s[2]
	}
	return true
}

// weightedSums returns a window's sums of 1, u and u², where u = (x - x0) / radius and each point is weighted
// by a polynomial in |u|³. rows are the rows of sums at the window's start, at x0 and at its end.
func (t *totals) weightedSums(sums []float64, terms int, rows [3]int, w window, polynomial []float64) (result [3]float64) {
	// An even power of |u| needs the sum of both sides, and an odd one their difference.
	var sides [2][squareTerms]float64
	start, split, end := sums[rows[0]*terms:], sums[rows[1]*terms:], sums[rows[2]*terms:]
	for k := range terms {
		sides[0][k], sides[1][k] = end[k]-start[k], (end[k]-split[k])-(split[k]-start[k])
	}
	shift := (w.x0 - t.centre) / t.scale
	for low := 1; low < terms; low++ { // Pascal's triangle moves the origin to x0.
		for k := terms - 1; k >= low; k-- {
			sides[0][k] -= shift * sides[0][k-1]
			sides[1][k] -= shift * sides[1][k-1]
		}
	}
	stretch := t.scale / w.radius
	factor := 1.0
	for k := range terms {
		result[k%3] += polynomial[k/3] * sides[k/3%2][k] * factor
		factor *= stretch
	}
	return result
}
