//go:build unix

package output

import (
	"os"

	"golang.org/x/sys/unix"
)

// hold marks a temporary file as being written, until release is called or the process dies. The mark outlasts
// the file's Close, so that it still stands during the rename. On a file system without locks there is none.
func hold(file *os.File) (release func()) {
	descriptor, err := unix.FcntlInt(file.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return func() {}
	}
	duplicate := os.NewFile(uintptr(descriptor), file.Name())
	_ = unix.Flock(descriptor, unix.LOCK_EX) // This waits only for a removeUnlessHeld that came first.
	return func() { _ = duplicate.Close() }
}

func removeUnlessHeld(path string) {
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return
	}
	defer file.Close()
	if unix.Flock(int(file.Fd()), unix.LOCK_EX|unix.LOCK_NB) == nil {
		_ = os.Remove(path)
	}
}
