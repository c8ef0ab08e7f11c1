package plugin

import (
	"os"
	"syscall"
)

// lifeTie has the kernel kill the plugin with its host. A process group of its
// own keeps Ctrl-C from it, and lets its children be killed with it.
func lifeTie() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
}

// tieGroup has the kernel kill the plugin's children too, even if the host gets
// SIGKILL. The host holds both ends of a pipe. Whichever closes first is an event
// on the other, and each is set to signal its events to the group, with SIGKILL.
func tieGroup(leader *os.Process) (untie func()) {
	var ends [2]int
	if syscall.Pipe2(ends[:], syscall.O_CLOEXEC) != nil {
		return func() {}
	}
	for _, end := range ends {
		for _, setting := range [][2]int{{syscall.F_SETOWN, -leader.Pid}, {syscall.F_SETSIG, int(syscall.SIGKILL)}, {syscall.F_SETFL, syscall.O_ASYNC}} {
			_, _, _ = syscall.Syscall(syscall.SYS_FCNTL, uintptr(end), uintptr(setting[0]), uintptr(setting[1]))
		}
	}
	return func() { _, _ = syscall.Close(ends[0]), syscall.Close(ends[1]) }
}
