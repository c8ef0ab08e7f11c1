package spectrum

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// hill is a part of a trace between two valleys: the elution of one isotope of one ion, if all is well.
type hill struct {
	mz float64
	// errorPPM is the standard error of mz.
	errorPPM float32
	mobility float32
	// height is the smoothed intensity at the apex.
	height float32
	// unexplained is the share of the hill's intensity that no feature accounts for yet.
	unexplained float32
	// These are frames. A hill includes its first and its last, and so does its trace.
	first, apex, last     int32
	traceFirst, traceLast int32
	// offset plus a frame of the trace is an index into the map's intensities.
	offset int32
	// points counts the frames in which the hill was seen.
	points int32
	// isRipple marks a hill that hardly rises above a trace that goes on and on.
	isRipple bool
}

// hillMap holds the hills of one block, and finds them by m/z. It can be built again for another block.
type hillMap struct {
	block
	Calibration
	hills []hill
	// raw and smoothed have an intensity for each frame of each trace. A frame that a trace missed is interpolated.
	raw, smoothed []float32
	// limits has each frame's limit of detection, and widths the width of a typical peak there, in frames.
	limits, widths []float32
	index          hillIndex
	valleys        []int
}

func (m *hillMap) limitAt(frame int32) float64 { return float64(m.limits[int(frame)-m.first]) }
func (m *hillMap) widthAt(frame int32) float64 { return float64(m.widths[int(frame)-m.first]) }

// build traces a block.
func (m *hillMap) build(ctx context.Context, b block) error {
	m.block = b
	// Growing by steps would copy these several times, and fresh memory costs more than the tracing. Room that stays unused costs nothing.
	const centroidsPerHill = 6
	size := sum(b.sizes[b.first:b.end])
	m.hills = withRoom(m.hills, min(size, mostCentroids)/centroidsPerHill)
	m.raw = withRoom(m.raw, min(size, mostCentroids))
	m.smoothed = withRoom(m.smoothed, min(size, mostCentroids))
	m.limits, m.widths = m.limits[:0], m.widths[:0]
	reader := frameReader{series: b.series}
	tracer := newTracer(m.TolPPM, maxGap(m.WidthMin/b.cycleMin((b.first+b.end)/2)), m.addTrace)
	for frame := b.first; frame < b.end; frame++ {
		centroids, err := reader.read(frame)
		if err != nil || ctx.Err() != nil {
			return cmp.Or(err, ctx.Err())
		}
		m.addFrame(frame, centroids)
		tracer.add(int32(frame), centroids)
	}
	tracer.close()
	m.index.build(m)
	return nil
}

// withRoom empties a buffer. If that is too small it makes a new one, with some room to spare for the next block.
func withRoom[T any](buffer []T, size int) []T {
	if cap(buffer) >= size {
		return buffer[:0]
	}
	return make([]T, 0, size+size/4)
}

// maxGap returns how many frames in a row a trace may miss, where peaks have some width in frames.
func maxGap(width float64) int { return int(clamp(width/5+1.3, 1, 4)) }

// addFrame notes a frame's limit of detection, which is about the intensity of its weakest centroids.
// It varies, since a trap that fills quickly holds few of the rarer ions.
func (m *hillMap) addFrame(frame int, centroids []Centroid) {
	const sampled, lowShare, memory, widestFrames = 100, 20, 0.6, 1000
	var buffer [sampled]float32
	sample := buffer[:0]
	for i := 0; i < len(centroids); i += len(centroids)/sampled + 1 {
		sample = append(sample, centroids[i].Intensity)
	}
	slices.Sort(sample)
	var limit float32
	if len(m.limits) > 0 {
		limit = m.limits[len(m.limits)-1]
	}
	if len(sample) > 0 {
		own := sample[len(sample)/lowShare]
		before := cmp.Or(limit, own)
		limit = memory*before + (1-memory)*own
		// The weakest of a few centroids may be far above the limit, so it can only lower the estimate.
		if len(sample) < lowShare {
			limit = min(before, own)
		}
	}
	m.limits = append(m.limits, limit)
	m.widths = append(m.widths, float32(clamp(m.WidthMin/m.cycleMin(frame), 1, widestFrames)))
}

