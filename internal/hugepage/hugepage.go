// Package hugepage allocates large buffers that are cheap to touch for the first time.
//
// The system hands out fresh memory 4 kB at a time, with a page fault for each. In a virtual machine those faults can
// cost more than the work that fills the buffer. Linux can hand out 2 MB at a time instead, but many
// distributions do so only for memory that asks for it, and Go never asks.
package hugepage

import "unsafe"

// pageBytes is the size of a huge page on amd64, and on arm64 with pages of 4 kB.
const pageBytes = 2 << 20

// Make is make([]T, n), in huge pages if it fills one and the system has them. It may take up to two such pages more.
// T should have no pointers, since the garbage collector would read all of the memory.
func Make[T any](n int) []T {
	var zero T
	size := int(unsafe.Sizeof(zero))
	if !supported || n*size < pageBytes {
		return make([]T, n)
	}
	// A huge page begins at a multiple of its size, so there must be room to move the start up and to round the end up.
	all := make([]T, n+2*pageBytes/size+2)
	memory := unsafe.Slice((*byte)(unsafe.Pointer(&all[0])), len(all)*size)
	skipped := int(-uintptr(unsafe.Pointer(&all[0])) % pageBytes)
	pages := (len(memory) - skipped) / pageBytes
	advise(memory[skipped : skipped+pages*pageBytes])
	first := (skipped + size - 1) / size
	return all[first : first+n : first+n]
}
