package startup

import (
	"runtime"
	"syscall"
)

// preparedBytes cost no memory until they are used.
const preparedBytes = 16 << 20

// prepareHeap asks for huge pages for a buffer that it never touches, and frees it. Go uses its lowest free addresses first.
func prepareHeap() {
	if !hugePagesNeedAsking("/sys/kernel/mm/transparent_hugepage/enabled") {
		return
	}
	_ = syscall.Madvise(make([]byte, preparedBytes), syscall.MADV_HUGEPAGE) // The memory is as good without them.
	runtime.GC()
}

// hugePagesNeedAsking reads the system's setting, such as "always [madvise] never". With the other two, asking changes nothing.
func hugePagesNeedAsking(path string) bool {
	file, err := syscall.Open(path, syscall.O_RDONLY|syscall.O_CLOEXEC, 0)
	if err != nil {
		return false
	}
	defer func() { _ = syscall.Close(file) }()
	const wanted = "always [madvise]"
	var start [len(wanted)]byte
	_, err = syscall.Read(file, start[:])
	return err == nil && string(start[:]) == wanted
}
