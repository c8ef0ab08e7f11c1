package sdk

import (
	"runtime"
	"runtime/debug"
	"syscall"
)

// prepareHeap has the memory that the batches will go through put in huge pages, where the system gives those on request.
// In a virtual machine, the faults of ordinary pages cost a fast enzyme as much as its work on a whole proteome.
// It asks for a buffer that it never touches, and frees it. Go uses its lowest free addresses first.
func prepareHeap() {
	const size = 12 << 20
	defer debug.SetGCPercent(debug.SetGCPercent(-1)) // The buffer would set off a collection of its own.
	if syscall.Madvise(make([]byte, size), syscall.MADV_HUGEPAGE) == nil {
		runtime.GC()
	}
}
