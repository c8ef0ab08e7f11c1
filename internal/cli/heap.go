package cli

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync/atomic"
)

// heapHeadroom is garbage that may gather beyond its share. With only a few live
// megabytes, Go would collect after every few frames from a worker.
const heapHeadroom = 12 << 20

// The garbage that may gather, in per cent of the live heap. A worker has less than Go's
// usual, since it is sized by the highest of many tasks' peaks, and not by a typical one.
const usualGarbage, workerGarbage = 100, 60

// paceCollector sets its pace now and after each collection, unless the user has.
func paceCollector(garbage *atomic.Uint64) {
	if os.Getenv("GOGC") != "" {
		return
	}
	const leastHeap = 4 << 20
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(int(garbage.Load() + 100*heapHeadroom/max(live[0].Value.Uint64(), leastHeap)))
	runtime.AddCleanup(new(*int), paceCollector, garbage)
}
