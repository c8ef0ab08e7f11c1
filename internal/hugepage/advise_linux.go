package hugepage

import "golang.org/x/sys/unix"

const supported = true

// advise asks for huge pages. The memory is as good without them, so a refusal is no error.
func advise(memory []byte) { _ = unix.Madvise(memory, unix.MADV_HUGEPAGE) }

// makeZero gives the memory's pages back to Linux, which hands out zeroes where it is touched again.
func makeZero(memory []byte) {
	if unix.Madvise(memory, unix.MADV_DONTNEED) != nil {
		clear(memory)
	}
}
