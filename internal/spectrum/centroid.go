package spectrum

import (
	"cmp"
	"math"
	"slices"
)

// Signal is the points of one spectrum as they are stored, in any order.
type Signal struct {
	MZ, Intensity []float64
	// Mobility is empty unless each point has its own.
	Mobility []float64
	// Centroided says that the file calls the points centroids. Files are wrong about that in both directions,
	// so it decides only where the points themselves leave a doubt.
	Centroided bool
}

// Centroider makes centroids of signals. Its zero value is ready, and it is for one goroutine.
type Centroider struct {
	points   []Centroid
	smoothed []float32
	cuts     []int
	frames   frameMerger
}

// maxMZ is far above any peptide ion, and keeps a damaged value from stretching the index of hills.
const maxMZ = 1e6

// Append appends a signal's centroids in order of m/z, and reports whether the signal was a profile.
func (c *Centroider) Append(dst []Centroid, s Signal) (_ []Centroid, wasProfile bool) {
	c.points = slices.Grow(c.points[:0], len(s.MZ))
	sorted := true
	for i, mz := range s.MZ {
		if mz <= 0 || mz > maxMZ {
			continue
		}
		point := Centroid{MZ: mz, Intensity: float32(s.Intensity[i])}
		if len(s.Mobility) > 0 {
			point.Mobility = float32(s.Mobility[i])
		}
		sorted = sorted && (len(c.points) == 0 || c.points[len(c.points)-1].MZ <= mz)
		c.points = append(c.points, point)
	}
	if len(s.Mobility) > 0 && s.Centroided {
		return c.frames.appendMerged(dst, c.points, cloudPPM), false
	}
	if len(s.Mobility) > 0 {
		return c.frames.appendMerged(dst, c.points, profileCloudPPM), true
	}
	if !sorted {
		sortByMZ(c.points)
	}
	if width, isProfile := profileWidth(c.points, s.Centroided); isProfile {
		return c.appendProfile(dst, width), true
	}
	for _, point := range c.points {
		if point.Intensity > 0 {
			dst = append(dst, point)
		}
	}
	return dst, false
}

func sortByMZ(points []Centroid) {
	slices.SortFunc(points, func(a, b Centroid) int {
		switch {
		case a.MZ < b.MZ:
			return -1
		case a.MZ > b.MZ:
			return 1
		}
		return cmp.Or(cmp.Compare(a.Mobility, b.Mobility), cmp.Compare(a.Intensity, b.Intensity))
	})
}

// areNeighbours reports whether two points are close enough to be samples of one profile peak.
func areNeighbours(low, high Centroid) bool {
	const widestStep, widestStepPPM = 0.025, 60
	return high.MZ-low.MZ < max(widestStep, widestStepPPM*ppm*low.MZ)
}

// profileWidth looks at the tallest point in each part of a spectrum. In a profile, most have a close neighbour on both sides.
// It returns how many points such a peak typically has above half its height.
func profileWidth(points []Centroid, calledCentroids bool) (width float64, isProfile bool) {
	const parts, leastPart = 16, 64
	var widths []float64
	var looked int
	for part := range slices.Chunk(points, max(leastPart, len(points)/parts+1)) {
		top := 0
		for i := range part {
			if part[i].Intensity > part[top].Intensity {
				top = i
			}
		}
		if top == 0 || top == len(part)-1 {
			continue
		}
		looked++
		if isSampledPeak(part[top-1], part[top], part[top+1]) {
			first, last := upperHalf(part, top)
			widths = append(widths, float64(last-first+1))
		}
	}
	if calledCentroids {
		return median(widths), len(widths) >= parts/2 && 4*len(widths) > 3*looked
	}
	return median(widths), 2*len(widths) > looked
}

// isSampledPeak reports whether three points are evenly spaced samples of one peak.
func isSampledPeak(before, top, after Centroid) bool {
	const leastShare, mostUneven = 0.1, 1.5
	left, right := top.MZ-before.MZ, after.MZ-top.MZ
	return areNeighbours(before, top) && areNeighbours(top, after) && max(left, right) < mostUneven*min(left, right) &&
		max(before.Intensity, after.Intensity) > leastShare*top.Intensity
}

// upperHalf returns the first and the last of the points around top that reach half its height.
func upperHalf(points []Centroid, top int) (first, last int) {
	half := points[top].Intensity / 2
	for first = top; first > 0 && points[first-1].Intensity >= half && areNeighbours(points[first-1], points[first]); {
		first--
	}
	for last = top; last+1 < len(points) && points[last+1].Intensity >= half && areNeighbours(points[last], points[last+1]); {
		last++
	}
	return first, last
}

// appendProfile cuts the points at zeros and at gaps into stretches of signal, and those at their valleys into peaks.
func (c *Centroider) appendProfile(dst []Centroid, width float64) []Centroid {
	// A gap is a step much longer than the one before it, where a writer has left out the zeros.
	const gapFactor = 2.5
	points := c.points
	for start := 0; start < len(points); {
		if points[start].Intensity <= 0 {
			start++
			continue
		}
		end := start + 1
		for end < len(points) && points[end].Intensity > 0 && areNeighbours(points[end-1], points[end]) {
			if end > start+1 && points[end].MZ-points[end-1].MZ > gapFactor*(points[end-1].MZ-points[end-2].MZ) {
				break
			}
			end++
		}
		// A stretch much narrower than a peak is a stray count of the detector.
		if float64(end-start) > width/2 {
			dst = c.appendStretch(dst, points[start:end], width)
		}
		start = end
	}
	return dst
}

func (c *Centroider) appendStretch(dst, points []Centroid, width float64) []Centroid {
	c.smoothed = c.smoothed[:0]
	for _, point := range points {
		c.smoothed = append(c.smoothed, point.Intensity)
	}
	// Peaks of few points are smooth already, as an Orbitrap's are, and smoothing would only join neighbours.
	const leastSmoothedWidth, rise = 5, 1.15
	if width >= leastSmoothedWidth {
		smooth(c.smoothed, width/6)
	}
	c.cuts = appendValleys(c.cuts[:0], c.smoothed, func(float32) float32 { return rise })
	start := 0
	for _, valley := range c.cuts {
		// The peaks on both sides share the point between them.
		points[valley].Intensity /= 2
		dst = append(dst, centroidOf(points[start:valley+1], c.smoothed[start:valley+1]))
		start = valley
	}
	return append(dst, centroidOf(points[start:], c.smoothed[start:]))
}

// centroidOf sums the points of one profile peak. Its m/z comes from the top, which neighbours disturb least.
func centroidOf(points []Centroid, smoothed []float32) Centroid {
	const topShare = 0.4
	top := indexOfMax(smoothed)
	base := topShare * smoothed[top]
	var area, weight, moment float64
	counted := 0
	for i, point := range points {
		area += float64(point.Intensity)
		if above := float64(smoothed[i] - base); above > 0 {
			weight += above
			moment += above * (point.MZ - points[top].MZ)
			counted++
		}
	}
	centroid := Centroid{MZ: points[top].MZ, Intensity: float32(min(area, math.MaxFloat32))}
	const fewPoints = 5
	switch {
	case counted <= fewPoints && top > 0 && top < len(points)-1:
		step := (points[top+1].MZ - points[top-1].MZ) / 2
		centroid.MZ += step * gaussianVertex(smoothed[top-1], smoothed[top], smoothed[top+1])
	case weight > 0 && weight < math.Inf(1):
		centroid.MZ += moment / weight
	}
	return centroid
}
