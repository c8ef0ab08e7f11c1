package ions

import (
	"cmp"
	"iter"
	"math"
	"slices"
	"sort"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// Range is the differences that are small enough to ignore: those within Width of Centre.
type Range struct{ Centre, Width float64 }

// Window says how near two signals of one run must be to be one compound.
type Window struct{ PPM, Minutes Range }

// offset is how far a feature lies from a mass and a time.
type offset struct{ ppm, minutes float64 }

// scaled returns the distance of x from the centre, in widths. It is at most 1 within the range.
func (r Range) scaled(x float64) float64 { return math.Abs(x-r.Centre) / r.Width }

func (w Window) distance(o offset) float64 {
	return math.Hypot(w.PPM.scaled(o.ppm), w.Minutes.scaled(o.minutes))
}

// fitted narrows a window to the bulk of some offsets, most of which come from right pairs.
// It leaves the window as it is if there are too few.
func (w Window) fitted(offsets []offset) Window {
	const enough = 20
	if len(offsets) < enough {
		return w
	}
	return Window{
		PPM:     w.PPM.fitted(lists.Map(offsets, func(o offset) float64 { return o.ppm })),
		Minutes: w.Minutes.fitted(lists.Map(offsets, func(o offset) float64 { return o.minutes })),
	}
}

func (r Range) fitted(values []float64) Range {
	const (
		// deviations is generous, since weak signals scatter more than the typical one.
		deviations = 5
		madToSD    = 1.4826
		// narrowest keeps a range open where most values agree exactly.
		narrowest = 1.0 / 6
	)
	slices.Sort(values)
	centre := transfer.Quantile(values, 0.5)
	mad := transfer.Quantile(transfer.SortedAbs(values, func(x float64) float64 { return x - centre }), 0.5)
	return Range{centre, min(max(deviations*madToSD*mad, narrowest*r.Width), r.Width)}
}

// index finds features by mass.
type index struct {
	features []transfer.Feature
	byMass   []int
	// span is the time from the first feature to the last.
	span float64
}

func newIndex(features []transfer.Feature) index {
	x := index{features: features, byMass: make([]int, len(features))}
	first, last := math.Inf(1), math.Inf(-1)
	for i, f := range features {
		x.byMass[i] = i
		first, last = min(first, f.RTMin), max(last, f.RTMin)
	}
	x.span = max(last-first, 0)
	slices.SortFunc(x.byMass, func(a, b int) int { return cmp.Or(cmp.Compare(features[a].MassMH, features[b].MassMH), a-b) })
	return x
}

// within yields the features in the window about a mass and a time, by mass.
func (x index) within(w Window, massMH, minutes float64) iter.Seq2[int, offset] {
	offsetOf := func(i int) offset {
		return offset{(x.features[i].MassMH - massMH) / massMH * 1e6, x.features[i].RTMin - minutes}
	}
	return func(yield func(int, offset) bool) {
		first := sort.Search(len(x.byMass), func(k int) bool { return offsetOf(x.byMass[k]).ppm >= w.PPM.Centre-w.PPM.Width })
		for _, i := range x.byMass[first:] {
			o := offsetOf(i)
			if o.ppm > w.PPM.Centre+w.PPM.Width || w.Minutes.scaled(o.minutes) <= 1 && !yield(i, o) {
				return
			}
		}
	}
}
