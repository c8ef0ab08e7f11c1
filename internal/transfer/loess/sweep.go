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

// sweepNeighbours is from how many on that is quicker than adding them up.
const sweepNeighbours = 300

// The highest powers are 9 for the weight, or 18 for its square, and 2 for the line.
const (
	weightTerms = 12
	squareTerms = 21
)

// local is the result at one place. squares is the sum of the squared shares of the points.
type local struct{ fit, intercept, squares float64 }

// sweep is the places at which lines are wanted, and the memory for fitting them time and again.
type sweep struct {
	stretches [][]window
	results   []local
	// totals has one for each goroutine.
	totals []totals
}

func (m *Model) newSweep(at []float64) *sweep {
	const worthAGoroutine = 1 << 17
	return &sweep{m.stretches(at), make([]local, len(at)), make([]totals, min(runtime.GOMAXPROCS(0), 1+len(at)*m.Q/worthAGoroutine))}
}

// evaluate fits a line at each place, to the same bits on any number of cores. The results last until the sweep is used again.
func (m *Model) evaluate(s *sweep, y, robust []float64, withSquares bool) []local {
	results, stretches := s.results, s.stretches
	var (
		all  sync.WaitGroup
		next atomic.Int64
	)
	for own := range s.totals {
		all.Go(func() {
			totals := &s.totals[own]
			totals.withSquares = withSquares
			for i := next.Add(1) - 1; i < int64(len(stretches)); i = next.Add(1) - 1 {
				swept := m.Q >= sweepNeighbours && totals.gather(m, stretches[i], y, robust)
				for _, w := range stretches[i] {
					if !swept || !totals.solve(m, w, &results[w.place]) {
						results[w.place] = m.direct(w, y, robust, withSquares)
					}
				}
			}
		})
	}
	all.Wait()
	return results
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
		groups, windows = append(groups, windows[:n]), windows[n:]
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

// gather reports false if a stretch has too few places to repay it.
func (t *totals) gather(m *Model, stretch []window, y, robust []float64) bool {
	const fewestPlaces = 16
	middle := stretch[len(stretch)/2]
	if len(stretch) < fewestPlaces || middle.radius == 0 {
		return false
	}
	t.first, t.centre, t.scale = stretch[0].from, middle.x0, middle.radius
	end := stretch[len(stretch)-1].from + m.Q
	t.plain = t.run(t.plain, weightTerms, m.x[:end], func(i int) float64 { return robust[i] })
	t.byY = t.run(t.byY, weightTerms, m.x[:end], func(i int) float64 { return robust[i] * y[i] })
	if t.withSquares {
		t.squared = t.run(t.squared, squareTerms, m.x[:end], func(i int) float64 { return robust[i] * robust[i] })
	}
	return true
}

// run returns a row of zeros, and then a row of totals after each point.
func (t *totals) run(sums []float64, terms int, x []float64, weight func(int) float64) []float64 {
	size := (len(x) - t.first + 1) * terms
	sums = slices.Grow(sums[:0], size)[:size]
	clear(sums[:terms])
	for i := t.first; i < len(x); i++ {
		before, row := sums[(i-t.first)*terms:][:terms], sums[(i-t.first+1)*terms:][:terms]
		term, u := weight(i), (x[i]-t.centre)/t.scale
		for k := range row {
			row[k], term = before[k]+term, term*u
		}
	}
	return sums
}

// solve reports false where the weights are so slight or so bunched that digits would be lost.
func (t *totals) solve(m *Model, w window, result *local) bool {
	const slight = 0.01
	split := w.from + sort.SearchFloat64s(m.x[w.from:w.from+m.Q], w.x0)
	rows := [3]int{w.from - t.first, split - t.first, w.from + m.Q - t.first}
	cube := []float64{1, -3, 3, -1}
	weights, values := t.weigh(t.plain, weightTerms, rows, w, cube), t.weigh(t.byY, weightTerms, rows, w, cube)
	if !(weights[0] > slight*float64(m.Q) && weights[2]-weights[1]*weights[1]/weights[0] > slight*weights[0]) {
		return false
	}
	intercept, slope := coefficients(weights[0], weights[1], weights[2])
	*result = local{fit: intercept*values[0] + slope*values[1], intercept: intercept}
	if t.withSquares {
		s := t.weigh(t.squared, squareTerms, rows, w, []float64{1, -6, 15, -20, 15, -6, 1})
		result.squares = intercept*intercept*s[0] + 2*intercept*slope*s[1] + slope*slope*s[2]
	}
	return true
}

// weigh returns a window's sums of 1, u and u², where u = (x - x0) / radius,
// each point weighted by a polynomial in |u|³. rows are its start, x0 and its end.
func (t *totals) weigh(sums []float64, terms int, rows [3]int, w window, polynomial []float64) (weighed [3]float64) {
	// An even power of |u| needs the sum of both sides, and an odd one their difference.
	var sides [2][squareTerms]float64
	start, split, end := sums[rows[0]*terms:], sums[rows[1]*terms:], sums[rows[2]*terms:]
	for k := range terms {
		sides[0][k], sides[1][k] = end[k]-start[k], (end[k]-split[k])-(split[k]-start[k])
	}
	shift := (w.x0 - t.centre) / t.scale
	for low := 1; low < terms; low++ { // Pascal's triangle moves the origin to x0
		for k := terms - 1; k >= low; k-- {
			sides[0][k] -= shift * sides[0][k-1]
			sides[1][k] -= shift * sides[1][k-1]
		}
	}
	stretch, factor := t.scale/w.radius, 1.0
	for k := range terms {
		weighed[k%3] += polynomial[k/3] * sides[k/3%2][k] * factor
		factor *= stretch
	}
	return weighed
}
