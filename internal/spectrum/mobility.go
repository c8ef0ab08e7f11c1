package spectrum

import (
	"math"
	"slices"
)

const (
	// mobilityTolerance is how far the mobility of a centroid may be from that of its trace or its fellow isotopes, as a share.
	mobilityTolerance = 0.025
	// cloudPPM is how far apart in m/z two neighbouring points of one ion may be in a frame.
	// The samples of a profile are further apart than centroids of one ion.
	cloudPPM, profileCloudPPM = 20, 50
)

// sameMobility is true also if neither has a mobility.
func sameMobility(a, b float32) bool {
	return a-b <= mobilityTolerance*a && b-a <= mobilityTolerance*b
}

// frameMerger makes centroids in two dimensions. In a frame, an ion is a cloud of points in m/z and mobility.
// Each point joins the strongest point near it, so the points of a cloud lead uphill to one summit.
type frameMerger struct {
	uphill []int32
	clouds []cloud
	sample []float64
}

// cloud has sums over the points that lead to one summit, the last two weighted by intensity.
type cloud struct {
	points                  int
	intensity, mz, mobility float64
}

// appendMerged appends a centroid for each cloud, in order of m/z. It reorders points.
func (m *frameMerger) appendMerged(dst, points []Centroid, reachPPM float64) []Centroid {
	points = slices.DeleteFunc(points, func(p Centroid) bool { return p.Intensity <= 0 || p.Mobility < 0 })
	sortByMZ(points)
	m.linkUphill(points, reachPPM)
	m.clouds = slices.Grow(m.clouds[:0], len(points))[:len(points)]
	clear(m.clouds)
	for i, point := range points {
		c := &m.clouds[m.summit(int32(i))]
		intensity := float64(point.Intensity)
		c.points++
		c.intensity += intensity
		c.mz += intensity * point.MZ
		c.mobility += intensity * float64(point.Mobility)
	}
	start := len(dst)
	least := leastCloud(m.clouds)
	for _, c := range m.clouds {
		if c.points >= least {
			dst = append(dst, Centroid{c.mz / c.intensity, float32(min(c.intensity, math.MaxFloat32)), float32(c.mobility / c.intensity)})
		}
	}
	sortByMZ(dst[start:])
	return dst
}

// linkUphill finds the strongest point near each point. Among equals it takes the first, so no links form a circle.
func (m *frameMerger) linkUphill(points []Centroid, reachPPM float64) {
	// mostNeighbours bounds the work on a frame whose points all have one m/z.
	const mostNeighbours, nearShare, farShare = 400, 0.015, 0.04
	step := m.mobilityStep(points)
	m.uphill = m.uphill[:0]
	low := 0
	for i, point := range points {
		reachMZ := reachPPM * ppm * point.MZ
		mobility := float64(point.Mobility)
		reach := float32(clamp(2.5*step, nearShare*mobility, farShare*mobility))
		for points[low].MZ < point.MZ-reachMZ || low < i-mostNeighbours {
			low++
		}
		best, strongest := i, float32(0)
		for j := low; j < min(len(points), i+mostNeighbours) && points[j].MZ <= point.MZ+reachMZ; j++ {
			other := &points[j]
			if other.Intensity > strongest && other.Mobility-point.Mobility <= reach && point.Mobility-other.Mobility <= reach {
				best, strongest = j, other.Intensity
			}
		}
		m.uphill = append(m.uphill, int32(best))
	}
}

// mobilityStep estimates the distance between the frame's slices from a sample of its points.
func (m *frameMerger) mobilityStep(points []Centroid) float64 {
	const sampled = 2000
	m.sample = m.sample[:0]
	for i := 0; i < len(points); i += len(points)/sampled + 1 {
		m.sample = append(m.sample, float64(points[i].Mobility))
	}
	slices.Sort(m.sample)
	distinct := slices.Compact(m.sample)
	if len(distinct) < 2 {
		return 0
	}
	for i := range len(distinct) - 1 {
		distinct[i] = distinct[i+1] - distinct[i]
	}
	return median(distinct[:len(distinct)-1])
}

// summit follows the links from a point to their end, and shortens them on the way.
func (m *frameMerger) summit(i int32) int32 {
	for m.uphill[i] != i {
		m.uphill[i] = m.uphill[m.uphill[i]]
		i = m.uphill[i]
	}
	return i
}

// leastCloud returns how many points a cloud needs. Where ions are clouds, a lone point is a stray count of the detector.
// Where the converter has made centroids already, every ion is a lone point.
func leastCloud(clouds []cloud) int {
	var lone, joined float64
	for _, c := range clouds {
		if c.points >= 3 {
			joined += c.intensity
		} else {
			lone += c.intensity
		}
	}
	const leastJoinedShare = 0.1
	if joined > leastJoinedShare*(joined+lone) {
		return 2
	}
	return 1
}
