package signals

import (
	"fmt"
	"net"
	"os"
	"syscall"
	"testing"
)

func TestOnlyAClosedOutputEndsQuietly(t *testing.T) {
	for cause, want := range map[error]bool{
		&os.PathError{Op: "write", Path: "/dev/stdout", Err: syscall.EPIPE}:        true,
		&os.PathError{Op: "write", Path: "/dev/stdout", Err: syscall.ENOSPC}:       false,
		&net.OpError{Op: "write", Err: os.NewSyscallError("write", syscall.EPIPE)}: false,
	} {
		if got := IsClosedPipe(fmt.Errorf("wrapped: %w", cause)); got != want {
			t.Errorf("%v: got %t", cause, got)
		}
	}
}