// appendFilled appends a trace's intensity in each of its frames, with straight lines across the frames that it missed.
func appendFilled(dst []float32, points []point) []float32 {
	dst = append(dst, points[0].Intensity)
	for i := 1; i < len(points); i++ {
		from, to := &points[i-1], &points[i]
		for frame := from.frame + 1; frame < to.frame; frame++ {
			dst = append(dst, from.Intensity+(to.Intensity-from.Intensity)*float32(frame-from.frame)/float32(to.frame-from.frame))
		}
		dst = append(dst, to.Intensity)
	}
	return dst
}

// noiseVariance returns the square of the relative noise of one centroid, which grows toward the limit of detection.
func noiseVariance(intensity, limit float64) float64 {
	const strong, weak = 0.1, 0.28
	return strong*strong + weak*weak*limit/max(intensity, limit, math.SmallestNonzeroFloat32)
}

// addTrace cuts a finished trace into hills, at the valleys that are too deep for noise.
func (m *hillMap) addTrace(points []point) {
	first, last := points[0].frame, points[len(points)-1].frame
	width := m.widthAt(first)
	isScattered := len(points) == 2 && last-first > 2
	if isScattered || float64(len(points)) < width/6 {
		return
	}
	start := len(m.raw)
	m.raw = appendFilled(m.raw, points)
	m.smoothed = append(m.smoothed, m.raw[start:]...)
	smoothed := m.smoothed[start:]
	smooth(smoothed, width/smoothingShare)

	limit := m.limitAt((first + last) / 2)
	averaged := max(1, 3.5*width/smoothingShare)
	m.valleys = appendValleys(m.valleys[:0], smoothed, func(valley float32) float32 {
		return float32(leastRise + riseSigmas*math.Sqrt(2*noiseVariance(float64(valley), limit)/averaged))
	})
	background := m.backgroundOf(smoothed, width)
	h := hill{unexplained: 1, first: first, traceFirst: first, traceLast: last, offset: int32(start) - first}
	for _, valley := range append(m.valleys, len(smoothed)-1) {
		h.last = first + int32(valley)
		inside := 0
		for inside < len(points) && points[inside].frame <= h.last {
			inside++
		}
		if inside >= 2 {
			m.addHill(h, points[:inside], background)
		}
		points = points[inside:]
		h.first = h.last + 1
	}
}

// backgroundOf returns the usual intensity of a trace that is far longer than a peak, and 0 for any other trace.
func (m *hillMap) backgroundOf(smoothed []float32, width float64) float32 {
	if float64(len(smoothed)) < backgroundWidths*width {
		return 0
	}
	var levels []float64
	for i := 0; i < len(smoothed); i += int(width) {
		levels = append(levels, float64(smoothed[i]))
	}
	return float32(median(levels))
}

// addHill completes a hill whose frames are set.
func (m *hillMap) addHill(h hill, points []point, background float32) {
	h.apex = h.first + int32(indexOfMax(m.smoothed[h.offset+h.first:h.offset+h.last+1]))
	h.height = m.smoothed[h.offset+h.apex]
	h.isRipple = float64(h.height) < backgroundRise*float64(background)
	h.points = int32(len(points))
	var weight, squaredWeight, shift, squaredShift, mobility float64
	origin := points[0].MZ
	for i := range points {
		p := &points[i]
		intensity := float64(p.Intensity)
		weight += intensity
		squaredWeight += intensity * intensity
		shift += intensity * (p.MZ - origin)
		squaredShift += intensity * square(p.MZ-origin)
		mobility += intensity * float64(p.Mobility)
	}
	shift /= weight
	h.mz = origin + shift
	h.mobility = float32(mobility / weight)

	// The scatter of a few points says little, so it is blended with what the run's other centroids of that intensity show.
	const priorPoints = 3
	effective := weight * weight / squaredWeight
	own := max(squaredShift/weight-shift*shift, 0) / square(h.mz*ppm)
	usual := square(m.StrongPPM) + square(m.WeakPPM)*min(1, 2*m.limitAt(h.apex)/float64(h.height))
	variance := (own*effective + usual*priorPoints) / (effective - 1 + priorPoints)
	h.errorPPM = float32(math.Sqrt(variance / effective))
	m.hills = append(m.hills, h)
}
