package spectrum

import (
	"cmp"
	"context"
	"math"
	"runtime"
	"slices"
	"sync"

	"github.com/pepfleet/pepfleet/internal/panics"
)

// These are in widths of a peak. The margins let a block see the whole of every peak whose apex is in its core.
const (
	coreWidths   = 64
	marginBefore = 4
	marginAfter  = 8
)

// mostCentroids ends a block before its time, which bounds the memory.
const mostCentroids = 2_000_000

// block is a stretch of a series that is analysed on its own. Its frames are counted as in the series.
type block struct {
	*series
	// The block reads the frames from first up to end, and reports the peaks whose apex is from coreFirst up to coreEnd.
	first, coreFirst, coreEnd, end int
}

// blocksOf cuts each series into blocks of equal time.
func blocksOf(all []*series, widthMin float64) (blocks []block) {
	const leastCoreWidths, leastCoreFrames, leastMargin = 16, 64, 12
	for _, s := range all {
		duration := s.times[len(s.times)-1] - s.times[0]
		coreMin := duration / math.Ceil(duration/(coreWidths*widthMin))
		for first := 0; first < len(s.times); {
			end, centroids := first, 0
			for ; end < len(s.times); end++ {
				length := s.times[end] - s.times[first]
				isFull := length > coreMin || centroids > mostCentroids && length > leastCoreWidths*widthMin
				if isFull && end-first >= leastCoreFrames {
					break
				}
				centroids += s.sizes[end]
			}
			before, _ := slices.BinarySearch(s.times, s.times[first]-marginBefore*widthMin)
			after, _ := slices.BinarySearch(s.times, s.times[end-1]+marginAfter*widthMin)
			blocks = append(blocks, block{
				series: s, coreFirst: first, coreEnd: end,
				first: max(min(before, first-leastMargin), 0), end: min(max(after, end+leastMargin), len(s.times)),
			})
			first = end
		}
	}
	return blocks
}

func (b block) owns(frame int32) bool { return int(frame) >= b.coreFirst && int(frame) < b.coreEnd }

// cores admits one block for each core of the process, however many runs it analyses at once.
// Otherwise a worker with a run on each core would hold the square of that many blocks.
var cores = make(chan struct{}, runtime.GOMAXPROCS(0))

// analyseBlocks traces the blocks side by side, and returns what analyse makes of each, in order.
func analyseBlocks[T any](ctx context.Context, blocks []block, c Calibration, analyse func(*hillMap) T) ([]T, error) {
	results := make([]T, len(blocks))
	failures := make([]error, len(blocks))
	spare := sync.Pool{New: func() any { return &hillMap{Calibration: c} }}
	var running sync.WaitGroup
	for i, b := range blocks {
		cores <- struct{}{}
		running.Go(func() {
			defer func() { <-cores }()
			defer panics.Contain(&failures[i])
			hills, _ := spare.Get().(*hillMap)
			failures[i] = hills.build(ctx, b)
			if failures[i] == nil {
				results[i] = analyse(hills)
			}
			spare.Put(hills)
		})
	}
	running.Wait()
	return results, cmp.Or(failures...)
}
