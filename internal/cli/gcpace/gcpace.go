// Package gcpace sets how often Go's garbage collector runs, unless the user has set GOGC.
package gcpace

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync/atomic"
)

const (
	// headroom is garbage that may gather beyond its share. With only a few live
	// megabytes, Go would otherwise collect after every few frames from a worker.
	headroom = 12 << 20
	// leastHeap is the size below which Go does not collect at all.
	leastHeap = 4 << 20

	// usualPercent is Go's own share of garbage, in per cent of the live heap.
	usualPercent = 100
	// workerPercent is lower, since a worker's machine is sized for the highest of many tasks' peaks, not for a typical one.
	workerPercent = 60
	// A large heap gets the lower share too, though never less garbage than largeHeap has under the usual one.
	largeHeap = 200 << 20
)

// Pacer adjusts the collector after each collection.
type Pacer struct{ forWorker atomic.Bool }

// Start begins to pace the collector, which goes on until the process ends.
func (p *Pacer) Start() {
	if os.Getenv("GOGC") != "" {
		return
	}
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(percent(live[0].Value.Uint64(), p.forWorker.Load()))
	// This pointer is garbage at once, so its cleanup runs after the next collection.
	runtime.AddCleanup(new(*int), (*Pacer).Start, p)
}

// SaveMemory lets less garbage gather from the next collection on, as suits a worker.
func (p *Pacer) SaveMemory() { p.forWorker.Store(true) }

func percent(liveBytes uint64, forWorker bool) int {
	extra := int(100 * headroom / max(liveBytes, leastHeap))
	if forWorker {
		return workerPercent + extra
	}
	return max(workerPercent, int(usualPercent*largeHeap/max(liveBytes, largeHeap))) + extra
}
