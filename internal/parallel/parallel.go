// Package parallel spreads work over the cores of this process, and says how much memory the process may use for it.
//
// It also marks such work in CPU profiles, from which the benchmarks derive a command's serial share.
// Whatever is not marked counts as serial there.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// Each calls do once for each number from 0 to n-1, in no particular order, and returns when all calls have.
func Each(n int, do func(i int)) {
	EachWith(n, func(_ *struct{}, i int) { do(i) })
}

// EachWith is Each for calls that reuse memory. Each goroutine has a scratch value of its own, which is zero at first.
func EachWith[Scratch any](n int, do func(scratch *Scratch, i int)) {
	var taken atomic.Int64
	var running sync.WaitGroup
	for range min(n, runtime.GOMAXPROCS(0)) {
		running.Go(func() {
			var scratch Scratch
			for i := taken.Add(1) - 1; i < int64(n); i = taken.Add(1) - 1 {
				Do("loops", func() { do(&scratch, int(i)) })
			}
		})
	}
	running.Wait()
}

// Ranges divides the numbers from 0 to n-1 into ranges of a size, and calls do for each as Each does. to is not part of the range.
func Ranges(n, size int, do func(from, to int)) {
	Each((n+size-1)/size, func(i int) { do(i*size, min((i+1)*size, n)) })
}
