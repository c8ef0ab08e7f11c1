package plugin

import (
	"os"
	"syscall"
)

// processAttributes has the kernel kill the plugin when its host ends. A process group
// of its own keeps Ctrl-C from the plugin, and lets its children be killed with it.
func processAttributes() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
}

// killGroupWithHost has the kernel kill the plugin's children too, even if the host gets SIGKILL.
// The host holds both ends of a pipe. Whichever closes first causes an event on the other,
// and each end is set to signal its events to the plugin's process group, with SIGKILL.
func killGroupWithHost(leader *os.Process) (release func()) {
	var ends [2]int
	if syscall.Pipe2(ends[:], syscall.O_CLOEXEC) != nil {
		return func() {}
	}
	for _, end := range ends {
		fcntl(end, syscall.F_SETOWN, -leader.Pid)
		fcntl(end, syscall.F_SETSIG, int(syscall.SIGKILL))
		fcntl(end, syscall.F_SETFL, syscall.O_ASYNC)
	}
	return func() {
		_ = syscall.Close(ends[0])
		_ = syscall.Close(ends[1])
	}
}

func fcntl(fd, command, argument int) {
	_, _, _ = syscall.Syscall(syscall.SYS_FCNTL, uintptr(fd), uintptr(command), uintptr(argument))
}
