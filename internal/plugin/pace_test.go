package plugin

import (
	"testing"
	"time"

	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

const testTimeout = 20 * time.Second

// simulateCalls returns the sizes of the calls that take items through a plugin with those costs, and their whole time.
func simulateCalls(p *pace, items int, perCall, perItem time.Duration) (sizes []int, total time.Duration) {
	for items > 0 {
		size := min(p.next(), items)
		took := perCall + time.Duration(size)*perItem
		p.record(timing{items: size, took: took, timeout: testTimeout})
		sizes = append(sizes, size)
		total += took
		items -= size
	}
	return sizes, total
}

func TestCallsStayShortAndHideTheirOverhead(t *testing.T) {
	const ms = time.Millisecond
	for name, tc := range map[string]struct {
		perCall, perItem, longest time.Duration
	}{
		"a quick plugin":     {ms / 10, time.Microsecond, time.Second},
		"a slow scorer":      {ms / 10, 2 * ms, time.Second},
		"a fixed cost":       {300 * ms, 2 * ms, 3 * time.Second},
		"a large fixed cost": {3 * time.Second, 2 * ms, 7 * time.Second},
		"a slow enzyme":      {ms / 10, 100 * ms, 2 * time.Second},
		"a very slow enzyme": {ms / 10, 4 * time.Second, testTimeout},
	} {
		items := int(time.Minute / tc.perItem)
		sizes, total := simulateCalls(newPace(nil), items, tc.perCall, tc.perItem)
		for _, size := range sizes {
			if took := tc.perCall + time.Duration(size)*tc.perItem; took > tc.longest {
				t.Fatalf("%s: a call takes %s", name, took)
			}
		}
		if tc.perCall < time.Second && total > 72*time.Second || total > 150*time.Second {
			t.Errorf("%s: a minute's work takes %s in %d calls", name, total, len(sizes))
		}
	}
}

func TestAPluginMayStateItsBatches(t *testing.T) {
	sizes, _ := simulateCalls(newPace(&pluginv1.Description{BestBatch: 64}), 130, time.Second, 0)
	if len(sizes) != 3 || sizes[0] != 64 || sizes[1] != 64 {
		t.Errorf("with a best batch, the sizes are %v", sizes)
	}
	sizes, _ = simulateCalls(newPace(&pluginv1.Description{LargestBatch: 100}), 273, time.Second, 0)
	if len(sizes) != 5 || sizes[3] != 100 || sizes[4] != 100 {
		t.Errorf("with a largest batch, the sizes are %v", sizes)
	}
}

func TestBatchesShrinkWhenItemsGetSlower(t *testing.T) {
	p := newPace(nil)
	simulateCalls(p, 100_000, time.Millisecond, time.Millisecond)
	simulateCalls(p, 1, time.Millisecond, time.Millisecond)
	if size := p.next(); size < 400 {
		t.Errorf("after a small rest, the size is %d", size)
	}
	simulateCalls(p, 600, time.Millisecond, 10*time.Millisecond)
	if size := p.next(); size > 60 {
		t.Errorf("after slow items, the size is %d", size)
	}
}
