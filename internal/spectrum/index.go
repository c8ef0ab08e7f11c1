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
	// density has, for each class of length, how many hills there are to a ppm and a frame where hills are as dense as usual.
	density [lengthClasses]float64
}

// indexEntry repeats what a search needs of a hill, so that the search reads memory in order.
type indexEntry struct {
	mz          float32
	first, last int32
	hill        int32
}

const lengthClasses = 4

// lengthClass sorts hills by their points, since noise makes many short hills and few long ones.
func lengthClass(h *hill, width float64) int {
	return clamp(int((float64(h.points)-2)/max(1, width/6)), 0, lengthClasses-1)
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
	const crowding, leastSpanPPM, leastDensity = 3, 2e5, 2e-5
	var counts [lengthClasses]float64
	for i := range m.hills {
		counts[lengthClass(&m.hills[i], m.widthAt(m.hills[i].apex))]++
	}
	spanPPM := leastSpanPPM
	if n := len(x.entries); n > 0 {
		spanPPM = max(spanPPM, 2*math.Log(float64(x.entries[n*3/4].mz/x.entries[n/4].mz))/ppm)
	}
	// A short hill is no better evidence than a long one, so each class counts the longer hills too.
	atLeast := 0.0
	for class := lengthClasses - 1; class >= 0; class-- {
		atLeast += counts[class]
		x.density[class] = max(crowding*atLeast/spanPPM/float64(m.end-m.first), leastDensity/m.widthAt(int32(m.first)))
	}
}
