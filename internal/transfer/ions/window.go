package ions

import (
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
	// positions has the features of byMass side by side, so that a search reads no others than it finds.
	positions []position
	// span is the time from the first feature to the last.
	span float64
}

type position struct{ massMH, minutes float64 }

func newIndex(features []transfer.Feature) index {
	x := index{features: features, byMass: lists.OrderBy(features, func(f transfer.Feature) float64 { return f.MassMH })}
	x.positions = lists.Map(x.byMass, func(i int) position { return position{features[i].MassMH, features[i].RTMin} })
	first, last := math.Inf(1), math.Inf(-1)
	for _, p := range x.positions {
		first, last = min(first, p.minutes), max(last, p.minutes)
	}
	x.span = max(last-first, 0)
	return x
}

// within yields the features in the window about a mass and a time, by mass.
func (x index) within(w Window, massMH, minutes float64) iter.Seq2[int, offset] {
	offsetOf := func(k int) offset {
		return offset{(x.positions[k].massMH - massMH) / massMH * 1e6, x.positions[k].minutes - minutes}
	}
	return func(yield func(int, offset) bool) {
		first := sort.Search(len(x.positions), func(k int) bool { return offsetOf(k).ppm >= w.PPM.Centre-w.PPM.Width })
		for k := first; k < len(x.positions); k++ {
			o := offsetOf(k)
			if o.ppm > w.PPM.Centre+w.PPM.Width || w.Minutes.scaled(o.minutes) <= 1 && !yield(x.byMass[k], o) {
				return
			}
		}
	}
}
