package plugin

import "syscall"

// lifeTie has the kernel kill the plugin with its host. A process group of its
// own keeps Ctrl-C from it, and lets its children be killed with it.
func lifeTie() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
}
