package hugepage

import (
	"reflect"
	"runtime"
	"slices"
	"testing"
	"unsafe"
)

func TestMakeGivesZeroesFromTheStartOfAHugePage(t *testing.T) {
	// The size of this type does not divide that of a page.
	type element [3]uint64
	const perPage = pageBytes / 24
	PrepareHeap(4 * pageBytes)
	for _, n := range []int{3*perPage + 7, 2 * perPage, perPage + 1, perPage, 1, 0} {
		got := Make[element](n)
		if len(got) != n || cap(got) != n || slices.ContainsFunc(got, func(e element) bool { return e != element{} }) {
			t.Fatalf("%d elements: got %d with room for %d, or some that are not zero", n, len(got), cap(got))
		}
		if supported && n > perPage && uintptr(unsafe.Pointer(&got[0]))%pageBytes != 0 {
			t.Errorf("%d elements do not begin with a huge page", n)
		}
		// The next round gets this memory again.
		for i := range got {
			got[i] = element{1, 2, 3}
		}
		runtime.GC()
	}
}

func TestPointersAreFoundAtAnyDepth(t *testing.T) {
	type numbers struct {
		B bool
		F [2]float32
		U uintptr
	}
	for kind, want := range map[reflect.Type]bool{
		reflect.TypeFor[byte]():           false,
		reflect.TypeFor[[2]numbers]():     false,
		reflect.TypeFor[string]():         true,
		reflect.TypeFor[[]byte]():         true,
		reflect.TypeFor[unsafe.Pointer](): true,
		reflect.TypeFor[[1]struct {
			N numbers
			P *int
		}](): true,
	} {
		if hasPointers(kind) != want {
			t.Errorf("%v: want %t", kind, want)
		}
	}
}
