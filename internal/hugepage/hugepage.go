// Package hugepage allocates large buffers that are cheap to touch for the first time.
//
// The system hands out fresh memory 4 kB at a time, with a page fault for each. In a virtual machine those faults can
// cost more than the work that fills the buffer. Linux can hand out 2 MB at a time instead, but many
// distributions do so only for memory that asks for it, and Go never asks.
package hugepage

import (
	"reflect"
	"runtime"
	"strings"
	"unsafe"
)

// pageBytes is the size of a huge page on amd64, and on arm64 with pages of 4 kB.
const pageBytes = 2 << 20

// Make is make([]T, n), in huge pages if it fills one, the system has them, and T has no pointers.
// It may take up to two such pages more.
func Make[T any](n int) []T {
	var zero T
	bytes := n * int(unsafe.Sizeof(zero))
	if !supported || bytes < pageBytes || hasPointers(reflect.TypeFor[T]()) {
		return make([]T, n)
	}
	memory := untouched((bytes + pageBytes - 1) / pageBytes)
	// What is left over gets a huge page too, unless it is so little that small pages cost less.
	advise(memory[:(bytes+pageBytes*7/8)/pageBytes*pageBytes])
	makeZero(memory)
	return unsafe.Slice((*T)(unsafe.Pointer(&memory[0])), n)
}

// PrepareHeap has about the next so many bytes of Go's heap come in huge pages. It is for a command that will soon fill
// many buffers of a megabyte or so. It takes no memory, and as much time as one garbage collection.
func PrepareHeap(bytes int) {
	if !supported {
		return
	}
	// The advice stays with the addresses when they are freed, and Go uses those again before it asks for more.
	advise(untouched(1 + bytes/pageBytes))
	runtime.GC()
}

// untouched allocates so many huge pages, which may hold anything.
// make would clear memory of which any part has been used before, and so take the small pages that we want to avoid.
// A strings.Builder is the one thing in the standard library that does not.
func untouched(pages int) []byte {
	// A huge page begins at a multiple of its size, so there must be room to move the start up.
	size := (pages + 1) * pageBytes
	var builder strings.Builder
	builder.Grow(size)
	builder.WriteByte(0)
	start := unsafe.StringData(builder.String())
	skipped := int(-uintptr(unsafe.Pointer(start)) % pageBytes)
	return unsafe.Slice(start, size)[skipped:][:pages*pageBytes]
}

// hasPointers reports whether the garbage collector must look at values of a type, which it does not in memory from untouched.
func hasPointers(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Array:
		return hasPointers(t.Elem())
	case reflect.Struct:
		for field := range t.Fields() {
			if hasPointers(field.Type) {
				return true
			}
		}
		return false
	default:
		// The kinds up to Complex128 are the booleans and the numbers.
		return t.Kind() > reflect.Complex128
	}
}
