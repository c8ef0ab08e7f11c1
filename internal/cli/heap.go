package cli

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// heapHeadroom is garbage that may gather beyond Go's usual share. With only a
// few live megabytes, Go would collect after every few frames from a worker.
const heapHeadroom = 12 << 20

// keepHeapHeadroom sets the collector's pace now and after each collection, unless the user has.
func keepHeapHeadroom(struct{}) {
	if os.Getenv("GOGC") != "" {
		return
	}
	const leastHeap = 4 << 20
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(int(100 + 100*heapHeadroom/max(live[0].Value.Uint64(), leastHeap)))
	runtime.AddCleanup(new(*int), keepHeapHeadroom, struct{}{})
}
