package plugin

import (
	"fmt"
	"math"
	"sync"
	"time"

	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

// A call should be short, since a worker finishes it before it leaves or turns to another job.
// It should also work on its items for much longer than the overhead that every call has.
const (
	// A call works on its items for workPerOverhead times its overhead, but at least shortestWork and at most longestWork.
	// An overhead above longestWork is matched by as much work.
	workPerOverhead = 8
	shortestWork    = 500 * time.Millisecond
	longestWork     = 2500 * time.Millisecond
	// A batch may be maxGrowth times larger than the last. It may be up to quickGrowth times larger
	// if it would still be short even if all of the last call's time were work.
	maxGrowth, quickGrowth = 8, 64
	// maxPaces bounds what a worker remembers of the plugins and options that its jobs have used.
	maxPaces = 256
)

// timing is what one call took.
type timing struct {
	items int
	took  time.Duration
	// timeout is that of the host which made the call.
	timeout time.Duration
}

// perItem includes the item's share of the overhead.
func (t timing) perItem() time.Duration { return t.took / time.Duration(t.items) }

// pace finds how many items one kind of call should have. It begins with a single item, which
// keeps a slow plugin from being taken for one that hangs, and which measures the overhead of a call.
type pace struct {
	// stated says that the plugin has named its best batch, which is then the only size.
	stated  bool
	largest int

	mu   sync.Mutex
	size int
	// overhead is the time of the quickest call so far.
	overhead time.Duration
}

func newPace(d *pluginv1.Description) *pace {
	p := &pace{size: 1, largest: math.MaxInt32, overhead: math.MaxInt64}
	if d.GetLargestBatch() > 0 {
		p.largest = int(min(d.GetLargestBatch(), math.MaxInt32))
	}
	if d.GetBestBatch() > 0 {
		p.stated = true
		p.size = int(min(d.GetBestBatch(), uint32(p.largest)))
	}
	return p
}

// next returns the size of the next batch.
func (p *pace) next() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.size
}

// probe returns the size of a batch that tells sooner than the next one would whether the plugin is slow.
func (p *pace) probe() int {
	if p.stated {
		return p.next()
	}
	return max(1, p.next()/4)
}

// record adjusts the size to a finished call. It reports whether the call was
// about as large as calls will get, so that its time tells what further items will cost.
func (p *pace) record(t timing) (fullGrown bool) {
	if p.stated {
		return true
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.overhead = min(p.overhead, t.took)
	wanted := max(shortestWork, min(workPerOverhead*p.overhead, longestWork), p.overhead)
	wanted = min(wanted, t.timeout/4)
	worked := max(t.took-p.overhead, time.Nanosecond)
	// The next call must be in time even if what looks like overhead is all work.
	took := max(t.took, time.Nanosecond).Seconds()
	safeGrowth := 0.75 * t.timeout.Seconds() / took
	allowedGrowth := min(max(maxGrowth, shortestWork.Seconds()/took), quickGrowth)
	growth := min(wanted.Seconds()/worked.Seconds(), allowedGrowth, safeGrowth)

	size := int(min(math.Ceil(growth*float64(t.items)), float64(p.largest)))
	// A batch that was small because few items were left says nothing against a larger one.
	if size > p.size || growth < 1 {
		p.size = max(1, size)
	}
	return growth < maxGrowth || t.items == p.largest
}

// paces has a pace for each plugin, set of options and kind of call.
type paces struct {
	mu    sync.Mutex
	byKey map[string]*pace
}

func (all *paces) of(p *Plugin, ref Ref, method string) *pace {
	key := fmt.Sprintf("%s %s %q", ref.Build(), method, ref.Options)
	all.mu.Lock()
	defer all.mu.Unlock()
	if known := all.byKey[key]; known != nil {
		return known
	}
	if all.byKey == nil || len(all.byKey) == maxPaces {
		all.byKey = map[string]*pace{}
	}
	all.byKey[key] = newPace(p.Description)
	return all.byKey[key]
}
