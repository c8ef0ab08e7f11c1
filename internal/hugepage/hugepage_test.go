package hugepage

import (
	"slices"
	"testing"
	"unsafe"
)

func TestMakeGivesZeroesFromTheStartOfAHugePage(t *testing.T) {
	// The size of this type does not divide that of a page.
	type element [24]byte
	const perPage = pageBytes / 24
	for _, n := range []int{0, 1, perPage, perPage + 1, 3*perPage + 7} {
		got := Make[element](n)
		if cap(got) != n || !slices.Equal(got, make([]element, n)) {
			t.Fatalf("%d elements: got %d with room for %d, or some that are not zero", n, len(got), cap(got))
		}
		if !supported || n <= perPage {
			continue
		}
		if offset := uintptr(unsafe.Pointer(&got[0])) % pageBytes; offset >= unsafe.Sizeof(got[0]) {
			t.Errorf("%d elements begin %d bytes into a huge page", n, offset)
		}
	}
}
