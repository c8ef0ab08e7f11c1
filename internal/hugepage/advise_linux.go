package hugepage

import "golang.org/x/sys/unix"

const supported = true

// advise asks for huge pages. The memory is as good without them, so a refusal is no error.
func advise(memory []byte) { _ = unix.Madvise(memory, unix.MADV_HUGEPAGE) }
