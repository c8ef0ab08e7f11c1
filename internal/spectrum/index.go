package spectrum

import (
	"math"
	"slices"
)

// hillIndex finds hills by m/z. It sorts them into buckets of equal width.
type hillIndex struct {
	lowMZ, bucketsPerMZ float64
	// starts has where each bucket begins in entries, and then the end of the last.
	starts  []int32
	entries []indexEntry
	// density has, for each class of length, how many hills of at least that length there are to a ppm and a frame.
	density [lengthClasses]float64
	// ionLogShare has, for each class, the logarithm of the share of its hills that are ions and not noise.
	ionLogShare [lengthClasses]float64
}

// indexEntry repeats what a search needs of a hill, so that the search reads memory in order.
type indexEntry struct {
	mz          float32
	first, last int32
	hill        int32
}

const lengthClasses = 12

// lengthClass sorts hills by their points, since noise makes many short hills with gaps, and few long ones without.
func lengthClass(h *hill) int {
	missed := h.last - h.first + 1 - h.points
	return clamp(int(max(h.points-missed/2, h.points/2))-2, 0, lengthClasses-1)
}

func (x *hillIndex) build(m *hillMap) {
	low, high := math.Inf(1), 0.0
	for i := range m.hills {
		low, high = min(low, m.hills[i].mz), max(high, m.hills[i].mz)
	}
	buckets := len(m.hills) + 1
	x.lowMZ = min(low, high)
	x.bucketsPerMZ = float64(buckets) / (high - x.lowMZ + 1)
	x.starts = slices.Grow(x.starts[:0], buckets+1)[:buckets+1]
	clear(x.starts)
	for i := range m.hills {
		x.starts[x.bucket(m.hills[i].mz)]++
	}
	for i := 1; i < len(x.starts); i++ {
		x.starts[i] += x.starts[i-1]
	}
	x.entries = slices.Grow(x.entries[:0], len(m.hills))[:len(m.hills)]
	for i := range m.hills {
		h := &m.hills[i]
		start := &x.starts[x.bucket(h.mz)]
		*start--
		x.entries[*start] = indexEntry{float32(h.mz), h.first, h.last, int32(i)}
	}
	x.measureDensity(m)
}

func (x *hillIndex) bucket(mz float64) int {
	return clamp(int((mz-x.lowMZ)*x.bucketsPerMZ), 0, len(x.starts)-2)
}

// near returns the entries from one m/z to another, and some just outside.
func (x *hillIndex) near(low, high float64) []indexEntry {
	return x.entries[x.starts[x.bucket(low)]:x.starts[x.bucket(high)+1]]
}

// measureDensity counts the hills between the quartiles of m/z. Peptides crowd around certain masses, and
// so the place of an isotope is more crowded than the mean. A run with few hills is taken to have some more.
func (x *hillIndex) measureDensity(m *hillMap) {
	const leastSpanPPM, leastDensity = 2e5, 2e-5
	var counts [lengthClasses]float64
	for i := range m.hills {
		counts[lengthClass(&m.hills[i])]++
	}
	spanPPM := leastSpanPPM
	if n := len(x.entries); n > 0 {
		spanPPM = max(spanPPM, 2*math.Log(float64(x.entries[n*3/4].mz/x.entries[n/4].mz))/ppm)
	}
	clear(x.ionLogShare[:])
	width := m.widthAt(int32((m.first + m.end) / 2))
	// A short hill is no better evidence than a long one, so each class counts the longer hills too.
	atLeast, ionsPerClass := 0.0, 1.0
	for class := lengthClasses - 1; class >= 0; class-- {
		atLeast += counts[class]
		x.density[class] = max(crowding*atLeast/spanPPM/float64(m.end-m.first), leastDensity/width)
		// Hills as long as a peak is wide are ions, whose lengths spread over about that width. Any excess of shorter ones is noise.
		if class == lengthClasses-1 || float64(class+2) >= width {
			ionsPerClass = max(ionsPerClass, atLeast/width)
			continue
		}
		x.ionLogShare[class] = -math.Log(max(1, counts[class]/ionsPerClass))
	}
}
